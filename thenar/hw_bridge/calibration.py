"""Arduino calibration: each servo's output, and the map between pulse width and position."""

import difflib
import math
import os
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta, Struct

from thenar.core.arrays import Array
from thenar.core.checks import file_path
from thenar.core.documents import convert, entry_error, read_document, write_document
from thenar.core.errors import FileError, InvalidValueError, unknown_choice
from thenar.core.files import PathLike, config_folder
from thenar.core.toml_lines import Keys, dotted
from thenar.hw_bridge.arduino.board import PulseOutput
from thenar.hw_bridge.arduino.protocol import MAX_CHANNELS, PCA_OUTPUT, PULSE_LIMITS_US
from thenar.robots import RobotDescription, load_robot
from thenar.robots.anatomy import DIGITS
from thenar.robots.assembly import Actuator
from thenar.robots.catalog import RobotLike
from thenar.robots.description import CONTROL_DT
from thenar.robots.hand_model import digits_of
from thenar.robots.servos import PULSE_SPAN_US

PRESETS = ("original", "pins", "inmoov")
PINS, PCA_CHANNELS = 12, 32
SLEW_MARGIN = 1.25
"""The ratio of a channel's slew limit to its servo's top speed."""
MAX_GEARING = 20
"""A travel this many times shorter than nominal is refused. Radians for degrees give 57."""
# As published for the original build: its PCA9685 channels, shortest pulse and reversed servo.
_ORIGINAL = (
    *("thumb_abduction", "index_abduction", "middle_abduction", "middle_flexion", "thumb_flexion"),
    *("ring_flexion", "pinky_flexion", "index_flexion"),
    *("wrist_shaft_1", "wrist_shaft_2", "wrist_shaft_3"),
)
_SHORTEST_US, _REVERSED = 610.0, "pinky_flexion"
_LINEAR_US = (1000, 2000)  # from the L16's data sheet
_INMOOV_US = (550, 2450)  # from inmoov_ros: each digit open, and closed

Pulse = Annotated[int, Meta(ge=PULSE_LIMITS_US[0], le=PULSE_LIMITS_US[1])]
Milliseconds = Annotated[int, Meta(ge=200, le=30_000)]


class Channel(Struct, frozen=True):
    """One servo's output and two measured end points, which also fix direction and gearing."""

    output: str
    pulse_us: tuple[Pulse, Pulse]
    position: tuple[float, float]
    """Degrees, or millimetres for a leg, at those two pulses."""
    slew_us: Annotated[int, Meta(ge=1, le=2200)]
    """The largest change of pulse width in one 20 ms period, in µs."""

    def __post_init__(self) -> None:
        output_number(self.output)
        if abs(self.pulse_us[0] - self.pulse_us[1]) < 20:
            raise ValueError(f"pulse_us is {[*self.pulse_us]}, and must differ by 20 µs or more")
        if self.position[0] == self.position[1]:
            raise ValueError(f"position is {[*self.position]}, and its two ends must differ")

    @property
    def limits(self) -> PulseOutput:
        return PulseOutput(
            output_number(self.output), min(self.pulse_us), max(self.pulse_us), self.slew_us
        )


class Calibration(Struct, frozen=True):
    """An Arduino's channels, by actuator name, and its timeouts.

    After `hold_ms` without a command the board freezes the servos. After `release_ms` it stops
    their pulses.
    """

    channels: dict[str, Channel]
    hold_ms: Milliseconds = 300
    release_ms: Milliseconds = 2000

    def __post_init__(self) -> None:
        if self.release_ms < self.hold_ms:
            raise ValueError(
                f"release_ms is {self.release_ms}, and cannot be less than hold_ms ({self.hold_ms})"
            )
        if len(self.channels) > MAX_CHANNELS:
            raise ValueError(f"has {len(self.channels)} channels; a board takes {MAX_CHANNELS}")
        users: dict[int, str] = {}
        for name, channel in self.channels.items():
            if (other := users.setdefault(channel.limits.number, name)) != name:
                raise ValueError(
                    f"{name} and {other} are both on {channel.output}. Give each its own output."
                )

    def save(self, path: PathLike) -> None:
        write_document(path, msgspec.to_builtins(self))


class PulseMap:
    """Converts between actuator positions and pulse widths in µs, in a robot's actuator order."""

    def __init__(self, calibration: Calibration, robot: RobotDescription) -> None:
        channels = [calibration.channels[name] for name in robot.actuator_names]
        self.outputs = [channel.limits for channel in channels]
        pulses = np.array([channel.pulse_us for channel in channels], dtype=float)
        ends = np.array([channel.position for channel in channels])
        ends *= np.array([[actuator.file_unit] for actuator in robot.actuators])
        self._slope = np.diff(pulses)[:, 0] / np.diff(ends)[:, 0]
        self._at_zero = pulses[:, 0] - self._slope * ends[:, 0]
        self.low, self.high = np.sort(ends).T

    def pulses(self, positions: Array) -> list[int]:
        exact = self._at_zero + self._slope * positions.clip(self.low, self.high)
        return [round(pulse) for pulse in exact.tolist()]

    def positions(self, pulses: Array) -> Array:
        return np.asarray((pulses - self._at_zero) / self._slope)


