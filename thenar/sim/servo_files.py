"""Reads and writes the files of identified servo parameters from `thenar hw identify`.

Format 1 has a table for each servo. Format 2 may also name the model that they share.
"""

import dataclasses
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta, Struct
from msgspec.structs import replace

from thenar.core.checks import file_path, is_file
from thenar.core.documents import TomlTable, convert, entry_error, read_document, write_document
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.core.files import PathLike
from thenar.robots import RobotDescription
from thenar.robots.catalog import describe
from thenar.robots.servos import SERVO_NAMES, Servo, named_servo, servo_table
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.servo_law import has_model

FORMAT = 2
Factor = Annotated[float, Meta(ge=0, le=10)]


class ServoFit(Struct, frozen=True):
    """One servo's identified parameters, where position = gain × command + offset.

    Units are seconds and degrees, or millimetres for a linear actuator.
    """

    gain: Annotated[float, Meta(ge=-3, le=3)]
    offset: Annotated[float, Meta(ge=-500, le=500)]
    speed: Annotated[float, Meta(gt=0, le=10_000)]
    backlash: Annotated[float, Meta(ge=0, le=100)]
    """The total play from edge to edge, including the dead band."""
    latency: Annotated[float, Meta(ge=0, le=1)]


class MotorFit(ServoFit, frozen=True):
    """A modelled servo's fit, with factors on the model's torque, loop gain and friction."""

    strength: Factor = 1.0
    stiffness: Factor = 1.0
    friction: Factor = 1.0


class _ServoFile(Struct):
    servos: dict[str, MotorFit]
    servo: Servo | None = None


def write_servos(path: PathLike, servos: dict[str, ServoFit], model: Servo | None = None) -> None:
    """Write a servo file. If all servos are ideal it has format 1, which older releases read."""
    table: TomlTable = {"servos": servos} if servos or not model else {}
    if model or any(isinstance(fit, MotorFit) for fit in servos.values()):
        table = {"format": FORMAT} | ({"servo": model} if model else {}) | table
    write_document(path, msgspec.to_builtins(table))


def _read(source: PathLike) -> _ServoFile:
    """Read a servo file. A model's name is treated as a file that holds only that model."""
    if isinstance(source, str) and source in SERVO_NAMES:
        return _ServoFile({}, named_servo(source))
    path = file_path("servos", source, "a .toml file or a servo's name")
    if isinstance(source, str) and not is_file(path) and not source.lower().endswith(".toml"):
        raise InvalidValueError(
            unknown_choice("servo", source, SERVO_NAMES) + " Or give a .toml file."
        )
    table = given = read_document(path, FORMAT)
    if "servo" in given:
        try:
            table = {"servos": {}} | given | {"servo": servo_table(given["servo"])}
        except InvalidValueError as error:
            raise entry_error(path, ("servo", "model"), str(error), given) from error
    return convert(table, _ServoFile, path, given=given)


def read_model(source: PathLike) -> Servo | None:
    """The servo model with this name, or the one in this servo file, if it has one."""
    return _read(source).servo


def with_servo_model(robot: RobotDescription, servos: PathLike | Servo | None) -> RobotDescription:
    """A copy of the robot in which every rotary servo is replaced by the given model.

    Args:
        robot: The robot's description.
        servos: A servo, a model's name, or a servo file. A file with no model changes nothing.
    """
    servo = servos if isinstance(servos, Servo) else read_model(servos) if servos else None
    if servo is None or _has_only(robot, servo):
        return robot
    if hand := robot.imported:  # ideal servos need a spring to yield, but motors do not
        actuators = tuple(
            each if each.linear else dataclasses.replace(each, servo=servo, stiffness=0.0)
            for each in hand.assembly.actuators
        )
        assembly = dataclasses.replace(hand.assembly, actuators=actuators)
        hand = dataclasses.replace(hand, digest=f"{hand.digest} {servo}", assembly=assembly)
    return describe(robot.name, replace(robot.dimensions, servo=servo), hand)


def _has_only(robot: RobotDescription, servo: Servo) -> bool:
    return all(each.linear or each.servo == servo for each in robot.actuators)


def read_servos(path: PathLike, robot: RobotDescription) -> RandomizationSample:
    """A servo file as a sample relative to `robot`. Servos that it omits stay nominal."""
    file = _read(path)
    if file.servo and not _has_only(robot, file.servo):
        raise InvalidValueError(
            f"{path} has another servo than the robot {robot.name!r}. Put the same [servo] table "
            "in the robot's file."
        )
    gain, speed, strength, stiffness, friction = np.ones((5, len(robot.actuators)))
    offset, backlash, latency = np.zeros((3, len(robot.actuators)))
    for name, fit in file.servos.items():
        if name not in robot.actuator_names:
            raise entry_error(
                path, ("servos", name), unknown_choice("actuator", name, robot.actuator_names)
            )
        actuator = robot.actuators[k := robot.actuator_names.index(name)]
        if not has_model(actuator) and (fit.stiffness, fit.friction) != (1, 1):
            cause = f"{name} has a stiffness or a friction, which only a servo with a model takes."
            raise entry_error(path, ("servos", name), cause)
        share = actuator.file_unit / actuator.travel
        gain[k], offset[k], latency[k] = fit.gain, fit.offset * share, fit.latency
        speed[k] = fit.speed * actuator.file_unit / actuator.speed
        backlash[k] = fit.backlash * share - actuator.servo.dead_band / actuator.servo.travel
        strength[k], stiffness[k], friction[k] = fit.strength, fit.stiffness, fit.friction
    return RandomizationSample(
        servo_gain=gain,
        servo_offset=offset,
        servo_speed=speed,
        backlash=backlash,
        latency=latency,
        servo_strength=strength,
        servo_stiffness=stiffness,
        servo_friction=friction,
    )
