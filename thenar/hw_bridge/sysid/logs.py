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

MAX_BYTES = 20 * MEGABYTE
MAX_SECONDS = 300.0

_COLUMN = re.compile(r"(.+)_(command|measured)(?:_deg|_mm)?")
_TIMES = {"time": 1.0, "time_s": 1.0, "t": 1.0, "seconds": 1.0, "time_ms": 0.001}


@dataclass(frozen=True, eq=False)
class Log:
    """Degrees, or millimetres for a leg, by actuator name. NaN is a blank cell."""

    times: Array
    commands: dict[str, Array]
    measured: dict[str, Array]


def read_log(path: PathLike) -> Log:
    table = read_table(path, MAX_BYTES)
    names = [re.sub(r"\W+", "_", name.lower()).strip("_") for name in table.header or ()]
    clock = next((index for index, name in enumerate(names) if name in _TIMES), None)
    matches = {
        index: match for index, name in enumerate(names) if (match := _COLUMN.fullmatch(name))
    }
    if clock is None or not matches:
        raise FileError(
            f"{path}: needs a header with time, and columns such as index_flexion_command and "
            f"index_flexion_measured. It has: {', '.join(names[:8]) or 'none'}"
        )
    times, *values = table.numbers([clock, *matches]).T
    times = (times - times[0]) * _TIMES[names[clock]]
    if len(backwards := np.flatnonzero(~(np.diff(times, prepend=0) >= 0))):
        raise FileError(f"{path}: line {table.lines[backwards[0]]}: the time is blank or goes back")
    if times[-1] > MAX_SECONDS:
        raise FileError(
            f"{path}: covers {times[-1]:g} s, and the limit is {MAX_SECONDS:g}. If those are "
            "milliseconds, name the column time_ms."
        )
    found: dict[str, dict[str, Array]] = {"command": {}, "measured": {}}
    for match, column in zip(matches.values(), values, strict=True):
        if match[1] in found[match[2]]:
            raise FileError(f"{path}: has two columns for {match[1]}_{match[2]}")
        if np.isfinite(column).any():
            found[match[2]][match[1]] = np.where(np.isfinite(column), column, np.nan)
    return Log(times, found["command"], found["measured"])


def write_log(path: PathLike, log: Log) -> None:
    """An actuator with no measurements gets a blank column, to be filled in."""
    columns = {"time": log.times}
    for name, commands in log.commands.items():
        columns[f"{name}_command"] = commands
        columns[f"{name}_measured"] = log.measured.get(name, np.nan * commands)
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    for row in np.column_stack(list(columns.values())).tolist():
        writer.writerow("" if np.isnan(value) else f"{value:.3f}" for value in row)
    write_text(path, text.getvalue())
