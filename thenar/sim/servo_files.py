"""Files of identified servos, which `thenar hw identify` writes."""

from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta, Struct

from thenar.core.documents import convert, read_document, refusal, write_document
from thenar.core.errors import unknown
from thenar.core.files import PathLike
from thenar.robots import RobotDescription
from thenar.sim.randomization_sample import RandomizationSample


class ServoFit(Struct, frozen=True):
    """Position = gain × command + offset. In degrees, or millimetres for a leg, and seconds."""

    gain: Annotated[float, Meta(ge=-3, le=3)]
    offset: Annotated[float, Meta(ge=-500, le=500)]
    speed: Annotated[float, Meta(gt=0, le=10_000)]
    backlash: Annotated[float, Meta(ge=0, le=100)]
    """All the play from edge to edge, with the dead band."""
    latency: Annotated[float, Meta(ge=0, le=1)]


class _ServoFile(Struct):
    servos: dict[str, ServoFit]


def write_servos(path: PathLike, servos: dict[str, ServoFit]) -> None:
    write_document(path, msgspec.to_builtins(_ServoFile(servos)))


def read_servos(path: PathLike, robot: RobotDescription) -> RandomizationSample:
    """The robot with these servos. Those that the file leaves out are nominal."""
    servos = convert(read_document(path), _ServoFile, path).servos
    gain, speed = np.ones((2, len(robot.actuators)))
    offset, backlash, latency = np.zeros((3, len(robot.actuators)))
    for name, fit in servos.items():
        if name not in robot.actuator_names:
            raise refusal(path, ("servos", name), unknown("actuator", name, robot.actuator_names))
        actuator = robot.actuators[k := robot.actuator_names.index(name)]
        share = actuator.file_unit / actuator.travel
        gain[k], offset[k], latency[k] = fit.gain, fit.offset * share, fit.latency
        speed[k] = fit.speed * actuator.file_unit / actuator.speed
        backlash[k] = fit.backlash * share - actuator.servo.dead_band / actuator.servo.travel
    return RandomizationSample(
        servo_gain=gain, servo_offset=offset, servo_speed=speed, backlash=backlash, latency=latency
    )
