"""Separates a table's title lines and column names from its data."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from thenar.core.tables.cells import is_missing, is_value
from thenar.core.tables.names import is_unit
from thenar.core.tables.splitting import Cells, Row

COMMENT = re.compile(r"(#(?!N/A$|[A-Z/0]+[!?]$)|//|%|```)[#\s]*")
MAX_TITLE = 200
"""The column names must be within this many lines of the start."""
STALE_LINES = 3
"""Lines of data allowed before the names. A serial port may hold some from before a restart."""


@dataclass(frozen=True)
class TableShape:
    """The number of columns in a table's data rows, and which of those columns are numeric."""

    width: int
    numeric: list[int]
    """The columns that mostly hold numbers or times."""

    @classmethod
    def of(cls, rows: list[Row]) -> "TableShape":
        filled = [len(cells) - cells.count("") for _, cells in rows]
        fullest = max(filled)
        full = [row for row, count in zip(rows, filled, strict=True) if 2 * count >= fullest]
        most = max(min(20_000 // fullest, 60), 8)
        sample = dict(rows[:: -(len(rows) // most + 1)] + full[:: -(len(full) // most + 1)])
        marked = [(cells, list(map(is_value, cells))) for cells in sample.values()]
        data = [(cells, marks) for cells, marks in marked if any(marks)]
        data = [(c, marks) for c, marks in data if not COMMENT.match(c[0])] or data
        lengths = Counter(len(cells) for cells, _ in data or marked)
        usual = max(lengths, key=lambda length: length * lengths[length])
        often = [length for length, count in lengths.items() if count > 1 + len(data) // 5]
        votes: Counter[int] = Counter()
        for cells, marks in data:
            for column, cell in enumerate(cells if 2 * len(cells) >= usual else ()):
                votes[column] += 3 if marks[column] else 0 if is_missing(cell) else -2
        width = max([usual, *often])
        return cls(width, [column for column in range(width) if votes[column] > 0])

    def count(self, cells: Cells) -> tuple[int, int]:
        """Returns how many of a row's numeric columns hold values, and how many hold words."""
        filled = [cells[k] for k in self.numeric if k < len(cells) and not is_missing(cells[k])]
        values = sum(map(is_value, filled))
        return values, len(filled) - values


class Header(NamedTuple):
    names: list[str]
    """The column names. Empty if the table has none."""
    first: int
    """The index of the header's first row. Earlier rows are the title."""
    end: int
    """The index of the first row of data."""


def find_header(rows: list[Row], shape: TableShape, delimiter: str) -> Header:
    """Finds the last row of names before the data, with any group rows above and units below."""
    header_row, names, stale, start = None, list[str](), 0, None
    for index, (_, cells) in enumerate(rows[:MAX_TITLE]):
        bare, remark = _uncommented(cells, delimiter), bool(COMMENT.match(cells[0]))
        values, words = shape.count(bare)
        exact = len(bare) == shape.width
        wide = 2 * (values + words) >= len(shape.numeric) and (exact or delimiter != " ")
        if header_row is not None and (all(map(is_unit, cells)) or cells == rows[header_row][1]):
            continue
        if (words > values and wide and (exact or sum(map(bool, bare)) > 1)) or (
            start is None and _is_column_numbers(bare)
        ):
            follows = (
                remark and header_row is not None and not COMMENT.match(rows[header_row][1][0])
            )
            if not follows and (not stale or (exact and not values and not remark)):
                header_row, names, stale = index, list(bare), 0
        elif not words and any(k < len(bare) and is_value(bare[k]) for k in shape.numeric[:1]):
            start = index if start is None else start
            stale += 2 * values > len(shape.numeric)
            if stale > (STALE_LINES if header_row is None else 0):
                break
    if header_row is None:
        first = _title_rows(rows, shape)
        return Header([], first, first)
    first, end = _with_groups(names, rows, header_row), header_row + 1
    if end < len(rows) and any(units := rows[end][1]) and all(map(is_unit, units)):
        end += 1
        for column, unit in enumerate(units[: len(names)]):
            names[column] += f" ({unit.strip('()[]')})" * bool(unit.strip("-: "))
    return Header(names, first, end)


def _uncommented(cells: Cells, delimiter: str) -> Cells:
    """Strips a comment mark from a header: "# " from NumPy, "//" CloudCompare, "%" ROS."""
    if not (mark := COMMENT.match(cells[0])):
        return cells
    rest = cells[0][mark.end() :]
    return (rest, *cells[1:]) if rest or delimiter != " " else cells[1:]


def _is_column_numbers(cells: Cells) -> bool:
    """Whether these are the 0, 1, 2, … that pandas gives columns without names."""
    counted = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,4}", cell)]
    if len(counted) < 3 or any(b != a + 1 for a, b in pairwise(counted)):
        return False
    whole = len(counted) == sum(map(is_value, cells))
    return whole and 2 * len(counted) > len(cells) and (counted[0] == 0 or len(counted) > 20)


def _title_rows(rows: list[Row], shape: TableShape) -> int:
    """Counts the title rows of a table with no header. A labelled row with no values is data."""
    labels = Counter(cells[0] for _, cells in rows)
    for index, (_, cells) in enumerate(rows):
        values, words = shape.count(cells)
        alone = not any(cells[1:]) and labels[cells[0]] == 1 and not is_missing(cells[0])
        remark = words or COMMENT.match(cells[0]) or (alone and not values)
        if 2 * values > len(shape.numeric) or not (remark or (index and not any(cells))):
            return index
    return len(rows)


def _with_groups(names: list[str], rows: list[Row], header_row: int) -> int:
    """Prefixes repeated or blank `names` with the group names above them, in place.

    Motion capture repeats X, Y and Z for each marker, under rows that name the markers. Returns the
    index of the first header row.
    """
    times = Counter(names)
    unclear = [
        column
        for column, name in enumerate(names)
        if times[name] > 1 or re.fullmatch(r"|[XYZ]\d+", name)
    ]
    named = [column for column in unclear if names[column]]
    while named and header_row and rows[header_row - 1][0] == rows[header_row][0] - 1:
        above = rows[header_row - 1][1]
        if len(above) < len(names) - 4 or not any(above[named[0] :]) or COMMENT.match(above[0]):
            break
        if {"id", "scorer"}.intersection(map(str.lower, above)):
            header_row -= 1
            continue
        if is_value(above[0]):
            break
        header_row, group = header_row - 1, ""
        for column in unclear:
            label = above[column] if column < len(above) else ""
            group = label or group if column >= named[0] else ""
            names[column] = f"{group or label} {names[column]}".strip()
    return header_row
