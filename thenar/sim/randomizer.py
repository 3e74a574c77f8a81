"""Domain randomisation: draws samples from the ranges that a user gives as ``randomize``."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from thenar.core.arrays import Array, finite
from thenar.core.errors import InvalidValueError, require_choice
from thenar.core.files import PathLike
from thenar.robots import RobotDescription
from thenar.robots.servo_catalog import CATALOG
from thenar.robots.servos import SERVO_NAMES
from thenar.sim.randomization_sample import NOMINAL, RandomizationSample
from thenar.sim.servo_files import read_servos
from thenar.sim.servo_law import has_model

Randomize = bool | Mapping[str, Any] | PathLike | None


@dataclass(frozen=True)
class Quantity:
    """One quantity that can be randomised."""

    default: tuple[float, float]
    """The range under ``randomize=True``. Assumed."""
    allowed: tuple[float, float]
    each_servo: bool = False
    constant: str | None = None
    """The servo catalogue's constant that this scales. If assumed, the range is `IF_ASSUMED`."""
    worse_direction: Literal["more", "less", "either", "spread"] = "more"
    """Which direction from nominal is worse. "spread" means that servos differ from each other."""


QUANTITIES = {
    "mass": Quantity((0.8, 1.25), (0.1, 10.0), worse_direction="either"),
    "friction": Quantity((0.7, 1.3), (0.0, 5.0), worse_direction="either"),
    "tendon_slack": Quantity((0.0, 0.04), (0.0, 1.0), each_servo=True),
    "servo_strength": Quantity((0.8, 1.1), (0.0, 3.0), each_servo=True, worse_direction="less"),
    "servo_offset": Quantity(
        (-0.008, 0.008), (-0.2, 0.2), each_servo=True, worse_direction="spread"
    ),
    "backlash": Quantity((0.0, 0.004), (0.0, 0.2), each_servo=True),
    "latency": Quantity((0.0, 0.04), (0.0, 1.0)),
    "sensor_noise": Quantity((0.0, 0.004), (0.0, 0.5)),
    "servo_gain": Quantity((0.99, 1.01), (-3.0, 3.0), each_servo=True, worse_direction="spread"),
    "servo_speed": Quantity((0.9, 1.1), (0.01, 4.0), each_servo=True, worse_direction="less"),
}
MOTOR_QUANTITIES = {
    "servo_friction": Quantity((0.8, 1.25), (0.0, 5.0), True, "dry_friction_nm"),
    "servo_stiffness": Quantity((0.95, 1.05), (0.05, 5.0), True, "duty_per_rad", "either"),
    "supply": Quantity((0.9, 1.05), (0.0, 2.0), worse_direction="less"),
}
"""The quantities that apply only to modelled servos."""
IF_ASSUMED = (0.5, 1.5)


def servos_in(randomize: object) -> PathLike | None:
    """The servo file or servo model named in `randomize`, if there is one."""
    if isinstance(randomize, Mapping):
        return randomize.get("servos") or None
    if isinstance(randomize, str | os.PathLike):
        return randomize if randomize in SERVO_NAMES or _is_toml(randomize) else None
    return None


def _is_toml(path: PathLike) -> bool:
    return str(path).lower().endswith(".toml")


def quantities_of(robot: RobotDescription) -> dict[str, Quantity]:
    """The quantities that ``randomize=True`` draws for this robot."""
    return QUANTITIES | (MOTOR_QUANTITIES if any(map(has_model, robot.actuators)) else {})


def default_range(quantity: Quantity, robot: RobotDescription) -> tuple[float, float] | Array:
    """A quantity's range under ``randomize=True``: (low, high), or an array (2, actuators)."""
    if not (key := quantity.constant):
        return quantity.default
    models = [getattr(actuator.servo, "model", None) for actuator in robot.actuators]
    assumed = [model and CATALOG[model][key].source == "assumed" for model in models]
    return np.array([IF_ASSUMED if each else quantity.default for each in assumed]).T


class Randomizer:
    """Draws randomisation samples. It is falsy if every sample would be the nominal robot."""

    def __init__(self, randomize: Randomize, robot: RobotDescription) -> None:
        self._robot, self._quantities = robot, quantities_of(robot)
        if randomize is None or isinstance(randomize, bool):
            randomize = dict.fromkeys(self._quantities if randomize else (), True)
        elif not isinstance(randomize, Mapping) and servos_in(randomize):
            randomize = {"servos": randomize}
        if not isinstance(randomize, Mapping):
            raise InvalidValueError(
                f"randomize is {randomize!r}, and needs True, a servo's name, a .toml file of "
                'servos, or ranges like {"mass": (0.5, 2)}'
            )
        ranges, self._count = dict(randomize), len(robot.actuators)
        file = ranges.pop("servos", None)
        self._centre = read_servos(file, robot) if file else NOMINAL
        self._ranges = {name: self._range(name, value) for name, value in ranges.items()}

    def __bool__(self) -> bool:
        return bool(self._ranges) or self._centre is not NOMINAL

    def draw(self, random: np.random.Generator) -> RandomizationSample:
        """Draw uniformly. Changing one quantity's range does not change the others' draws."""
        values: dict[str, Any] = {}
        for name, quantity in self._quantities.items():
            nominal, centre = getattr(NOMINAL, name), getattr(self._centre, name)
            low, high = self._ranges.get(name, (nominal, nominal))
            drawn = random.uniform(low, high, self._count if quantity.each_servo else None)
            values[name] = centre * drawn if nominal else centre + drawn
        return RandomizationSample(**values)

    def _range(self, name: str, value: Any) -> tuple[float, float] | Array:
        if name in MOTOR_QUANTITIES and name not in self._quantities:
            raise InvalidValueError(
                f"{name} varies a servo's model, and this robot's servos have none. Name one, "
                f'as in {{"servos": "{SERVO_NAMES[0]}", "{name}": True}}.'
            )
        require_choice("quantity to randomize", name, [*self._quantities, "servos"])
        quantity = self._quantities[name]
        if value is True:
            return default_range(quantity, self._robot)
        ends: Any = (value, value) if np.isscalar(value) else value
        (low, high), (least, most) = finite(f"the range of {name}", ends, 2), quantity.allowed
        if not least <= low <= high <= most:
            raise InvalidValueError(
                f"{name} ranges over ({low:g}, {high:g}), and must rise within "
                f"{least:g} to {most:g}"
            )
        return float(low), float(high)
