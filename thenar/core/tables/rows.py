"""Selects the data rows under a table's header. A row with no values keeps its place."""

import re
from collections import Counter

import numpy as np

from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.core.tables.cells import is_missing, is_value, number, numbers_in
from thenar.core.tables.headers import COMMENT, TableShape
from thenar.core.tables.splitting import Cells, Row

SECOND_SET_CELLS = 20
"""A row with this many extra cells holds a second set of values, such as another hand."""

_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|totale|sum|summe|somme|suma|gesamt|average|avg|mean|mittelwert|media"
    r"|moyenne|median|min|minimum|max|maximum|std|stdev|sd|count)\W*",
    re.IGNORECASE,
)
_LABEL = re.compile(r"label|class|gesture|sign|letter|target|word|name", re.IGNORECASE)


def data_rows(
    rows: list[Row], names: list[str], shape: TableShape, skipped: Counter[str]
) -> list[Row]:
    """Leave out comments, messages, repeated headers and totals, and count them in `skipped`."""
    labelled = 0 not in shape.numeric or bool(names and _LABEL.search(names[0]))
    labels = {cells[0] for _, cells in rows if labelled and _starts_as_data(cells, shape)}
    kept = []
    for row in rows:
        if kind := _non_data_kind(row[1], names, shape, labels if labelled else None):
            skipped[kind] += 1
        else:
            kept.append(row)
    while kept and not any(kept[-1][1]):
        skipped["empty last row"] += 1
        kept.pop()
    if totals := _count_summary_rows(kept, shape, labelled):
        skipped["row of totals"] += totals
        del kept[-totals:]
    return kept


def whole_rows(
    rows: list[Row], names: list[str], width: int, path: PathLike, skipped: Counter[str] | None
) -> list[Row]:
    """Refuses rows of the wrong length, unless `skipped` is given.

    Such rows are normal in a serial log. There they are counted in `skipped` and blanked, or
    dropped if they are first or last.
    """
    lengths, most = Counter(len(cells) for _, cells in rows), max(width, len(names))
    kept: list[Row] = []
    for index, (line, cells) in enumerate(rows):
        extra, last = cells[most:], index == len(rows) - 1
        long = len(extra) < SECOND_SET_CELLS and any(map(is_value, extra))
        if skipped is not None and (long or len(cells) < width):
            skipped["garbled or cut line"] += 1
            kept += [(line, ("",))] * (0 < index < len(rows) - 1)
            continue
        if long:
            raise FileError(
                f"{path}: line {line} has {len(cells)} cells, and other lines have {most}. "
                "Is a decimal mark or a label's comma taken for a separator?"
            )
        if last and min(3, width / 2) < len(cells) < width and lengths[len(cells)] == 1:
            raise FileError(
                f"{path}: line {line} has {len(cells)} of {width} columns. Is the file cut short?"
            )
        kept.append((line, cells))
    return kept


def _starts_as_data(cells: Cells, shape: TableShape) -> bool:
    """A quick test that nearly every row of data passes."""
    if len(cells) != shape.width or not shape.numeric:
        return False
    return cells[shape.numeric[0]][-1:].isdigit() and cells[shape.numeric[-1]][:1] in "-0123456789"


def _non_data_kind(
    cells: Cells, names: list[str], shape: TableShape, labels: set[str] | None
) -> str:
    """Returns the kind of a line that is not data, such as "comment", or "" for data.

    `labels` are the first column's values, if that column holds labels.
    """
    remark = COMMENT.match(cells[0])
    if names and len(cells) > 1 and cells[1] == names[min(1, len(names) - 1)] != "":
        same = sum(cell == name for cell, name in zip(cells, names, strict=False))
        if same >= len(names) - 1 and (
            len(names) > SECOND_SET_CELLS or not any(map(is_value, cells))
        ):
            return "repeated header"
    if labels is not None and cells[0] in labels:
        return ""
    if remark:
        label = labels is not None and len(cells) == shape.width and " " not in remark[0]
        return "" if label else "comment"
    if _starts_as_data(cells, shape) or is_missing(" ".join(cells)):
        return ""
    values, words = shape.count(cells)
    if values or (not words and (len(cells) > 1 or " " not in cells[0])):
        message = words >= values and len(cells) != shape.width and not is_value(cells[0])
        return "line of text" if message and words else ""
    return "line of text"


def _count_summary_rows(rows: list[Row], shape: TableShape, labelled: bool) -> int:
    """Counts the last rows that are totals or means of the others.

    A label such as "mean" may be a real class, so in a labelled table the values are checked too.
    """
    count = 0
    while count < len(rows) - 1 and _SUMMARY.fullmatch(next(filter(None, rows[~count][1]), "")):
        count += 1
    tail, body = [cells for _, cells in rows[len(rows) - count :]], rows[: len(rows) - count]
    if not count or (not labelled and all(cells[0] for cells in tail)):
        return count
    columns = shape.numeric[1:][-6:]
    values = [numbers_in([c[k] if k < len(c) else "" for _, c in body])[0] for k in columns]
    sums = np.nansum(values, axis=-1)
    means = sums / np.maximum(np.isfinite(values).sum(axis=-1), 1)
    seen = {cells[0] for _, cells in body}
    for index, cells in enumerate(tail):
        row = np.array([number(cells[k]) if k < len(cells) else None for k in columns], dtype=float)
        alone = cells[0] not in seen and [other[0] for other in tail].count(cells[0]) == 1
        present = np.isfinite(row)
        if (alone or not cells[0]) and present.any() and len(body) > 1:
            agree = (np.allclose(row[present], x[present], 1e-3, 1e-4) for x in (sums, means))
            if any(agree):
                return count - index
    return 0
