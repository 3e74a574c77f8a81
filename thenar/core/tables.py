"""Tables of numbers, as spreadsheets and scripts save them."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import PathLike, read_text

_ASIDE = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)|(grand )?(total|sum|average|mean)\b", re.IGNORECASE)
_MISSING = {"", "nan", "na", "n/a", "#n/a", "none", "null", "-"}


@dataclass(frozen=True, eq=False)
class Table:
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    """Each row's line in the file."""
    path: PathLike

    def is_numeric(self, column: int) -> bool:
        """Whether most of a column's filled cells are numbers."""
        cells = [row[column] for row in self.rows[:: len(self.rows) // 200 + 1]]
        filled = [cell for cell in cells if cell.lower() not in _MISSING]
        return 2 * sum(_number(cell) is not None for cell in filled) > len(filled)

    def readings(self, count: int) -> Array:
        """The numeric columns, less any leading index or clock while more than `count` are left."""
        values = self.numbers([k for k in range(len(self.rows[0])) if self.is_numeric(k)])
        while values.shape[1] > count and (np.diff(values[:, 0]) > 0).all():
            values = values[:, 1:]
        return values

    def thinned(self, most: int) -> "Table":
        step = len(self.rows) // most + 1
        return Table(self.header, self.rows[::step], self.lines[::step], self.path)

    def numbers(self, columns: list[int], *, strict: bool = True) -> Array:
        """Those columns as (rows, columns). An empty cell is NaN, as is a word if not `strict`."""
        values = np.empty((len(self.rows), len(columns)))
        for index, (row, line) in enumerate(zip(self.rows, self.lines, strict=True)):
            parsed = [_number(row[column]) for column in columns]
            if strict and None in parsed:
                column = columns[parsed.index(None)]
                raise FileError(
                    f"{self.path}: line {line}, column {column + 1} has {row[column]!r:.40} "
                    "where a number is needed"
                )
            values[index] = parsed
        return values


def read_table(path: PathLike, max_bytes: int) -> Table:
    """Read a delimited file. Titles above it, comments, totals and blank rows are passed over."""
    text = read_text(path, max_bytes, fallback="cp1252")
    if "\0" in text:
        raise FileError(f"{path}: not a text file")
    delimiter = _delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        numbered = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise FileError(f"{path}: line {reader.line_num} is not CSV: {error}") from error
    numbered = [(line, row) for line, row in numbered if any(row) and _filled(row) > 1]
    if not numbered:
        raise FileError(f"{path}: has no rows of several columns")
    width = max(Counter(_filled(row) for _, row in numbered).most_common(2))[0]
    while 2 * _filled(numbered[0][1]) < width:
        del numbered[0]
    header = numbered.pop(0)[1] if _is_header(numbered[0][1]) else None
    if header and numbered and _is_units(numbered[0][1]):
        del numbered[0]
    numbered = [(n, row) for n, row in numbered if row != header and not _ASIDE.match(row[0])]
    if not numbered:
        raise FileError(f"{path}: has a header and no rows")
    for line, row in numbered:
        if len(row) < width and line == numbered[-1][0] and len(numbered) > 1:
            raise FileError(
                f"{path}: line {line} has {len(row)} of {width} columns. Is the file cut short?"
            )
    rows = [(row + [""] * width)[:width] for _, row in numbered]
    return Table(header and (header + [""] * width)[:width], rows, [n for n, _ in numbered], path)


def _delimiter(text: str) -> str:
    """Commas come late, since a file that has semicolons or tabs may use them for decimals."""
    lines = [line for line in text[:100_000].split("\n") if line.strip()][:50]
    for mark in ";\t|,":
        if 2 * sum(mark in line for line in lines) >= len(lines):
            return mark
    return " "


def _filled(row: list[str]) -> int:
    """A row's length without its trailing empty cells."""
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _is_header(row: list[str]) -> bool:
    """Mostly words, or the 0, 1, 2, … that pandas names unnamed columns with."""
    words = sum(_number(cell) is None for cell in row)
    counted = [int(cell) for cell in row if re.fullmatch(r"[0-9]{1,4}", cell)]
    counting = len(counted) > 2 and bool((np.diff(counted) == 1).all())
    return 2 * words > _filled(row) or (counting and 2 * len(counted) > len(row))


def _is_units(row: list[str]) -> bool:
    """A second line of header, with a word or a dash under each name."""
    return all(cell in ("", "-") or _number(cell) is None for cell in row)


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return np.nan if cell.lower() in _MISSING else None
