"""Finds a table's time column, and converts it to seconds.

Recordings, glove logs, tracks and servo logs all use this.
"""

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

MAX_STEP = 2.0
"""Seconds. A clock with no stated unit gets the largest unit that keeps its step under this."""
PAUSE = 5.0
"""A time step more than this many times the median is a pause."""

_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_OTHER_UNITS = {DAY: "a spreadsheet's days", 1e-7: ".NET ticks"}
_TIME = re.compile(
    r"(?:unix|epoch|date|up|run|sys|real)?(?:timestamps?|times?|stamps?|elapsed|clock|epoch|unix"
    r"|utc|pts|zeit|zeitstempel|tempo|temps|tiempo|tijd|czas|tid)(\w*)"
)
_NOT_TIME = {"delta", "dt", "duration", "latency", "inference", "processing", "interval", "zone"}
_NOT_TIME |= {"exposure", "diff", "x", "y", "z", "command", "measured"}
_WRAP = 2.0**32
"""The count at which an Arduino's micros() wraps to zero."""


class Timeline(NamedTuple):
    order: Indices
    """The row indices, from earliest to latest."""
    seconds: Array
    """The times of the rows in that order. They start at 0 and rise."""


def is_time(name: str) -> bool:
    """Whether a column's name means time, as "t", "elapsed_s", "Time (ms)" and "micros" do."""
    tokens = words(name)
    if not tokens or _NOT_TIME.intersection(tokens):
        return False
    timed = any((match := _TIME.fullmatch(word)) and match[1] in ("", *SECONDS) for word in tokens)
    short = tokens[0] in ("t", "ts", "frame", "video") and all(
        word in SECONDS for word in tokens[1:]
    )
    return timed or (short and tokens not in (["frame"], ["video"])) or _is_bare_unit(tokens)


def _is_bare_unit(tokens: list[str]) -> bool:
    return tokens != ["s"] and all(word in SECONDS for word in tokens)


def stated_unit(name: str) -> float | None:
    """Returns the seconds per count that a time column's name states, or None."""
    bare = [match[1] if (match := _TIME.fullmatch(word)) else word for word in words(name)]
    return next((SECONDS[word] for word in bare[::-1] if word in SECONDS), None)


def guessed_unit(reading: float, step: float) -> float:
    """Guesses the seconds per count, from one reading of a clock and its typical step."""
    if 2e4 < reading < 7e4 and step < 1e-4:
        return DAY
    if 6.2e17 < reading < 6.6e17:
        return 1e-7
    since_1970 = [unit for unit in _UNITS if 1e9 < reading * unit < 4e9 and step * unit < 600]
    return [*since_1970, *(unit for unit in _UNITS if step * unit < MAX_STEP), 1e-9][0]


def unit_note(name: str, unit: float) -> str:
    spelt = (_UNITS | _OTHER_UNITS)[unit]
    return f"Reading {name} as {spelt}. A name such as time_s, time_ms or time_us overrides that."


def clock_column(table: Table, spare: Sequence[int] = ()) -> int | None:
    """Returns the time column with the finest resolution, or None.

    The candidates are the columns that are named as times or hold dates, and the first `spare`
    column that rises.
    """
    candidates = [
        column
        for column, name in enumerate(table.header)
        if is_time(name) or _holds_stamps(table, column)
    ]
    candidates += [
        column for column in spare if column not in candidates and _rises(table, column)
    ][:1]

    def rank(column: int) -> tuple[bool, bool, int]:
        values = readings(table, column, strict=False)
        steps = np.diff(values := values[np.isfinite(values)])
        steady = steps.any() and min((steps < 0).mean(), (steps > 0).mean()) < 0.1
        return bool(steady), table.header[column] != RECEIVED, len(np.unique(values))

    return max(candidates, key=rank) if len(candidates) > 1 else next(iter(candidates), None)


def readings(table: Table, column: int, *, strict: bool = True) -> Array:
    """Returns a time column as numbers: seconds if it holds dates, and otherwise as written."""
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
    """Returns each row's time, or None without a usable clock. Guesses are noted in `table`.

    Args:
        table: One row for each sample.
        spare: Unnamed columns that may be a clock.
        order: How to treat a time that goes backwards. With "any", the rows are out of order or the
            clock restarted. With "fixed", the clock restarted. With "strict" it is an error, and
            the column is taken as a clock even if it counts in ones.
        unit: Seconds per count, unless the column's name states a unit. By default it is guessed.
    """
    column = clock_column(table, spare)
    if column is None or len(table) < 2:
        return None if column is None else Timeline(np.arange(len(table)), np.zeros(len(table)))
    name, values = table.name(column), readings(table, column)
    known = np.flatnonzero(np.isfinite(values))
    ticks = _unwrapped(values[known])
    distinct = len(np.unique(ticks))
    if distinct < 2 or 2 * len(known) < len(table) or (distinct == 2 and len(known) > 4):
        table.note(f"{name} does not give the rows' times, and is not used.")
        return None
    rows = _sorted_rows(table, column, ticks, known, order)
    if rows is None:
        return None
    ticks = ticks[rows] if len(known) == len(table) else ticks
    steps = np.diff(ticks)
    if not (steps > 0).any():
        table.note(f"{name} never rises, and is not used.")
        return None
    usual = _lower_median(steps[steps > 0])
    unit = 1.0 if _holds_stamps(table, column) else stated_unit(table.header[column]) or unit
    if unit is None:
        counts = usual == 1 and ticks[0] < 1e9 and not (ticks % 1).any() and steps.all()
        if counts and order != "strict":
            if table.header[column]:
                table.note(f"{name} counts in ones, so it is not read as a time. time_s would be.")
            return None
        unit = guessed_unit(float(ticks[0]), usual)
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
    """Returns the indices of the rows that follow a pause."""
    steps = np.diff(seconds)
    return (
        np.flatnonzero(steps > PAUSE * _lower_median(steps)) + 1 if len(steps) else np.zeros(0, int)
    )


