"""When each row of a table happened. Recordings, glove logs, tracks and servo logs all ask here."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.tables.cells import is_missing, is_stamp, number
from thenar.core.tables.names import SECONDS, counted, words
from thenar.core.tables.reading import RECEIVED
from thenar.core.tables.stamps import DAY, seconds_of
from thenar.core.tables.table import Table

SLOWEST = 2.0
"""Seconds. A clock with no stated unit is read in the largest that makes its step shorter."""
PAUSE = 5.0
"""A step that is this many times the usual one is a pause."""

_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_OTHER_UNITS = {DAY: "a spreadsheet's days", 1e-7: ".NET ticks"}
_TIME = re.compile(
    r"(?:unix|epoch|date|up|run|sys|real)?(?:timestamps?|times?|stamps?|elapsed|clock|epoch|unix"
    r"|utc|pts|zeit|zeitstempel|tempo|temps|tiempo|tijd|czas|tid)(\w*)"
)
_NOT_TIME = {"delta", "dt", "duration", "latency", "inference", "processing", "interval", "zone"}
_NOT_TIME |= {"exposure", "diff", "x", "y", "z", "command", "measured"}
_WRAP = 2.0**32
"""Where an Arduino's micros() starts again."""


class Timeline(NamedTuple):
    order: Indices
    """The rows, from first to last."""
    seconds: Array
    """Of the rows in that order. They start at 0 and rise."""


def is_time(name: str) -> bool:
    """Whether a name such as "t", "elapsed_s", "Time (ms)" or "micros" is a clock's."""
    own = words(name)
    if not own or _NOT_TIME.intersection(own):
        return False
    timed = any((found := _TIME.fullmatch(word)) and found[1] in ("", *SECONDS) for word in own)
    short = own[0] in ("t", "ts", "frame", "video") and all(word in SECONDS for word in own[1:])
    return timed or (short and own not in (["frame"], ["video"])) or _is_bare_unit(own)


def _is_bare_unit(own: list[str]) -> bool:
    return own != ["s"] and all(word in SECONDS for word in own)


def stated_unit(name: str) -> float | None:
    """Seconds for each count, if a clock's name says."""
    bare = [found[1] if (found := _TIME.fullmatch(word)) else word for word in words(name)]
    return next((SECONDS[word] for word in bare[::-1] if word in SECONDS), None)


def guessed_unit(reading: float, step: float) -> float:
    """Seconds for each count, from one reading of a clock and its usual step."""
    if 2e4 < reading < 7e4 and step < 1e-4:
        return DAY
    if 6.2e17 < reading < 6.6e17:
        return 1e-7
    since_1970 = [unit for unit in _UNITS if 1e9 < reading * unit < 4e9 and step * unit < 600]
    return [*since_1970, *(unit for unit in _UNITS if step * unit < SLOWEST), 1e-9][0]


def unit_note(name: str, unit: float) -> str:
    spelt = (_UNITS | _OTHER_UNITS)[unit]
    return f"Reading {name} as {spelt}. A name such as time_s, time_ms or time_us overrides that."


def clock_column(table: Table, spare: Sequence[int] = ()) -> int | None:
    """The finest of the columns that are named as times or hold dates; or else a `spare` one."""
    found = [
        column
        for column, name in enumerate(table.header)
        if is_time(name) or _holds_stamps(table, column)
    ]
    found += [column for column in spare if column not in found and _rises(table, column)][:1]

    def merit(column: int) -> tuple[bool, bool, int]:
        values = readings(table, column, strict=False)
        steps = np.diff(values := values[np.isfinite(values)])
        steady = steps.any() and min((steps < 0).mean(), (steps > 0).mean()) < 0.1
        return bool(steady), table.header[column] != RECEIVED, len(np.unique(values))

    return max(found, key=merit) if len(found) > 1 else next(iter(found), None)


def readings(table: Table, column: int, *, strict: bool = True) -> Array:
    """A clock's column as numbers: seconds if it holds dates, and otherwise as they are written."""
    if _holds_stamps(table, column):
        values = seconds_of(cells := table.text(column))
        for row in np.flatnonzero(np.isnan(values)) if strict else ():
            if not is_missing(cells[row]):
                raise table.wrong_cell(int(row), column, "a time")
        return values
    sample = table.sample(column)
    strict &= 2 * sum(number(cell) is not None for cell in sample) > len(sample)
    values = table.numbers([column], strict=strict)[:, 0]
    if (fraction := _fraction(table, column)) is not None:
        values = values + fraction
    return np.where(np.abs(values) < 1e30, values, np.nan)


