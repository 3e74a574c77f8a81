"""Checks for the arguments of public functions. Those for arrays are in `arrays`.

Each takes the argument's name and its value. It returns the value to use, or raises an
`InvalidValueError` that says what to pass.
"""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from thenar.core.errors import InvalidValueError

Kind = TypeVar("Kind")


def argument_error(name: str, value: object, wanted: str) -> InvalidValueError:
    """Returns the error for a bad argument. `wanted` describes a valid value."""
    shown = " ".join(repr(value).split())
    if isinstance(value, float):
        shown = "NaN" if math.isnan(value) else repr(float(value))
    elif len(shown) > 60 or " at 0x" in shown:
        shown = f"of type {type(value).__name__}"
    return InvalidValueError(f"{name} is {shown}, and must be {wanted}")


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, unit: str = ""
) -> float:
    """Requires a finite number from `low` to `high`. Numeric text is accepted."""
    parsed = math.nan if isinstance(value, bool) else _real(value)
    if not (low <= parsed <= high and math.isfinite(parsed)):
        raise argument_error(name, value, f"a finite number{_range(low, high)} {unit}".rstrip())
    return parsed


def positive(name: str, value: Any, unit: str = "", *, infinite: bool = False) -> float:
    """Requires a number above zero. Infinity is allowed if `infinite` is true."""
    parsed = _real(value)
    if not (parsed > 0 and (infinite or parsed < math.inf)):
        raise argument_error(name, value, "a positive number" + (f" of {unit}" if unit else ""))
    return parsed


def not_negative(name: str, value: Any, unit: str = "") -> float:
    """Requires a finite number that is zero or more."""
    parsed = _real(value)
    if not 0 <= parsed < math.inf:
        of = f" of {unit}" if unit else ""
        raise argument_error(name, value, f"a finite number{of}. It cannot be negative.")
    return parsed


def whole_number(name: str, value: Any, low: int = 0, high: float = math.inf) -> int:
    """Requires a whole number from `low` to `high`. A float such as 1e6 is accepted."""
    parsed = value if isinstance(value, int) else _real(value)
    if not (low <= parsed <= high and parsed < math.inf and parsed == int(parsed)):
        raise argument_error(name, value, f"a whole number{_range(low, high)}")
    return int(parsed)


def flag(name: str, value: Any) -> bool:
    """Requires True or False. Text and NaN are refused, since `bool` takes "no" and NaN as true."""
    if value is not None and (isinstance(value, str) or _real(value) not in (0, 1)):
        raise argument_error(name, value, "True or False")
    return bool(value)


def instance(name: str, value: object, kind: type[Kind], wanted: str = "") -> Kind:
    """Requires an instance of `kind`. `wanted` replaces the class's name in the error."""
    if not isinstance(value, kind):
        raise argument_error(
            name, value, wanted or ("text" if kind is str else f"a {kind.__name__}")
        )
    return value


def provides(name: str, value: Kind, members: Iterable[str], wanted: str) -> Kind:
    """Requires an object of any class that has all of `members`, as for a protocol."""
    if isinstance(value, type) or not all(hasattr(value, member) for member in members):
        raise argument_error(name, value, wanted)
    return value


def connected(name: str, value: Kind) -> Kind:
    """Requires a connected `Robot`, as opposed to a robot's name or description."""
    example = repr(value) if isinstance(value, str) and len(value) < 60 else '"parloma"'
    wanted = f"a connected robot, such as thenar.connect({example})"
    return provides(name, value, ("description", "actions", "send", "read"), wanted)


def callback(name: str, value: Kind, *, optional: bool = True) -> Kind:
    """Requires a callable. None is allowed if `optional` is true."""
    if not (callable(value) or (optional and value is None)):
        raise argument_error(name, value, "a function, or None" if optional else "a function")
    return value


def tuple_of(name: str, value: Any, kind: type[Kind], wanted: str = "") -> tuple[Kind, ...]:
    """Requires instances of `kind`, and returns a tuple. A lone one is wrapped; None is empty."""
    if value is None or isinstance(value, kind):
        return () if value is None else (value,)
    try:
        items = tuple(value)
    except TypeError:
        items = (value,)
    if not all(isinstance(item, kind) for item in items):
        raise argument_error(
            name, value, wanted or f"a list of {'names' if kind is str else kind.__name__}"
        )
    return items


def file_path(name: str, value: Any, wanted: str = "a path") -> str | os.PathLike[str]:
    """Requires text or a `Path` that could name a file. The file need not exist."""
    if not isinstance(value, str | os.PathLike) or value == "" or "\0" in str(value):
        raise argument_error(name, value, wanted)
    return value


def is_file(path: str | os.PathLike[str]) -> bool:
    """Does what `Path.is_file` does, but returns False where a name is too long to look up."""
    try:
        return Path(path).is_file()
    except OSError:
        return False


def set_frozen(frozen: object, **values: object) -> None:
    """Set the checked values on a frozen dataclass, from its ``__post_init__``."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def _real(value: Any) -> float:
    """Converts `value` to a number, or to NaN if it is none. An int or a float is unchanged."""
    try:
        parsed = math.nan if getattr(value, "ndim", 0) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return value if isinstance(value, int | float) else parsed


def _range(low: float, high: float) -> str:
    if high < math.inf:
        return f" from {low:,.10g} to {high:,.10g}"
    return f", at least {low:,.10g}" if low > -math.inf else ""