CalibrationLike = str | PathLike | Calibration


def load_calibration(
    source: CalibrationLike = "original", robot: RobotLike = "parloma"
) -> Calibration:
    """Load a calibration from a file or a preset, and check it against the robot.

    Args:
        source: A file, or "original" for that build's PCA9685 wiring, "pins" for D2 onwards, or
            "inmoov" for that hand's pins and pulses.
        robot: The robot whose servos the calibration must cover.
    """
    description = load_robot(robot)
    if isinstance(source, Calibration):
        calibration, source = source, "the calibration"
    elif file_path("calibration", source, "a .toml file or a preset's name") in PRESETS:
        return _preset(description, str(source))
    elif Path(source).suffix or os.path.exists(source):  # noqa: PTH110 (a long name raises)
        if "bus" in (table := read_document(source)):
            raise entry_error(
                source, ("bus",), "is for bus servos: use feetech:PORT or dynamixel:PORT."
            )
        calibration = convert(table, Calibration, source)
    else:
        raise InvalidValueError(
            unknown_choice("calibration", source, PRESETS) + " Or give a .toml file."
        )
    for actuator in description.actuators:
        require_entry(source, "channels", calibration.channels, actuator.name, description)
        channel, (pulses, ends) = calibration.channels[actuator.name], _nominal_ends(actuator)
        nominal = (ends[1] - ends[0]) / (pulses[1] - pulses[0]) * np.ptp(channel.pulse_us)
        keys = "channels", actuator.name, "position"
        if cause := implausible(keys, channel.position, nominal, actuator, "pulses"):
            raise entry_error(source, keys, cause)
    return calibration


def require_entry(
    source: PathLike, table: str, entries: Collection[str], name: str, robot: RobotDescription
) -> None:
    """Raise unless a calibration's `table` has an entry for this actuator."""
    if name not in entries:
        spare = [each for each in entries if each not in robot.actuator_names]
        close = difflib.get_close_matches(name, spare, n=1, cutoff=0.8)
        remedy = f"Rename `{dotted((table, close[0]))}`, or add" if close else "Add"
        message = (
            f"has no {table.removesuffix('s')} for {name}. It has: {', '.join(entries) or 'none'}. "
            f"{remedy} a [{dotted((table, name))}] table."
        )
        raise entry_error(source, (table, *close) if close else (), message)


def implausible(
    keys: Keys, position: tuple[float, float], nominal: float, actuator: Actuator, commands: str
) -> str | None:
    """The reason why a calibration's positions cannot be this actuator's, or None if they can.

    Args:
        keys: The path to the positions in the file.
        position: The two end positions, in degrees or millimetres.
        nominal: The distance between them at the nominal gearing.
        actuator: The actuator that they belong to.
        commands: The name of the servo's commands: "pulses" or "steps".
    """
    low, high = (limit / actuator.file_unit for limit in actuator.limits)
    first, last = sorted(position)
    furthest = 2 * actuator.travel / actuator.file_unit if actuator.linear else 360
    if first >= high or last <= low or max(-first, last) > furthest:
        cause = "is beyond where the servo can be"
    elif last - first < nominal / MAX_GEARING:
        cause = f"is far too little travel for those {commands}"
    else:
        return None
    unit, other = ("millimetres", "metres") if actuator.linear else ("degrees", "radians")
    return (
        f"`{dotted(keys)}` is {[*position]}, which {cause}. It moves from {low:.4g} to {high:.4g} "
        f"{unit}. Give where it is at the two {commands} in {unit}, not in "
        f"{'microseconds' if commands == 'pulses' else commands} or {other}."
    )


def default_preset(robot: RobotDescription) -> str:
    """The preset assumed for a board that has no calibration."""
    return "inmoov" if _inmoov_order(robot) else "original"


def chosen_calibration(robot: RobotDescription, given: CalibrationLike | None) -> Calibration:
    """A real board's calibration: `given`, or else the saved one, or else the default preset."""
    saved = saved_path(robot)
    return load_calibration(given or (saved if saved.exists() else default_preset(robot)), robot)


