"""CSV logs. A row is a time, the commands sent then, and the positions measured then."""

import csv
import io
import re
from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike, write_text
from thenar.core.tables import read_table
from thenar.core.tables.clocks import clock_column, read_times
from thenar.core.tables.names import DEGREES, MILLIMETRES

MAX_BYTES = 20 * MEGABYTE
MAX_SECONDS = 300.0

_UNITS = DEGREES | MILLIMETRES
_COLUMN = re.compile(rf"(.+)_(command|measured)(?:_({'|'.join(_UNITS)}))?")


@dataclass(frozen=True, eq=False)
class Log:
    """Commands and measurements by actuator, in degrees or a leg's millimetres. NaN is blank."""

    times: Array
    commands: dict[str, Array]
    measured: dict[str, Array]
    notes: tuple[str, ...] = ()
    """A sentence for each thing that was skipped or guessed in its file."""


def read_log(path: PathLike) -> Log:
    """Read a log. Radians, metres and other units that a column's name states are converted."""
    table = read_table(path, MAX_BYTES)
    names = [re.sub(r"\W+", "_", name.lower()).strip("_") for name in table.header]
    matches = {
        index: match for index, name in enumerate(names) if (match := _COLUMN.fullmatch(name))
    }
    if (clock := clock_column(table)) is None or not matches:
        raise FileError(
            f"{path}: needs a header with time, and columns such as index_flexion_command and "
            f"index_flexion_measured. It has: {', '.join(filter(None, names[:8])) or 'none'}"
        )
    # A single interval is too little to guess the time unit from.
    timeline = read_times(table, order="strict", unit=1.0 if len(table) < 3 else None)
    if timeline is None:
        raise FileError(
            f"{path}: {table.name(clock)} is blank or stands still. It "
            "needs each row's time, under a name with its unit, such as time_s or time_ms."
        )
    times = timeline.seconds
    if times[-1] > MAX_SECONDS:
        raise FileError(
            f"{path}: covers {times[-1]:g} s, and the limit is {MAX_SECONDS:g}. If those are "
            "milliseconds, name the column time_ms."
        )
    columns: dict[str, dict[str, Array]] = {"command": {}, "measured": {}}
    for match, column in zip(matches.values(), table.numbers(matches).T, strict=True):
        if match[1] in columns[match[2]]:
            raise FileError(f"{path}: has two columns for {match[1]}_{match[2]}")
        if (valid := np.isfinite(column)).any():
            columns[match[2]][match[1]] = np.where(valid, column, np.nan) * _UNITS.get(match[3], 1)
        if valid.any() and not valid.all():
            table.note(f"{match[0]} has no number in {(~valid).sum()} of {len(valid)} rows.")
    if unmeasured := [name for name in columns["command"] if name not in columns["measured"]]:
        table.note(f"Nothing is measured for {', '.join(unmeasured)}.")
    if unused := [table.name(k) for k, n in enumerate(names) if n and k not in (clock, *matches)]:
        table.note(f"These columns are not used: {', '.join(unused)}.")
    return Log(times, columns["command"], columns["measured"], tuple(table.notes))


def write_log(path: PathLike, log: Log) -> None:
    """Write a log as CSV. An actuator with no measurements gets a blank column, to be filled in."""
    columns = {"time": log.times}
    for name, commands in log.commands.items():
        columns[f"{name}_command"] = commands
        columns[f"{name}_measured"] = log.measured.get(name, np.nan * commands)
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    for row in np.column_stack(list(columns.values())).tolist():
        writer.writerow("" if np.isnan(value) else f"{value:.3f}" for value in row)
    write_text(path, text.getvalue())
