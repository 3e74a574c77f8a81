"""Named columns, which are read as numbers or as text on demand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.core.tables.cells import grouping_mark, is_missing, number, numbers_in

Column = NDArray[Any]
"""Floats, or strings as objects."""


@dataclass(frozen=True, eq=False)
class Table:
    """A table that was read from a file, with notes on how it was read."""

    header: list[str]
    """Each column's name, or empty."""
    columns: list[Column]
    lines: Indices
    """Each row's line in the file."""
    path: PathLike
    notes: list[str] = field(default_factory=list)
    """A sentence for each thing that was skipped or guessed. Later parsing adds to the list."""
    title: str = ""
    """The lines above the header."""
    decimal: str = ""
    """The decimal mark, or "" if no cell shows it."""
    grouping: str = ""
    """The thousands separator, or "" if no column shows it."""

    def __len__(self) -> int:
        return len(self.lines)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def name(self, column: int) -> str:
        """Returns a column's name for a message, or its number if it has no name."""
        return f"{self.header[column]!r:.40}" if self.header[column] else f"column {column + 1}"

    def take(self, rows: Indices) -> "Table":
        """Returns a table of some rows, which shares this table's list of notes."""
        return replace(self, columns=[c[rows] for c in self.columns], lines=self.lines[rows])

    def text(self, column: int) -> list[str]:
        cells = self.columns[column]
        if cells.dtype == object:
            return list(cells)
        return ["" if np.isnan(value) else f"{value:.17g}" for value in cells.tolist()]

    def sample(self, column: int) -> list[str]:
        """Returns up to 40 of a column's non-empty cells, evenly spaced."""
        cells = self.columns[column]
        cells = cells[cells != ""] if cells.dtype == object else cells[np.isfinite(cells)]
        return [text for text in map(str, cells[:: len(cells) // 40 + 1]) if not is_missing(text)]

    def numeric(self) -> list[int]:
        """Returns the columns in which most non-empty cells are numbers."""
        samples = map(self.sample, range(len(self.columns)))
        return [
            column
            for column, cells in enumerate(samples)
            if 2 * sum(number(cell) is not None for cell in cells) > len(cells)
        ]

    def numbers(self, columns: Iterable[int], *, strict: bool = True) -> Array:
        """Returns the columns as floats (rows, columns), with NaN for empty cells.

        Other text raises `FileError` if `strict` is true, and is otherwise NaN.
        """
        values = [self._numbers(column, strict) for column in columns]
        return np.column_stack(values) if values else np.zeros((len(self), 0))

    def _numbers(self, column: int, strict: bool) -> Array:
        if self.columns[column].dtype != object:
            return self.columns[column]
        cells = self.text(column)
        grouping = grouping_mark(cells, self.decimal, self.grouping)
        values, words = numbers_in(cells, grouping)
        if strict and words.any():
            raise self.wrong_cell(int(words.argmax()), column, "a number")
        if strict and grouping:
            self.note(f"Reading the {grouping!r} in numbers like 1{grouping}234 as thousands.")
        return values

    def wrong_cell(self, row: int, column: int, wanted: str) -> FileError:
        return FileError(
            f"{self.path}: line {self.lines[row]}, column {column + 1} has "
            f"{self.text(column)[row]!r:.40} where {wanted} is needed"
        )


def column_of(values: Sequence[object]) -> Column:
    """Builds a column from Python values. None becomes a blank."""
    if all(value is None or type(value) is float for value in values):
        return np.array(values, dtype=np.float64)
    return np.array(["" if value is None else str(value) for value in values], dtype=object)
