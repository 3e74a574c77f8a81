"""Drawing builds of a robot from the ranges that a user gives as ``randomize``."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from thenar.core.arrays import finite
from thenar.core.errors import InvalidValueError, require_choice
from thenar.core.files import PathLike
from thenar.robots import RobotDescription
from thenar.sim.randomization_sample import NOMINAL, RandomizationSample
from thenar.sim.servo_files import read_servos

Randomize = bool | Mapping[str, Any] | PathLike | None


@dataclass(frozen=True)
class Quantity:
    usual: tuple[float, float]
    """The range under ``randomize=True``. Assumed."""
    allowed: tuple[float, float]
    each_servo: bool = False


QUANTITIES = {
    "mass": Quantity((0.8, 1.25), (0.1, 10.0)),
    "friction": Quantity((0.7, 1.3), (0.0, 5.0)),
    "tendon_slack": Quantity((0.0, 0.04), (0.0, 1.0), each_servo=True),
    "servo_strength": Quantity((0.8, 1.1), (0.0, 3.0), each_servo=True),
    "servo_offset": Quantity((-0.008, 0.008), (-0.2, 0.2), each_servo=True),
    "backlash": Quantity((0.0, 0.004), (0.0, 0.2), each_servo=True),
    "latency": Quantity((0.0, 0.04), (0.0, 1.0)),
    "sensor_noise": Quantity((0.0, 0.004), (0.0, 0.5)),
    "servo_gain": Quantity((0.99, 1.01), (-3.0, 3.0), each_servo=True),
    "servo_speed": Quantity((0.9, 1.1), (0.01, 4.0), each_servo=True),
}


class Randomizer:
    """It is false if it would only ever give the robot as described."""

    def __init__(self, randomize: Randomize, robot: RobotDescription) -> None:
        if randomize is None or isinstance(randomize, bool):
            randomize = dict.fromkeys(QUANTITIES if randomize else (), True)
        elif isinstance(randomize, str | os.PathLike) and str(randomize).lower().endswith(".toml"):
            randomize = {"servos": randomize}
        if not isinstance(randomize, Mapping):
            raise InvalidValueError(
                f"randomize is {randomize!r}, and needs True, a .toml file of servos, or ranges "
                'like {"mass": (0.5, 2)}'
            )
        given, self._count = dict(randomize), len(robot.actuators)
        file = given.pop("servos", None)
        self._centre = read_servos(file, robot) if file else NOMINAL
        self._ranges = {name: _range(name, value) for name, value in given.items()}

    def __bool__(self) -> bool:
        return bool(self._ranges) or self._centre is not NOMINAL

    def draw(self, random: np.random.Generator) -> RandomizationSample:
        """Uniform. Changing one quantity's range leaves the others' draws as they were."""
        values: dict[str, Any] = {}
        for name, quantity in QUANTITIES.items():
            nominal, centre = getattr(NOMINAL, name), getattr(self._centre, name)
            low, high = self._ranges.get(name, (nominal, nominal))
            drawn = random.uniform(low, high, self._count if quantity.each_servo else None)
            values[name] = centre * drawn if nominal else centre + drawn
        return RandomizationSample(**values)


def _range(name: str, value: Any) -> tuple[float, float]:
    require_choice("quantity to randomize", name, [*QUANTITIES, "servos"])
    if value is True:
        return QUANTITIES[name].usual
    ends: Any = (value, value) if np.isscalar(value) else value
    (low, high), (least, most) = finite(f"the range of {name}", ends, 2), QUANTITIES[name].allowed
    if not least <= low <= high <= most:
        raise InvalidValueError(
            f"{name} ranges over ({low:g}, {high:g}), and must rise within {least:g} to {most:g}"
        )
    return float(low), float(high)
