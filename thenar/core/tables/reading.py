"""Reads a delimited text file or a Parquet file into a `Table`."""

import io
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from thenar.core.errors import FileError, import_extra
from thenar.core.files import PathLike, read_bytes, read_text
from thenar.core.tables.cells import (
    WITH_UNIT,
    decimal_mark,
    grouping_mark,
    is_missing,
    number,
    unpacked,
)
from thenar.core.tables.headers import TableShape, find_header
from thenar.core.tables.names import counted
from thenar.core.tables.rows import data_rows, whole_rows
from thenar.core.tables.splitting import Row, split
from thenar.core.tables.table import Column, Table, column_of

MAX_CELLS = 25_000_000
PARQUET = (".parquet", ".pq")
RECEIVED = "serial monitor's time"
"""The name of the column for the timestamps that a serial monitor adds to each line."""


def read_table(path: PathLike, max_bytes: int, *, serial: bool = False) -> Table:
    """Reads a table, and lists the lines that were skipped in its notes.

    Args:
        path: A Parquet file, or text with any common delimiter and decimal mark.
        max_bytes: The largest file to accept.
        serial: Whether it may be a serial port's log, in which truncated lines are expected.
    """
    if Path(path).suffix.lower() in PARQUET:
        return _expand_cells(_parquet(path, max_bytes))
    return _expand_cells(_delimited(read_text(path, max_bytes, fallback="cp1252"), path, serial))


