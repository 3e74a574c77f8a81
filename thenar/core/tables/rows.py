"""Which rows under the header are data. A row with no values keeps its place."""

import re
from collections import Counter

import numpy as np

from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.core.tables.cells import is_missing, is_value, number, numbers_in
from thenar.core.tables.headers import COMMENT, Shape
from thenar.core.tables.splitting import Cells, Row

MORE_DATA = 20
"""A row with this many cells more than the others has a second set of values, such as a hand."""

_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|totale|sum|summe|somme|suma|gesamt|average|avg|mean|mittelwert|media"
    r"|moyenne|median|min|minimum|max|maximum|std|stdev|sd|count)\W*",
    re.IGNORECASE,
)
_LABEL = re.compile(r"label|class|gesture|sign|letter|target|word|name", re.IGNORECASE)


def data_rows(rows: list[Row], names: list[str], shape: Shape, skipped: Counter[str]) -> list[Row]:
    """Leave out comments, messages, repeated headers and totals, and count them in `skipped`."""
    labelled = 0 not in shape.numeric or bool(names and _LABEL.search(names[0]))
    labels = {cells[0] for _, cells in rows if labelled and _starts_as_data(cells, shape)}
    kept = []
    for row in rows:
        if kind := _aside(row[1], names, shape, labels if labelled else None):
            skipped[kind] += 1
        else:
            kept.append(row)
    while kept and not any(kept[-1][1]):
        skipped["empty last row"] += 1
        kept.pop()
    if totals := _summaries(kept, shape, labelled):
        skipped["row of totals"] += totals
        del kept[-totals:]
    return kept


def whole_rows(
    rows: list[Row], names: list[str], width: int, path: PathLike, skipped: Counter[str] | None
) -> list[Row]:
    """Refuse rows of the wrong length. A serial log has them as a rule, and gives `skipped`.

    There they become blank, or go if they are the first or the last.
    """
    lengths, most = Counter(len(cells) for _, cells in rows), max(width, len(names))
    kept: list[Row] = []
    for index, (line, cells) in enumerate(rows):
        extra, last = cells[most:], index == len(rows) - 1
        long = len(extra) < MORE_DATA and any(map(is_value, extra))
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


def _starts_as_data(cells: Cells, shape: Shape) -> bool:
    """A quick test that nearly every row of data passes."""
    if len(cells) != shape.width or not shape.numeric:
        return False
    return cells[shape.numeric[0]][-1:].isdigit() and cells[shape.numeric[-1]][:1] in "-0123456789"


def _aside(cells: Cells, names: list[str], shape: Shape, labels: set[str] | None) -> str:
    """What kind of line this is, or empty for data. `labels` are those of the first column."""
    remark = COMMENT.match(cells[0])
    if names and len(cells) > 1 and cells[1] == names[min(1, len(names) - 1)] != "":
        same = sum(cell == name for cell, name in zip(cells, names, strict=False))
        if same >= len(names) - 1 and (len(names) > MORE_DATA or not any(map(is_value, cells))):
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


def _summaries(rows: list[Row], shape: Shape, labelled: bool) -> int:
    """How many of the last rows sum up the others. A label such as "mean" is no proof of that."""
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
        own = np.array([number(cells[k]) if k < len(cells) else None for k in columns], dtype=float)
        alone = cells[0] not in seen and [other[0] for other in tail].count(cells[0]) == 1
        given = np.isfinite(own)
        if (alone or not cells[0]) and given.any() and len(body) > 1:
            agree = (np.allclose(own[given], x[given], 1e-3, 1e-4) for x in (sums, means))
            if any(agree):
                return count - index
    return 0
