"""Splits text into rows of cells, and detects the delimiter."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.core.tables.cells import NUMBER, is_stamp, is_value

Cells = tuple[str, ...]
Row = tuple[int, Cells]
"""A line's number, and its cells."""

_MONITOR = re.compile(
    r"(\"?)\s*(?:\[([-\d/ T]*\d:\d\d:\d\d[.:,]?\d*)\]|(\d\d?:\d\d:\d\d[.:,]?\d*) ?-?>)\s*"
)
_PAIR = re.compile(rf"([^\W\d][\w ]{{0,40}}?) ?[:=]\s*({NUMBER}|nan)(?![\d:])")
_BARE_TUPLE = re.compile(r"[(\[]+(?=[^,()\[\]\n]*,)[-+\d.eE, ]+[)\]]+")
_WRAPPED = re.compile(r'"(?:\[|x: |landmark \{)[^"\n]*\n[^"]{0,5000}"')
"""A cell in which NumPy or MediaPipe printed numbers over several lines."""
_SPACED_CELL = re.compile(
    r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d\d?:\d\d\S*|\S+(?: [(\[][^\d\s]+[)\]])?)'
)


class Split(NamedTuple):
    rows: list[Row]
    """Every line that is not empty."""
    delimiter: str
    received: dict[int, str]
    """The timestamp that a serial monitor added to each line, by line number."""


def split(text: str, path: PathLike) -> Split:
    if "\0" in text:
        raise FileError(f"{path}: not a text file")
    text = _WRAPPED.sub(lambda cell: cell[0].replace("\n", " "), text)
    lines, received = text.split("\n"), {}
    if any(map(_MONITOR.match, _sample(lines))):
        for index, line in enumerate(lines):
            if stamp := _MONITOR.match(line):
                received[index + 1] = stamp[2] or stamp[3]
                lines[index] = stamp[1] + line[stamp.end() :]
    if rows := _named_values(lines):
        return Split(rows, ",", received)
    if '"' not in text and any(map(_BARE_TUPLE.search, _sample(lines))):
        lines = [_BARE_TUPLE.sub(r'"\g<0>"', line) for line in lines]
    delimiter = _delimiter(_sample(lines))
    try:
        return Split(list(_rows(lines, delimiter)), delimiter, received)
    except csv.Error as error:
        raise FileError(f"{path}: is not CSV: {error}. Is a quotation mark left open?") from error


def _sample(lines: list[str]) -> list[str]:
    """Returns lines from all over the file, and the longest, since most may have no values."""
    filled = [line for line in lines if line.strip()]
    chosen = filled[:: len(filled) // 24 + 1] + sorted(filled, key=len)[-3:]
    return [line[:3000] for line in chosen]


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        for index, line in enumerate(lines, start=1):
            plain = not re.search(r'["(\[:]', line)
            if cells := line.split() if plain else [a or b for a, b in _SPACED_CELL.findall(line)]:
                yield index, tuple(cells)
        return
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        if len(row) > 1 or (row and row[0].strip()):
            yield reader.line_num, tuple(map(str.strip, row))


def _delimiter(lines: list[str]) -> str:
    """Returns the delimiter that leaves the most text as numbers. A comma may be a decimal mark."""
    best, most = ",", 0
    for mark in ";\t|, ":
        score = 0
        with suppress(csv.Error):
            for line in lines if any(mark in line.replace("\t", " \t") for line in lines) else ():
                for _, cells in _rows([line], mark):
                    values = [cell for cell in cells if _is_one_value(cell, mark)]
                    score += len("".join(values).replace(" ", "")) * (len(cells) > 1)
        if score > 1.15 * most:
            best, most = mark, score
    return best


def _is_one_value(cell: str, mark: str) -> bool:
    """Whether a cell counts towards `mark`'s score as a delimiter.

    Times and quoted tuples do not count, as a wrong delimiter can leave them inside a cell.
    """
    if is_stamp(cell):
        return False
    return is_value(cell) and not (mark == " " and '"' in cell)


def _named_values(lines: list[str]) -> list[Row]:
    """Parses lines such as "A0:512, A1:498", as printed for Arduino's serial plotter."""

    def pairs(line: str) -> dict[str, str]:
        fields = _PAIR.findall(line)
        only = len(fields) > 1 and not _PAIR.sub("", line).strip(" \t,;|>")
        return {name.strip(): value for name, value in fields} if only else {}

    sample = _sample(lines)
    named = [tuple(fields) for line in sample if (fields := pairs(line))]
    if 2 * len(named) <= len(sample):
        return []
    names = max(named, key=named.count)
    rows: list[Row] = [(0, names)]
    for index, line in enumerate(lines, start=1):
        if fields := pairs(line):
            rows.append((index, tuple(fields.get(name, "") for name in names)))
        elif line.strip():
            rows.append((index, (f"# {line}",)))
    return rows
