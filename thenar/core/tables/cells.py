"""Parses one cell of text as a number, a time of day, a tuple of numbers or a missing value."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from thenar.core.arrays import Array, Mask

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
WITH_UNIT = re.compile(r"(.*\d) ?([mc]?m|in|[mnuµ]?s|m?V|deg|rad|°|px)")
"""A number and its unit, such as "12.5 mm"."""

_MISSING = re.compile(
    r"|-+|\?|<?na>?|#?n/a|nat|none|null|missing|undefined|ovf|-?nan\(ind\)|\[\]|\(\)|\{\}"
    r"|(no|not)[ _]?(hands?|detect|data|found|landmark)[\w .!]*",
    re.IGNORECASE,
)
_STAMP = re.compile(r"(?<![\d.])\d{1,2}:\d\d|^\d{4}-?\d\d-?\d\d[_ T-]\d\d[-_.]?\d\d[-_.]?\d\d")
_GROUPED = {
    ",": re.compile(r"[-+−]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"),
    ".": re.compile(r"[-+−]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?"),
}
_SPACED = re.compile(r"[-+]?\d{1,3}([ '’]\d{3})+([.,]\d+)?")  # noqa: RUF001
_DECIMAL = re.compile(r"[-+−]?\d*([.,])\d+([eE][-+]?\d+)?")
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_PACKED = re.compile(r"[(\[{<]|(np\.)?array\(|\w*Landmark\(|(landmark \{\s*)?x ?[:=]")
_ITEM = re.compile(rf"(?<![\w.])(?:{NUMBER}|nan|NaN|None|null)(?!\w)")
_KEYED = re.compile(rf"\b([xyz])['\"]?\s*[:=]\s*(?:np\.float\d+\()?({NUMBER})")


def number(cell: str, grouping: str = "") -> float | None:
    """Parses a number. Returns NaN for a blank or a word such as "n/a", and None for other text.

    A comma is a decimal mark, unless `grouping` makes it the thousands separator.
    """
    text = cell.replace(grouping, "") if grouping else cell
    if "_" not in text and not text.endswith(","):
        try:
            return float(text.replace(",", "."))
        except ValueError:
            pass
    if _MISSING.fullmatch(text):
        return math.nan
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    if negative := _NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^-\d.,]", "", text)
    for mark, pattern in _GROUPED.items():
        if pattern.fullmatch(text) and text.count(",") + text.count(".") > 1:
            text = text.replace(mark, "")
    text = text.replace(",", ".")
    return float(text) if re.fullmatch(NUMBER, text) and not cell.endswith(",") else None


def is_missing(cell: str) -> bool:
    return cell.lower() == "nan" or bool(_MISSING.fullmatch(cell))


def is_stamp(cell: str) -> bool:
    """Whether a cell holds a time of day, with or without a date."""
    return len(cell) < 50 and bool(_STAMP.search(cell))


def is_value(cell: str) -> bool:
    """Whether a cell holds data (numbers or a time), as opposed to a name."""
    if is_missing(cell):
        return False
    measured = WITH_UNIT.fullmatch(cell)
    return (
        number(measured[1] if measured else cell) is not None
        or is_stamp(cell)
        or bool(unpacked(cell))
    )


def unpacked(cell: str) -> list[str]:
    """Returns the numbers in a cell such as "(0.1, 0.2)" or "{'x': 0.1, 'y': 0.2}", if any."""
    if not _PACKED.match(cell):
        return []
    if keyed := _KEYED.findall(cell):
        axes = [[value for key, value in keyed if key == axis] for axis in "xyz"]
        return [value for point in zip(*filter(None, axes), strict=False) for value in point]
    items = _ITEM.findall(cell)
    return items if len(items) > 1 else []


def decimal_mark(cells: Iterable[str]) -> str:
    """Returns the decimal mark, judged from the cells where it is unambiguous, or else ""."""
    marks = [
        match[1]
        for cell in cells
        if (match := _DECIMAL.fullmatch(cell)) and not _GROUPED[match[1]].fullmatch(cell)
    ]
    return max(".,", key=marks.count) if marks else ""


def grouping_mark(cells: Sequence[str], decimal: str, usual: str = "") -> str:
    """Returns a column's thousands separator, or "".

    `decimal` is the table's decimal mark, and `usual` is the separator that its other columns use.
    """
    joined = "".join(cells)
    for mark, pattern in _GROUPED.items():
        if mark not in joined or not all(pattern.fullmatch(c) for c in cells if mark in c):
            continue
        marked = [cell for cell in cells if mark in cell]
        several = any(cell.count(",") + cell.count(".") > 1 for cell in marked)
        if several or mark == usual or mark + decimal == ",.":
            return mark
        # Tell them apart by scale: after 900, 1.000 is a thousand; after 280, 280.125 is a
        # fraction.
        whole = max((int(cell) for cell in cells if cell.isdecimal() and len(cell) < 9), default=0)
        least = min(abs(number(cell) or 0) for cell in marked)
        if mark != decimal and math.sqrt(1000) * least < whole < 1000:
            return mark
    return ""


def numbers_in(cells: Sequence[str], grouping: str = "") -> tuple[Array, Mask]:
    """Parses a column. Returns its values, and a mask of the non-numeric cells, which are NaN."""
    if not grouping and "_" not in "".join(cells):
        with suppress(ValueError):
            values = np.array([cell or "nan" for cell in cells], dtype=np.float64)
            return values, np.zeros(len(cells), dtype=bool)
    parsed = [number(cell, grouping) for cell in cells]
    return np.array(parsed, dtype=np.float64), np.array([v is None for v in parsed], dtype=bool)
