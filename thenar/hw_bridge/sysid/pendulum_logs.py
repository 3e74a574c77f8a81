"""JSON logs of one servo that swings a pendulum, as Rhoban's bam records them."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import PathLike, read_text
from thenar.hw_bridge.sysid.logs import MAX_BYTES, MAX_SECONDS

GRAVITY = 9.81
MIN_ENTRIES = 10
MAX_GAP = 0.25
"""The longest allowed time between entries, in seconds. Commands within a gap are unknown."""
MAX_ANGLE = 4 * math.pi

_RIG = {
    "mass": (0.0, 50.0, "kilograms"),
    "arm_mass": (0.0, 50.0, "kilograms"),
    "length": (0.001, 2.0, "metres"),
    "kp": (0.001, 20_000.0, "the units of the servo's register"),
    "vin": (1.0, 60.0, "volts"),
}
_SWITCH = {"true": 1.0, "false": 0.0}


@dataclass(frozen=True, eq=False)
class PendulumLog:
    """One log, in SI units. An angle of zero is straight down. Arrays have one item per entry."""

    mass: float
    """The point mass at the end of the arm."""
    arm_mass: float
    """The arm's own mass, spread evenly along it."""
    length: float
    p_gain: float
    volts: float
    times: Array
    goals: Array
    powered: Array
    """1, or 0 where the torque is off."""
    positions: Array
    first_rate: float = 0.0
    motor: str | None = None
    """The servo's name, as the file has it."""

    @property
    def inertia(self) -> float:
        return (self.mass + self.arm_mass / 3) * self.length**2

    @property
    def weight(self) -> float:
        """The gravity torque in N·m when the arm is horizontal."""
        return (self.mass + self.arm_mass / 2) * GRAVITY * self.length


def is_pendulum_log(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".json"


def read_pendulum_log(path: PathLike) -> PendulumLog:
    """Read a log. Of the measurements, only the positions and the first speed are kept."""
    try:
        document = json.loads(read_text(path, MAX_BYTES, fallback="cp1252"))
    except (ValueError, RecursionError) as error:
        raise FileError(f"{path}: is not valid JSON: {error}") from error
    header = _keyed(document)
    if not isinstance(entries := header.get("entries"), list) or len(entries) < MIN_ENTRIES:
        raise FileError(
            f"{path}: a pendulum's log needs mass, length, kp, vin, and a list of at least "
            f"{MIN_ENTRIES} entries. It has: {', '.join(header)[:200] or 'no keys'}"
        )
    rig = [_rig_value({"arm_mass": 0.0} | header, key, path) for key in _RIG]
    rows = [_keyed(entry) for entry in entries]
    times, goals, positions = (
        _column(rows, key, path) for key in ("timestamp", "goal_position", "position")
    )
    _check_times(times, path)
    for key, angles in ("goal_position", goals), ("position", positions):
        if (furthest := abs(angles).max()) > MAX_ANGLE:
            raise FileError(f"{path}: {key} reaches {furthest:g}, and must be in radians")
    switched = any("torque_enable" in row for row in rows)
    powered = _column(rows, "torque_enable", path) if switched else np.ones(len(rows))
    if len(odd := np.flatnonzero((powered != 0) & (powered != 1))):
        raise FileError(f"{path}: torque_enable of entry {odd[0] + 1} must be true or false")
    rate = _column(rows[:1], "speed", path)[0] if "speed" in rows[0] else 0.0
    if abs(rate) > 50:
        raise FileError(f"{path}: the first speed is {rate:g}, and must be in rad/s")
    motor = name if isinstance(name := header.get("motor"), str) else None
    mass, arm_mass, length, gain, volts = rig
    motion = times - times[0], goals, powered, positions
    return PendulumLog(mass, arm_mass, length, gain, volts, *motion, float(rate), motor)


def _keyed(value: object) -> dict[str, Any]:
    items = value.items() if isinstance(value, dict) else ()
    return {key.strip().lower().replace("-", "_"): item for key, item in items}


def _number(value: object) -> float:
    """The value as a float, or NaN if it is not a number."""
    try:
        return float(value) if isinstance(value, str | int | float) else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _rig_value(header: dict[str, Any], key: str, path: PathLike) -> float:
    low, high, unit = _RIG[key]
    if isinstance(header.get(key), bool) or not low <= (value := _number(header.get(key))) <= high:
        problem = f"is {header[key]!r:.40}" if key in header else "is missing"
        raise FileError(f"{path}: {key} {problem}, and needs {low:g} to {high:g}, in {unit}")
    return value


def _column(rows: list[dict[str, Any]], key: str, path: PathLike) -> Array:
    cells = [row.get(key) for row in rows]
    if key == "torque_enable":
        cells = [_SWITCH.get(str(cell).lower(), cell) for cell in cells]
    values = np.array([_number(cell) for cell in cells])
    if len(bad := np.flatnonzero(~np.isfinite(values))):
        problem = f"is {cells[bad[0]]!r:.40}" if key in rows[bad[0]] else "is missing"
        raise FileError(f"{path}: {key} of entry {bad[0] + 1} {problem}, and needs a number")
    return values


def _check_times(times: Array, path: PathLike) -> None:
    with np.errstate(over="ignore"):
        gaps = np.diff(times)
    if len(back := np.flatnonzero(gaps <= 0)):
        raise FileError(f"{path}: the timestamp of entry {back[0] + 2} is not after the one before")
    if gaps.max() > MAX_GAP:
        raise FileError(
            f"{path}: entry {gaps.argmax() + 2} comes {gaps.max():g} s after the one before, and "
            f"the limit is {MAX_GAP:g}. Timestamps must be in seconds."
        )
    if not 0.05 <= gaps.sum() <= MAX_SECONDS:
        raise FileError(f"{path}: covers {gaps.sum():g} s, and needs 0.05 to {MAX_SECONDS:g}")
