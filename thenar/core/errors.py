"""The errors a user can cause. Each names the value, the cause and the valid choices."""

import difflib
import importlib
import unicodedata
from collections.abc import Iterable
from types import ModuleType
from typing import Any


class ThenarError(Exception):
    """The base class of every error that Thenar raises for bad input or a failed device."""


class InvalidValueError(ThenarError, ValueError):
    """An argument has a value that cannot be used."""


class FileError(ThenarError):
    """A file cannot be read or written. The message starts with its path."""


class UnreachableError(InvalidValueError):
    """A requested pose is outside a mechanism's workspace.

    Args:
        message: What could not be reached, and why.
        nearest: A reachable value to use instead, with the units and shape of the one that was
            requested. It is kept as the attribute `nearest`.
    """

    def __init__(self, message: str, nearest: Any = None) -> None:
        super().__init__(message)
        self.nearest = nearest


def unknown_choice(kind: str, name: object, choices: Iterable[str]) -> str:
    """Returns a message that `name` is not one of `choices`, and suggests the closest."""
    choices = list(choices)
    lowered = {choice.lower(): choice for choice in choices}
    plain = unicodedata.normalize("NFKC", str(name)).lower()
    close = difflib.get_close_matches(plain, lowered, n=1)
    hint = f" Did you mean {lowered[close[0]]!r}?" if close else ""
    return f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices) or 'nothing'}."


def require_choice(kind: str, name: object, choices: Iterable[str]) -> None:
    """Raise `InvalidValueError` unless `name` is one of `choices`."""
    choices = list(choices)
    if not isinstance(name, str) or name not in choices:
        raise InvalidValueError(unknown_choice(kind, name, choices))


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ThenarError(
            f'{purpose} needs the "{extra}" extra. In the Thenar checkout, run: '
            f'pip install ".[{extra}]"'
        ) from error