def starting_calibration(
    path: Path, given: CalibrationLike | None, robot: RobotDescription, *, whole: bool
) -> Calibration:
    """The initial values for a calibration to be saved at `path`: `given`, or else that file.

    An existing file must be this robot's calibration. `given` replaces measured values in it only
    if the `whole` robot is about to be measured again.
    """
    saved = load_calibration(path, robot) if path.is_file() else None
    if not given:
        return saved or load_calibration(default_preset(robot), robot)
    start = load_calibration(given, robot)
    if saved and saved != start and not whole:
        presets = []
        for name in PRESETS:
            with suppress(InvalidValueError):  # it is not for this robot
                presets.append(_preset(robot, name))
        require_nothing_lost(path, saved, presets)
    return start


def require_nothing_lost(path: Path, saved: object, presets: Sequence[object]) -> None:
    """Raise unless the calibration that is about to be replaced is only a preset."""
    if saved not in presets:
        raise FileError(
            f"{path}: has a calibration that would be lost. Leave out --calibration to go on "
            "from it, choose another --out, or delete it."
        )


def saved_path(robot: RobotDescription, bus: str = "arduino") -> Path:
    """The default path at which `thenar hw calibrate` saves this robot's calibration."""
    parts = [robot.name, *[robot.dimensions.side] * robot.has_hand]
    parts += ["on-stewart"] * (robot.has_hand and robot.has_platform) + [bus] * (bus != "arduino")
    return config_folder() / f"{'-'.join(parts)}.toml"


def output_number(text: str) -> int:
    match = re.fullmatch(r"(d|pca)([0-9]{1,2})", text.strip().lower())
    if match and int(match[2]) in (range(2, 14) if match[1] == "d" else range(PCA_CHANNELS)):
        return int(match[2]) + PCA_OUTPUT * (match[1] == "pca")
    raise InvalidValueError(f"the output {text!r} is none of D2 to D13 and PCA0 to PCA31")


def slew_for(actuator: Actuator, pulse_us: tuple[int, int], position: tuple[float, float]) -> int:
    gearing = abs((pulse_us[1] - pulse_us[0]) / (position[1] - position[0]) / actuator.file_unit)
    return min(math.ceil(SLEW_MARGIN * actuator.speed * CONTROL_DT * gearing), 2200)


def _preset(robot: RobotDescription, preset: str) -> Calibration:
    names, fingers = robot.actuator_names, _inmoov_order(robot)
    capacity, outputs = (MAX_CHANNELS, "channels") if preset == "original" else (PINS, "pins")
    if len(names) > capacity:
        raise InvalidValueError(
            f"this robot has {len(names)} servos, and there are {capacity} {outputs}"
        )
    if preset == "inmoov" and not fingers:
        raise InvalidValueError(
            "the preset 'inmoov' is for a hand with one servo for each of five digits, and no "
            f"other. This robot has: {', '.join(names)}."
        )
    original = [*_ORIGINAL] if set(names) & set(_ORIGINAL) else []
    if len({*original, *names}) > PCA_CHANNELS:
        original = [name for name in original if name in names]
    wired = {"original": original, "inmoov": fingers}.get(preset, [])
    wired += [name for name in names if name not in wired]
    channels = {}
    for actuator in robot.actuators:
        (pulses, ends), index = _nominal_ends(actuator), wired.index(actuator.name)
        if preset == "inmoov" and index < len(DIGITS):
            low, high = (round(limit / actuator.file_unit, 3) for limit in actuator.limits)
            pulses, ends = _INMOOV_US, (low, high)
        elif actuator.name == _REVERSED:
            mirror = round(2 * _SHORTEST_US + PULSE_SPAN_US)
            pulses = mirror - pulses[0], mirror - pulses[1]
        output = f"PCA{index}" if preset == "original" else f"D{index + 2}"
        channels[actuator.name] = Channel(output, pulses, ends, slew_for(actuator, pulses, ends))
    return Calibration(channels)


def _inmoov_order(robot: RobotDescription) -> list[str]:
    """The hand's servos from thumb to pinky if there is exactly one per digit, or else none."""
    if not robot.has_hand or robot.hand_slice.stop != len(DIGITS) or len(robot.actuators) > PINS:
        return []
    names = [digit.actuators[0] for digit in digits_of(robot) if len(digit.actuators) == 1]
    return names if len(set(names)) == len(DIGITS) else []


def _nominal_ends(actuator: Actuator) -> tuple[tuple[int, int], tuple[float, float]]:
    """Default pulses and positions at the ends. A tendon starts at 0°; others centre on 90°."""
    low, high = actuator.limits
    travel = (
        actuator.travel if actuator.linear else min(actuator.travel, math.pi / actuator.gearing)
    )
    span = min(high - low, travel)
    ends = round(low / actuator.file_unit, 3), round((low + span) / actuator.file_unit, 3)
    if actuator.linear:
        return _LINEAR_US, ends
    width = PULSE_SPAN_US * span * actuator.gearing / math.pi
    start = _SHORTEST_US + (0 if actuator.pulleys else (PULSE_SPAN_US - width) / 2)
    return (round(start), round(start + width)), ends