def read_times(
    table: Table, *, spare: Sequence[int] = (), order: str = "any", unit: float | None = None
) -> Timeline | None:
    """Each row's time, or None if no column tells. Every guess goes into the table's notes.

    Args:
        table: A row for each moment.
        spare: Columns without names that may be a clock.
        order: What a time that goes back means. With "any", the rows are out of order or the
            clock restarted; with "fixed", only the latter; and with "strict" it is refused.
            A "strict" clock is known to be one, even if it counts in ones.
        unit: Seconds for each count, unless the name says. By default it is guessed.
    """
    column = clock_column(table, spare)
    if column is None or len(table) < 2:
        return None if column is None else Timeline(np.arange(len(table)), np.zeros(len(table)))
    name, values = table.name(column), readings(table, column)
    known = np.flatnonzero(np.isfinite(values))
    given = _unwrapped(values[known])
    distinct = len(np.unique(given))
    if distinct < 2 or 2 * len(known) < len(table) or (distinct == 2 and len(known) > 4):
        table.note(f"{name} does not give the rows' times, and is not used.")
        return None
    rows = _sorted_rows(table, column, given, known, order)
    if rows is None:
        return None
    given = given[rows] if len(known) == len(table) else given
    steps = np.diff(given)
    if not (steps > 0).any():
        table.note(f"{name} never rises, and is not used.")
        return None
    usual = _usual(steps[steps > 0])
    unit = 1.0 if _holds_stamps(table, column) else stated_unit(table.header[column]) or unit
    if unit is None:
        counts = usual == 1 and given[0] < 1e9 and not (given % 1).any() and steps.all()
        if counts and order != "strict":
            if table.header[column]:
                table.note(f"{name} counts in ones, so it is not read as a time. time_s would be.")
            return None
        unit = guessed_unit(float(given[0]), usual)
        if unit != 1 or not table.header[column]:
            table.note(unit_note(name, unit))
    if restarts := int((steps < 0).sum()):
        table.note(f"{name} goes back {counted(restarts, 'time')}. The parts follow one another.")
    seconds = unit * np.concatenate([[0], np.cumsum(np.where(steps < 0, usual, steps))])
    if not steps.all():
        table.note(f"Rows that share a time in {name} are spread evenly up to the next.")
        seconds = _spread(seconds)
    if len(known) < len(table):
        table.note(f"{name} is blank in {counted(len(table) - len(known), 'row')}, and filled in.")
        seconds = _filled(seconds, known, len(table))
    return Timeline(rows, seconds - seconds[0])


def pauses(seconds: Array) -> Indices:
    """The rows that come after a pause."""
    steps = np.diff(seconds)
    return np.flatnonzero(steps > PAUSE * _usual(steps)) + 1 if len(steps) else np.zeros(0, int)


def _sorted_rows(
    table: Table, column: int, given: Array, known: Indices, order: str
) -> Indices | None:
    """The rows' order, or None if the column is no clock. The rows `known` have times `given`."""
    name, back = table.name(column), np.flatnonzero(np.diff(given) < 0)
    if not len(back):
        return np.arange(len(table))
    where = f"{table.path}: line {table.lines[known[back[0] + 1]]}"
    if order == "strict":
        raise FileError(f"{where}: the time goes back")
    erratic = len(back) > max(len(given) / 4, 1)
    dated = _holds_stamps(table, column) or given.min() > 1e9  # such a clock never restarts
    if order == "any" and len(known) == len(table) and ((erratic and dated) or _is_shuffled(given)):
        table.note(f"The rows are put in the order of {name}.")
        return np.argsort(given, kind="stable")
    if erratic and order == "any":
        raise FileError(
            f"{where}: {name} goes back and forth. Sort the rows by it, or remove that column if "
            "it is no clock."
        )
    if erratic:
        table.note(f"{name} goes back and forth, and is not used.")
    return None if erratic else np.arange(len(table))


def _usual(steps: Array) -> float:
    """The median, or the lower of the middle two: the other may be a pause."""
    return float(np.quantile(steps, 0.5, method="lower"))


def _holds_stamps(table: Table, column: int) -> bool:
    cells = table.sample(column) if table.columns[column].dtype == object else []
    return 2 * sum(map(is_stamp, cells)) > len(cells)


def _rises(table: Table, column: int) -> bool:
    """Whether a column could be a clock. One that counts in ones only numbers the rows."""
    values = table.numbers([column], strict=False)[:, 0]
    steps = np.diff(_unwrapped(values[np.isfinite(values)]))
    return len(steps) > 0 and bool((steps > 0).all()) and _usual(steps) != 1


def _fraction(table: Table, column: int) -> Array | None:
    """The parts of a second that ROS keeps in the column after the whole ones."""
    units = [stated_unit(name) for name in table.header[column : column + 2] if is_time(name)]
    if len(units) < 2 or units[0] != 1 or not units[1] or units[1] >= 1:
        return None
    whole, part = table.numbers([column, column + 1], strict=False).T
    return None if (whole % 1 > 0).any() or (part * units[1] >= 1).any() else part * units[1]


def _unwrapped(values: Array) -> Array:
    wraps = np.abs(np.diff(values, prepend=values[:1]) + _WRAP) < 0.01 * _WRAP
    return values + _WRAP * np.cumsum(wraps) if (values < _WRAP).all() else values


def _is_shuffled(values: Array) -> bool:
    """Whether sorting gives one steady clock, as it does not for takes that each start at 0."""
    steps, ordered = np.diff(values), np.diff(np.sort(values))
    usual = _usual(ordered)
    if not ordered.all() or (np.abs(ordered / usual - 1) < 0.5).mean() < 0.7:
        return bool((steps < 0).all())
    if (steps < 0).mean() > 0.25:
        return True
    return usual > 0.75 * _usual(steps[steps > 0]) and ordered.max() < PAUSE * usual


def _spread(seconds: Array) -> Array:
    """Rising times for a clock that ticks less often than rows come."""
    ticks, firsts, counts = np.unique(seconds, return_index=True, return_counts=True)
    steps = np.diff(ticks) / counts[:-1]
    usual = float(np.median(steps[1:] if len(steps) > 1 else steps))
    steps = np.append(np.where(steps > PAUSE * usual, usual, steps), usual)
    if counts[0] > 1 and steps[0] > usual and len(ticks) > 2:  # it began part of the way through
        ticks[0], steps[0] = ticks[0] + (steps[0] - usual) * counts[0], usual
    within = np.arange(len(seconds)) - firsts.repeat(counts)
    return np.asarray(ticks.repeat(counts) + within * steps.repeat(counts))


def _filled(seconds: Array, known: Indices, count: int) -> Array:
    rows, usual = np.arange(count), _usual(np.diff(seconds) / np.diff(known))
    beyond = rows - rows.clip(known[0], known[-1])
    return np.asarray(np.interp(rows, known, seconds) + usual * beyond)
