"""Reads logs of the thumb tracker and the glove."""

import re
import warnings
from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.core.tables import Table
from thenar.core.tables.clocks import is_time, read_times
from thenar.core.tables.names import words
from thenar.robots.description import CONTROL_DT
from thenar.teleop.glove.profiles import SUPPLY
from thenar.teleop.readers.contents import MAX_BYTES, MAX_FRAMES
from thenar.teleop.readers.logs import read_log

FULL_SCALE = 1023
VOLTS_PER_COUNT = SUPPLY / FULL_SCALE

_PINS = [f"A{pin}" for pin in range(7)]
_SENSORS = ("flexion", "abduction", "thumb", "index", "middle", "ring", "pinky|little")


def read_volts(
    path: PathLike, fps: float | None = None, say: Callable[[str], object] = warnings.warn
) -> Array:
    """Read a log of the seven channels as volts (steps, 7), with a row for each control step.

    Args:
        path: The table, in volts, millivolts or ADC counts up to 1023.
        fps: Its rows per second. This overrides any times in the table.
        say: Called with a sentence for each thing that was skipped or guessed.
    """
    table = read_log(path, MAX_BYTES, serial=True)
    columns, spare = _channels(table)
    values = table.numbers(columns)
    if not (has_values := np.isfinite(values).any(axis=0)).all():
        raise FileError(f"{path}: {table.name(columns[has_values.argmin()])} is empty")
    if blank := int((~np.isfinite(values).all(axis=1)).sum()):
        table.note(f"{blank} of {len(values)} rows lack a reading; the robot holds still.")
    if timeline := None if fps else read_times(table, spare=spare):
        values, times = values[timeline.order], timeline.seconds
    else:
        times = np.arange(len(values)) / (fps or 1 / CONTROL_DT)
        if not fps:
            table.note("The log gives no times, so 50 rows a second are assumed. --fps overrides.")
    if times[-1] > MAX_FRAMES * CONTROL_DT:
        raise FileError(
            f"{path}: lasts {times[-1]:.0f} s; the limit is {MAX_FRAMES * CONTROL_DT:.0f} s"
        )
    values = values * _volts_per_unit(table, columns, values[np.isfinite(values)])
    for note in table.notes:
        say(note)
    rows = np.searchsorted(times, np.arange(0, times[-1] + CONTROL_DT / 2, CONTROL_DT) + 1e-6) - 1
    return np.asarray(values[rows])


def _channels(table: Table) -> tuple[list[int], list[int]]:
    """Find the columns of A0 to A6, and the unnamed ones that may hold times."""
    names = [" ".join(words(name)) for name in table.header]
    pins = [rf"(?:.* )?(?:a|ain|adc|analog) {pin}\b(?! \d).*" for pin in range(7)]
    sensors = [rf"(?!.*(flexion|abduction).*).*\b({sensor})\b.*" for sensor in _SENSORS[2:]]
    for patterns in (pins, [rf".*\b{sensor}\b.*" for sensor in _SENSORS[:2]] + sensors):
        matches = [
            next((k for k, name in enumerate(names) if re.fullmatch(pattern, name)), None)
            for pattern in patterns
        ]
        columns = [column for column in matches if column is not None]
        if len(columns) == 7:
            return columns, []
        if patterns is pins and len(columns) > 3:
            missing = [pin for pin, column in zip(_PINS, matches, strict=True) if column is None]
            raise FileError(f"{table.path}: has no column for {', '.join(missing)}")
    columns = [column for column in table.numeric() if not is_time(table.header[column])]
    spare = columns[:-7]
    for values in table.numbers(spare[:3], strict=False).T:
        steps = np.diff(values[np.isfinite(values)])
        if (steps > 0).sum() >= 0.9 * len(steps):
            del columns[0]
    if len(columns) != 7:
        raise FileError(
            f"{table.path}: has {len(columns)} columns of readings, and needs 7, or a header "
            "with A0 to A6. Landmarks are played by `thenar follow`."
        )
    if any(table.header[column] for column in columns):
        numbers = [re.findall(r"\d+", table.header[column]) for column in columns]
        if all(numbers):
            columns = [
                k for _, k in sorted(zip((int(n[-1]) for n in numbers), columns, strict=True))
            ]
        table.note(f"Reading {', '.join(map(table.name, columns))} as A0 to A6.")
    return columns, spare


def _volts_per_unit(table: Table, columns: list[int], values: Array) -> float:
    if re.search(r"(?i)(?<![a-z])(mv|millivolts?)\b", table.header[columns[0]]):
        return 0.001
    if np.median(values) <= 2 * SUPPLY:
        return 1.0
    if (high := np.quantile(values, 0.9)) > FULL_SCALE + 1:
        raise FileError(
            f"{table.path}: has readings of {high:.0f}, which are neither volts nor counts to "
            f"{FULL_SCALE}. Save volts, or name the columns like A0_mV for millivolts."
        )
    table.note(f"Reading the values as counts, of which {FULL_SCALE} are {SUPPLY:g} V.")
    return VOLTS_PER_COUNT