def _sorted_rows(
    table: Table, column: int, ticks: Array, known: Indices, order: str
) -> Indices | None:
    """Returns the rows in time order, or None if the column is not a clock.

    `ticks` are the clock's readings in the rows `known`.
    """
    name, back = table.name(column), np.flatnonzero(np.diff(ticks) < 0)
    if not len(back):
        return np.arange(len(table))
    where = f"{table.path}: line {table.lines[known[back[0] + 1]]}"
    if order == "strict":
        raise FileError(f"{where}: the time goes back")
    erratic = len(back) > max(len(ticks) / 4, 1)
    dated = _holds_stamps(table, column) or ticks.min() > 1e9  # such a clock never restarts
    if order == "any" and len(known) == len(table) and ((erratic and dated) or _is_shuffled(ticks)):
        table.note(f"The rows are put in the order of {name}.")
        return np.argsort(ticks, kind="stable")
    if erratic and order == "any":
        raise FileError(
            f"{where}: {name} goes back and forth. Sort the rows by it, or remove that column if "
            "it is no clock."
        )
    if erratic:
        table.note(f"{name} goes back and forth, and is not used.")
    return None if erratic else np.arange(len(table))


def _lower_median(steps: Array) -> float:
    """Returns the median. Of an even count it takes the lower, as the upper may be a pause."""
    return float(np.quantile(steps, 0.5, method="lower"))


def _holds_stamps(table: Table, column: int) -> bool:
    cells = table.sample(column) if table.columns[column].dtype == object else []
    return 2 * sum(map(is_stamp, cells)) > len(cells)


def _rises(table: Table, column: int) -> bool:
    """Whether a column rises as a clock does. One that counts in ones is only a row number."""
    values = table.numbers([column], strict=False)[:, 0]
    steps = np.diff(_unwrapped(values[np.isfinite(values)]))
    return len(steps) > 0 and bool((steps > 0).all()) and _lower_median(steps) != 1


def _fraction(table: Table, column: int) -> Array | None:
    """Returns the fraction of a second that ROS logs in the column after the whole seconds."""
    units = [stated_unit(name) for name in table.header[column : column + 2] if is_time(name)]
    if len(units) < 2 or units[0] != 1 or not units[1] or units[1] >= 1:
        return None
    whole, part = table.numbers([column, column + 1], strict=False).T
    return None if (whole % 1 > 0).any() or (part * units[1] >= 1).any() else part * units[1]


def _unwrapped(values: Array) -> Array:
    wraps = np.abs(np.diff(values, prepend=values[:1]) + _WRAP) < 0.01 * _WRAP
    return values + _WRAP * np.cumsum(wraps) if (values < _WRAP).all() else values


def _is_shuffled(values: Array) -> bool:
    """Whether sorting gives one steady clock.

    It does not for several takes that each start at 0.
    """
    steps, ordered = np.diff(values), np.diff(np.sort(values))
    usual = _lower_median(ordered)
    if not ordered.all() or (np.abs(ordered / usual - 1) < 0.5).mean() < 0.7:
        return bool((steps < 0).all())
    if (steps < 0).mean() > 0.25:
        return True
    return usual > 0.75 * _lower_median(steps[steps > 0]) and ordered.max() < PAUSE * usual


def _spread(seconds: Array) -> Array:
    """Spreads rows that share a time evenly, for a clock that ticks more slowly than rows come."""
    ticks, firsts, counts = np.unique(seconds, return_index=True, return_counts=True)
    steps = np.diff(ticks) / counts[:-1]
    usual = float(np.median(steps[1:] if len(steps) > 1 else steps))
    steps = np.append(np.where(steps > PAUSE * usual, usual, steps), usual)
    if counts[0] > 1 and steps[0] > usual and len(ticks) > 2:  # the log began mid-tick
        ticks[0], steps[0] = ticks[0] + (steps[0] - usual) * counts[0], usual
    within = np.arange(len(seconds)) - firsts.repeat(counts)
    return np.asarray(ticks.repeat(counts) + within * steps.repeat(counts))


def _filled(seconds: Array, known: Indices, count: int) -> Array:
    """Interpolates times for all `count` rows from those of the rows `known`."""
    rows, usual = np.arange(count), _lower_median(np.diff(seconds) / np.diff(known))
    beyond = rows - rows.clip(known[0], known[-1])
    return np.asarray(np.interp(rows, known, seconds) + usual * beyond)
