"""Checks every command's outputs before it runs, so that it overwrites no input or foreign file.

A parameter that names an output has a `Writes` in its annotation. Any other parameter that names a
file is an input.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import typer

from thenar.core.checks import is_file
from thenar.core.file_kinds import FileKind
from thenar.core.outputs import Output, guarding

Arguments = SimpleNamespace
"""A command's parsed arguments, by their parameters' names."""


@dataclass(frozen=True)
class Writes:
    """An annotation that marks a command's parameter as an output."""

    what: FileKind | Callable[[Arguments], Iterable[Output]]
    """The kind of the file that is named, or a function that lists what will be written."""
    makes_folder: bool = False

    def outputs(self, name: str, arguments: Arguments) -> list[Output]:
        if not isinstance(self.what, FileKind):
            return list(self.what(arguments))
        path = getattr(arguments, name)
        return [] if path is None else [Output(Path(path), self.what, self.makes_folder)]


def declared_outputs(command: Callable[..., None]) -> dict[str, Writes]:
    return {
        name: note
        for name, annotation in command.__annotations__.items()
        for note in getattr(annotation, "__metadata__", ())
        if isinstance(note, Writes)
    }


def guard_commands(app: typer.Typer) -> None:
    """Guard each command of `app`, and of the groups in it."""
    for command in app.registered_commands:
        assert command.callback
        command.callback = _guarded(command.callback)
    for group in app.registered_groups:
        assert group.typer_instance
        guard_commands(group.typer_instance)


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**values: Any) -> None:
        planned = {
            name: writes.outputs(name, Arguments(**values))
            for name, writes in declared_outputs(command).items()
        }
        inputs = _files([value for name, value in values.items() if not planned.get(name)])
        with guarding([output for outputs in planned.values() for output in outputs], inputs):
            command(**values)

    return run


def _files(value: object) -> Iterator[Path]:
    """Yield the paths in an argument's value.

    A string counts only if it names a file, so the robot `wrist` can be written to a folder
    `wrist`.
    """
    if isinstance(value, list | tuple):
        for item in value:
            yield from _files(item)
    elif isinstance(value, Path):
        yield value
    elif isinstance(value, str):
        names = "/dev/stdin" if value == "-" else value, value.partition(",calibration=")[2]
        yield from map(Path, filter(is_file, names))
