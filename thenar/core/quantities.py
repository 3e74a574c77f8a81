"""Checks on single arguments: a number in a range, a switch, a function and a path."""

import math
import os
from contextlib import suppress
from typing import Any

import numpy as np

from thenar.core.errors import InvalidValueError


def within(name: str, value: Any, low: float, high: float, unit: str = "") -> float:
    """`value` as a float from `low` to `high`. Text such as "1.5" is taken for its number."""
    number = math.nan
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError, OverflowError):
            number = float(value)
    if not low <= number <= high:
        shown = repr(value) if math.isnan(number) else f"{number:g}"
        raise InvalidValueError(
            f"{name} is {shown:.60}, and must be a number from {low:g} to {high:g} {unit}".strip()
        )
    return number


def require_switch(name: str, value: object) -> None:
    """Refuse anything but True, False, 1 and 0. The text "no" would count as true."""
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise InvalidValueError(f"{name} must be True or False, not {value!r:.60}")


def require_function(name: str, value: object) -> None:
    if not callable(value):
        raise InvalidValueError(f"{name} must be a function, not {value!r:.60}")


def require_path(name: str, value: object, wanted: str = "a file's path") -> None:
    """Refuse what cannot name a file. `wanted` says what to pass instead."""
    text = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise InvalidValueError(f"{name} must be {wanted}, not {value!r:.60}")
