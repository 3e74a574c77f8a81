"""Choosing a bus calibration: a preset, a file, or the one that was saved."""

import os
from pathlib import Path

from thenar.core.checks import file_path, is_file
from thenar.core.documents import convert, entry_error, read_document
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.core.files import PathLike
from thenar.hw_bridge.bus.calibration import BusCalibration, nominal_ends
from thenar.hw_bridge.bus.models import BUSES, Bus
from thenar.hw_bridge.bus.presets import PRESETS, default_calibration, preset_calibration
from thenar.hw_bridge.calibration import (
    Calibration,
    implausible,
    require_entry,
    require_nothing_lost,
    saved_path,
)
from thenar.robots import RobotDescription

BusCalibrationLike = str | PathLike | BusCalibration


def bus_of(source: str | PathLike | None) -> Bus | None:
    """The kind of bus that a preset or a file is for, or None if it is not a bus calibration."""
    if source in PRESETS:
        return PRESETS[str(source)].bus
    named = read_document(source).get("bus") if source and is_file(source) else None
    return next((bus for bus in BUSES if bus == named), None)


def load_bus_calibration(
    source: BusCalibrationLike | Calibration, robot: RobotDescription, bus: Bus
) -> BusCalibration:
    """Load a calibration from a file or a preset, and check it against the robot and the bus."""
    if isinstance(source, Calibration):
        raise InvalidValueError(f"the calibration is an Arduino's, and the bus is {bus}")
    if isinstance(source, BusCalibration):
        calibration, source = source, "the calibration"
    elif file_path("calibration", source, "a .toml file or a preset's name") in PRESETS:
        calibration = preset_calibration(str(source), robot)
    elif Path(source).suffix or os.path.exists(source):  # noqa: PTH110 (a long name raises)
        if "channels" in (table := read_document(source)):
            raise entry_error(source, (), f"is an Arduino's calibration, and the bus is {bus}.")
        calibration = convert(table, BusCalibration, source)
    else:
        presets = [name for name, preset in PRESETS.items() if preset.bus == bus]
        raise InvalidValueError(
            unknown_choice(f"{bus} calibration", source, presets) + " Or give a .toml file."
        )
    if calibration.bus != bus:
        raise entry_error(
            source, ("bus",), f"is for {calibration.bus} servos, and the bus is {bus}."
        )
    for actuator in robot.actuators:
        require_entry(source, "servos", calibration.servos, actuator.name, robot)
        servo, keys = calibration.servos[actuator.name], ("servos", actuator.name, "position")
        steps, ends = nominal_ends(actuator, servo.kind)
        nominal = (ends[1] - ends[0]) / (steps[1] - steps[0]) * abs(servo.steps[1] - servo.steps[0])
        if cause := implausible(keys, servo.position, nominal, actuator, "steps"):
            raise entry_error(source, keys, cause)
    return calibration


def chosen_bus_calibration(
    robot: RobotDescription, bus: Bus, given: BusCalibrationLike | Calibration | None
) -> BusCalibration:
    """`given`, or else the saved calibration, or else IDs from 1 in the order of the actions."""
    saved = saved_path(robot, bus)
    if given or saved.exists():
        return load_bus_calibration(given or saved, robot, bus)
    return default_calibration(bus, robot)


def default_calibration_note(robot: RobotDescription, bus: Bus) -> str:
    """A message that says what is assumed without a calibration, and what to do about it."""
    models = {servo.model: 0 for servo in default_calibration(bus, robot).servos.values()}
    fitting = [name for name, preset in PRESETS.items() if preset.bus == bus and preset.fits(robot)]
    preset = f", or name the preset {' or '.join(fitting)}" if fitting else ""
    return (
        f"its servos are taken to be {' and '.join(models)}, with IDs from 1 in the order of the "
        f"actions and home in the middle of their range. Run `thenar hw calibrate`{preset}."
    )


def starting_bus_calibration(
    path: Path, given: str | None, robot: RobotDescription, bus: Bus, *, whole: bool
) -> BusCalibration:
    """The counterpart of `starting_calibration` for bus servos."""
    saved = load_bus_calibration(path, robot, bus) if path.is_file() else None
    default = default_calibration(bus, robot)
    if not given:
        return saved or default
    start = load_bus_calibration(given, robot, bus)
    if saved and saved != start and not whole:
        presets = [preset_calibration(name, robot) for name in PRESETS if PRESETS[name].fits(robot)]
        require_nothing_lost(path, saved, [default, *presets])
    return start
