"""Telling a table's title and names from its data."""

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
"""Lines within which the names must come."""
STALE_LINES = 3
"""Lines of data that may come before the names, left in a serial port as its board restarted."""


@dataclass(frozen=True)
class Shape:
    """What the rows of data have in common."""

    width: int
    numeric: list[int]
    """The columns that mostly hold numbers or times."""

    @classmethod
    def of(cls, rows: list[Row]) -> "Shape":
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
        """How many values and how many words a row has in the numeric columns."""
        own = [cells[k] for k in self.numeric if k < len(cells) and not is_missing(cells[k])]
        values = sum(map(is_value, own))
        return values, len(own) - values


class Header(NamedTuple):
    names: list[str]
    """Empty if the table has none."""
    first: int
    """The index of its first row. Those before are the title."""
    end: int
    """The index of the first row of data."""


def find_header(rows: list[Row], shape: Shape, delimiter: str) -> Header:
    """The last row of names before the data, with its groups above and its units below."""
    at, names, stale, start = None, list[str](), 0, None
    for index, (_, cells) in enumerate(rows[:MAX_TITLE]):
        bare, remark = _uncommented(cells, delimiter), bool(COMMENT.match(cells[0]))
        values, words = shape.count(bare)
        exact = len(bare) == shape.width
        wide = 2 * (values + words) >= len(shape.numeric) and (exact or delimiter != " ")
        if at is not None and (all(map(is_unit, cells)) or cells == rows[at][1]):
            continue
        if (words > values and wide and (exact or sum(map(bool, bare)) > 1)) or (
            start is None and _counts(bare)
        ):
            follows = remark and at is not None and not COMMENT.match(rows[at][1][0])
            if not follows and (not stale or (exact and not values and not remark)):
                at, names, stale = index, list(bare), 0
        elif not words and any(k < len(bare) and is_value(bare[k]) for k in shape.numeric[:1]):
            start = index if start is None else start
            stale += 2 * values > len(shape.numeric)
            if stale > (STALE_LINES if at is None else 0):
                break
    if at is None:
        first = _title_rows(rows, shape)
        return Header([], first, first)
    first, end = _with_groups(names, rows, at), at + 1
    if end < len(rows) and any(units := rows[end][1]) and all(map(is_unit, units)):
        end += 1
        for column, unit in enumerate(units[: len(names)]):
            names[column] += f" ({unit.strip('()[]')})" * bool(unit.strip("-: "))
    return Header(names, first, end)


def _uncommented(cells: Cells, delimiter: str) -> Cells:
    """NumPy writes its names after "# ", CloudCompare after "//" and ROS after "%"."""
    if not (mark := COMMENT.match(cells[0])):
        return cells
    rest = cells[0][mark.end() :]
    return (rest, *cells[1:]) if rest or delimiter != " " else cells[1:]


def _counts(cells: Cells) -> bool:
    """Whether these are the 0, 1, 2, … that pandas gives columns without names."""
    counted = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,4}", cell)]
    if len(counted) < 3 or any(b != a + 1 for a, b in pairwise(counted)):
        return False
    whole = len(counted) == sum(map(is_value, cells))
    return whole and 2 * len(counted) > len(cells) and (counted[0] == 0 or len(counted) > 20)


def _title_rows(rows: list[Row], shape: Shape) -> int:
    """How many rows come before data that has no names. A label without values is no title."""
    labels = Counter(cells[0] for _, cells in rows)
    for index, (_, cells) in enumerate(rows):
        values, words = shape.count(cells)
        alone = not any(cells[1:]) and labels[cells[0]] == 1 and not is_missing(cells[0])
        remark = words or COMMENT.match(cells[0]) or (alone and not values)
        if 2 * values > len(shape.numeric) or not (remark or (index and not any(cells))):
            return index
    return len(rows)


def _with_groups(names: list[str], rows: list[Row], at: int) -> int:
    """Add to repeated or blank names what stands above them. Returns the first row that is used.

    Motion capture writes X, Y and Z again for each marker, under rows that say whose they are.
    """
    times = Counter(names)
    unclear = [
        column
        for column, name in enumerate(names)
        if times[name] > 1 or re.fullmatch(r"|[XYZ]\d+", name)
    ]
    named = [column for column in unclear if names[column]]
    while named and at and rows[at - 1][0] == rows[at][0] - 1:
        above = rows[at - 1][1]
        if len(above) < len(names) - 4 or not any(above[named[0] :]) or COMMENT.match(above[0]):
            break
        if {"id", "scorer"}.intersection(map(str.lower, above)):
            at -= 1
            continue
        if is_value(above[0]):
            break
        at, group = at - 1, ""
        for column in unclear:
            own = above[column] if column < len(above) else ""
            group = own or group if column >= named[0] else ""
            names[column] = f"{group or own} {names[column]}".strip()
    return at
