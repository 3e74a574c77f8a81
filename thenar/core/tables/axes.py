"""Finds a table's position columns among its rotations, normals and speeds, and their unit."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.tables.clocks import is_time
from thenar.core.tables.names import DEGREES, MILLIMETRES, unit_in, words
from thenar.core.tables.table import Table

_POSITION = re.compile(
    r"p|t|pos|positions?|points?|trans|translation|loc|location|coords?|coordinates?|vertex|xyz"
)
_OTHER = re.compile(
    r"[qnvrawgfed]|rot|rotation|quat|quaternion|ori|orient|orientation|euler|angles?|angular"
    r"|normals?|norm|vel|velocity|speed|acc|accel|acceleration|gyro?|mag|force|torque|twist"
    r"|colou?rs?|rgba?|err|error|std|sigma|cov|covariance|scale|dir|direction|rate|tcoords"
)
_NOT_A_POSITION = re.compile(
    r"|_|index|idx|id|i|n|no|nr|num|number|row|frame|sample|unnamed|label|class|intensity"
    r"|r|g|b|red|green|blue|quality|confidence|temp|temperature"
)
_GLUED = re.compile(
    r"(pos|position|coord|point|trans|rot|quat|normal|vel|acc|[ptqnvragfd])([xyzw])"
)
_TITLE_UNIT = re.compile(r"\bunits?\W{1,4}(\w+)", re.IGNORECASE)


def axis_groups(header: Sequence[str], axes: Sequence[str]) -> dict[str, dict[str, int]]:
    """Groups the columns by name, as {name without the axis: {axis: column}}."""
    groups: dict[str, dict[str, int]] = {}
    for column, name in enumerate(header):
        tokens = [part for word in words(name) for part in _split_axis(word)]
        tokens = tokens[:1] + [word for word in tokens[1:] if word not in MILLIMETRES | DEGREES]
        matches = [k for k, word in enumerate(tokens) if word in (*axes, "w")]
        if matches:
            axis = tokens.pop(matches[-1])
        elif tokens[1:] and tokens[-1] in ("0", "1", "2") and re.search(r"[:_\[. ]\d", name):
            if not (_POSITION.fullmatch(tokens[-2]) or _OTHER.fullmatch(tokens[-2])):
                continue
            axis = "xyz"[int(tokens.pop())]  # ParaView's Points:0
        else:
            continue
        group = " ".join(tokens)
        while axis in groups.get(group, {}):
            group += " again"
        groups.setdefault(group, {})[axis] = column
    return groups


def is_position(group: str) -> bool:
    """Whether a group's name could mean a position. Its last recognised word decides."""
    for word in group.split()[::-1]:
        if len(word) > 1 and (_POSITION.fullmatch(word) or _OTHER.fullmatch(word)):
            return bool(_POSITION.fullmatch(word))
    return not _OTHER.fullmatch(group.partition(" ")[0])


def find_axes(table: Table, axes: Sequence[str], *, timed: bool) -> list[int]:
    """Returns the columns of `axes`, by name or else by order, and notes any guess in `table`.

    If `timed` is true, a leading column that never falls may be skipped as a clock.
    """
    groups = axis_groups(table.header, axes)
    wanted = {
        group: by_axis
        for group, by_axis in groups.items()
        if any(axis in by_axis for axis in axes)
        and (is_position(group) or ("x" not in axes and not re.search("rate|vel|err", group)))
        and not _is_quaternion(table, by_axis)
    }
    complete = [group for group, by_axis in wanted.items() if all(axis in by_axis for axis in axes)]
    if complete:
        best = max(complete, key=_rank)
        columns = [wanted[best][axis] for axis in axes]
        if len(complete) > 1:
            chosen = ", ".join(map(table.name, columns))
            table.note(f"{len(complete)} sets of columns could be meant. Reading {chosen}.")
        return columns
    if wanted:
        missing = [axis for axis in axes if axis not in max(wanted.values(), key=len)]
        raise FileError(f"{table.path}: has no column for {', '.join(missing)}")
    taken = {column for by_axis in groups.values() for column in by_axis.values()}
    if "x" not in axes:  # a position is no angle
        taken |= {
            k for by_axis in axis_groups(table.header, "xyz").values() for k in by_axis.values()
        }
    return _by_order(table, axes, taken, timed)


def scales(table: Table, columns: Sequence[int], units: Mapping[str, float]) -> Array | None:
    """Returns each column's unit factor, from its name or else the title. None if neither says."""
    stated = [unit_in(table.header[column], units) for column in columns]
    titled = [unit.lower() for unit in _TITLE_UNIT.findall(table.title) if unit.lower() in units]
    usual = next(filter(None, [*stated, *titled]), "")
    return np.array([units[unit or usual] for unit in stated]) if usual else None


def _rank(group: str) -> tuple[bool, bool]:
    """Ranks groups: those named as a position first, and a rigid body before its markers."""
    return not group or any(map(_POSITION.fullmatch, group.split())), "marker" not in group


def _split_axis(word: str) -> tuple[str, ...]:
    """Splits a word such as "posx" into its prefix and its axis."""
    glued = _GLUED.fullmatch(word) or re.fullmatch(r"([xyz])(pos|coord|mm|cm)", word)
    return glued.groups() if glued else (word,)


def _is_quaternion(table: Table, by_axis: dict[str, int]) -> bool:
    return len(by_axis) == 4 and _has_unit_length(table.numbers(by_axis.values(), strict=False))


def _has_unit_length(values: Array) -> bool:
    lengths = np.linalg.norm(values[(np.abs(values) < 1e100).all(axis=1)], axis=1)
    return bool(lengths.any()) and (np.abs(lengths[lengths > 0] - 1) < 0.01).mean() > 0.95


def _by_order(table: Table, axes: Sequence[str], taken: set[int], timed: bool) -> list[int]:
    """Returns the first numeric columns that are not a counter, clock, quaternion or normal."""
    numeric = table.numeric()
    columns = [
        column
        for column in numeric
        if column not in taken and not is_time(name := table.header[column])
        if not name or not _NOT_A_POSITION.fullmatch("".join(words(name)[:1])) or len(numeric) == 3
    ][:16]
    values = dict(zip(columns, table.numbers(columns, strict=False).T, strict=True))
    for size in (4, 3):
        runs = [columns[k : k + size] for k in range(len(columns) - size + 1)]
        for run in runs if len(columns) >= size + len(axes) else ():
            if _has_unit_length(np.column_stack([values[column] for column in run])):
                columns = [column for column in columns if column not in run]
                break
    while len(columns) > len(axes):
        steps = np.diff(values[columns[0]][np.isfinite(values[columns[0]])])
        counts = (steps > 0).all() and (steps == 1).mean() > 0.5 if len(steps) else False
        if not (counts or (timed and len(steps) and (steps >= 0).all() and steps.any())):
            break
        del columns[0]
    if len(columns) < len(axes):
        raise FileError(
            f"{table.path}: has {len(columns)} columns of numbers that could be "
            f"{', '.join(axes)}. Add a header that names them so."
        )
    if len(numeric) > len(axes) or any(table.header[column] for column in columns):
        chosen = ", ".join(map(table.name, columns[: len(axes)]))
        table.note(f"Reading {chosen} as {', '.join(axes)}. A header of those overrides that.")
    return columns[: len(axes)]