def _delimited(text: str, path: PathLike, serial: bool) -> Table:
    rows, delimiter, received = split(text, path)
    if not any(any(cells) for _, cells in rows):
        raise FileError(f"{path}: has no rows")
    shape, skipped = TableShape.of(rows), Counter[str]()
    if not shape.numeric:
        raise FileError(f"{path}: has no rows of numbers")
    names, first, end = find_header(rows, shape, delimiter)
    title = [",".join(cells) for _, cells in rows[:first] if any(cells)]
    skipped["title line"] = sum(not re.match(r'"?(sep=|# Thenar )', line) for line in title)
    body = data_rows(rows[end:], names, shape, skipped)
    if not names and len(body) > 1 and _is_truncated(body, shape.width):
        skipped["cut first line"] += 1
        del body[0]
        while len(body) > 1 and not any(body[0][1]):
            skipped["empty line"] += 1
            del body[0]
    body = whole_rows(body, names, shape.width, path, skipped if serial or received else None)
    if not body:
        raise FileError(f"{path}: has a header and no rows")
    if not any("\n" in "".join(cells) for _, cells in body[:50] + body[-50:]):
        inside = sum(body[0][0] <= line <= body[-1][0] for line, _ in rows)
        skipped["empty line"] += body[-1][0] - body[0][0] + 1 - inside
    names = _align_names(names, body, shape.width, delimiter, path)

    width = max(len(names), *(len(cells) for _, cells in body))
    _require_cell_limit(path, width * len(body))
    grid = np.full((len(body), width), "", dtype=object)
    for index, (_, cells) in enumerate(body):
        grid[index, : len(cells)] = cells
    names, columns = names + [""] * (width - len(names)), list(grid.T)
    while len(names) > 1 and not names[-1] and not any(columns[-1]):
        del names[-1], columns[-1]
    if received:
        names.append(RECEIVED)
        columns.append(column_of([received.get(line, "") for line, _ in body]))
    summary = ", ".join(counted(count, kind) for kind, count in skipped.items() if count)
    decimal = decimal_mark(grid[:: grid.size // 4000 + 1].ravel()[:8000])
    marks = () if decimal else (grouping_mark(list(column), "") for column in columns)
    grouping = next(filter(None, marks), "")
    lines = np.array([line for line, _ in body])
    notes = [f"Skipped {summary}."] * bool(summary)
    return Table(names, columns, lines, path, notes, "\n".join(title), decimal, grouping)


def _is_truncated(body: list[Row], width: int) -> bool:
    """Whether the first row is the tail of a truncated line: short, and unlike any other row."""
    length = len(body[0][1])
    return length < width and all(len(cells) != length for _, cells in body[1:-1])


def _align_names(
    names: list[str], body: list[Row], width: int, delimiter: str, path: PathLike
) -> list[str]:
    """Shifts the names one column right if the rows start with R's unnamed row numbers."""
    few = [cells for _, cells in body[:50]]
    no_points = not any("." in cell for cells in few for cell in cells)
    if names and delimiter == "," and width >= 1.5 * len(names) and no_points:
        raise FileError(
            f"{path}: has {width} cells in a row under {len(names)} names. If commas are also its "
            "decimal marks, save it with semicolons between the columns."
        )
    counts = len(few) > 1 and [cells[0] for cells in few] == [str(k + 1) for k in range(len(few))]
    names_counter = names and re.search(r"frame|id|ind|^n|^t$|sample|^$", names[0], re.IGNORECASE)
    return (
        ["", *names]
        if names and len(names) == width - 1 and counts and not names_counter
        else names
    )


def _require_cell_limit(path: PathLike, cells: int) -> None:
    if cells > MAX_CELLS:
        raise FileError(f"{path}: has {cells:,} cells, and the limit is {MAX_CELLS:,}")


def _parquet(path: PathLike, max_bytes: int) -> Table:
    data = read_bytes(path, max_bytes)
    library = import_extra("pyarrow.parquet", "parquet", "A Parquet file")
    try:
        file = library.ParquetFile(io.BytesIO(data))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        parts = (group.column(k) for group in groups for k in range(group.num_columns))
        _require_cell_limit(path, sum(part.num_values for part in parts))
        arrow = file.read(use_threads=False)
        columns = [
            np.asarray(column.to_numpy(), dtype=np.float64)
            if re.match(r"u?int|float|double|halffloat", str(column.type))
            else column_of(_whole_microseconds(column).to_pylist())
            for column in arrow.columns
        ]
    except FileError:
        raise
    except Exception as error:  # Arrow raises its own kinds, and OSError
        raise FileError(f"{path}: damaged, or not a Parquet file: {error}") from error
    if not arrow.num_rows:
        raise FileError(f"{path}: has a header and no rows")
    return Table(arrow.column_names, columns, np.arange(arrow.num_rows) + 1, path, decimal=".")


def _whole_microseconds(column: Any) -> Any:
    """Casts nanosecond times to microseconds. Python has no finer, and Arrow will not round."""
    kind = re.match(r"(timestamp|duration|time64)\[ns", str(column.type))
    return column.cast(f"{kind[1]}[us]", safe=False) if kind else column


def _expand_cells(table: Table) -> Table:
    """Give each number of a tuple its own column, and move units from cells into the header."""
    names: list[str] = []
    columns: list[Column] = []
    for index, (name, column) in enumerate(zip(table.header, table.columns, strict=True)):
        sample = table.sample(index) if column.dtype == object else []
        first = WITH_UNIT.fullmatch(sample[0]) if sample else None
        if sample and 2 * sum(bool(unpacked(cell)) for cell in sample) > len(sample):
            parts = _unpacked(table, index)
            axes = "xyzw" if len(parts) <= 4 and name else ""
            names += [f"{name} {axes[k]}" if axes else "" for k in range(len(parts))]
            columns += parts
        elif first and number(first[1]) is not None:
            names.append(f"{name or '_'} ({first[2]})")
            bare = (WITH_UNIT.fullmatch(cell) for cell in column)
            pairs = zip(column, bare, strict=True)
            columns.append(column_of([m[1] if m and m[2] == first[2] else c for c, m in pairs]))
        else:
            names.append(name)
            columns.append(column)
    return replace(table, header=names, columns=columns)


def _unpacked(table: Table, column: int) -> list[Column]:
    cells = table.text(column)
    items = [unpacked(cell) for cell in cells]
    _require_cell_limit(table.path, len(items) * (width := max(map(len, items))))
    values = np.full((len(items), width), np.nan)
    for row, numbers in enumerate(items):
        if not numbers and not is_missing(cells[row]) and number(cells[row]) != 0:
            raise table.wrong_cell(row, column, "a list of numbers")
        values[row, : len(numbers)] = [number(item) for item in numbers]
    return list(values.T)
