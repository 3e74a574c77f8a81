"""Bus calibration: each actuator's servo, and the map between encoder steps and position."""

import math
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta, Struct

from thenar.core.arrays import Array
from thenar.core.documents import write_document
from thenar.core.errors import require_choice
from thenar.core.files import PathLike
from thenar.hw_bridge.bus.models import BAUDS, MAX_ID, MODELS, Bus, ServoModel
from thenar.robots.assembly import Actuator

MIN_SPAN_DEG = 2.0
"""The smallest allowed rotation of a servo between its two ends."""

Step = Annotated[int, Meta(ge=-4096, le=8191)]
Gain = Annotated[int, Meta(ge=0, le=16_383)]


class BusServo(Struct, frozen=True, omit_defaults=True):
    """One servo's ID, model and two end points, which also fix direction and gearing."""

    id: Annotated[int, Meta(ge=0, le=MAX_ID)]
    model: str
    steps: tuple[Step, Step]
    position: tuple[float, float]
    """Degrees, or millimetres for a leg, at those two steps."""
    current_ma: Annotated[int, Meta(ge=20, le=10_000)] | None = None
    """The current limit, in milliamperes."""
    p_gain: Gain | None = None
    d_gain: Gain | None = None
    """`p_gain` and `d_gain` are for Dynamixels. If None, the servo keeps its own."""
    nominal: bool = False
    """True if `steps` vary between hands and are not yet measured. It cannot then be driven."""

    def __post_init__(self) -> None:
        require_choice("model", self.model, MODELS)
        kind, (first, last) = self.kind, sorted(self.steps)
        least = math.ceil(MIN_SPAN_DEG * kind.steps_per_deg)
        if not least <= last - first <= kind.last_step:
            raise ValueError(
                f"steps is {[*self.steps]}, and must differ by {least} to {kind.last_step}"
            )
        if kind.bus == "feetech" and (first < 0 or last > kind.last_step):
            raise ValueError(
                f"steps is {[*self.steps]}, and an {self.model} has 0 to {kind.last_step}"
            )
        if self.position[0] == self.position[1]:
            raise ValueError(f"position is {[*self.position]}, and its two ends must differ")
        for gain in ("p_gain", "d_gain") if kind.bus == "feetech" else ():
            if getattr(self, gain) is not None:
                raise ValueError(f"{gain} is for Dynamixels. A Feetech keeps its own in EEPROM.")

    @property
    def kind(self) -> ServoModel:
        return MODELS[self.model]

    @property
    def cap(self) -> float:
        """`current_ma` as a share of the stall current."""
        return min((self.current_ma or math.inf) / self.kind.stall_ma, 1.0)


class BusCalibration(Struct, frozen=True):
    bus: Bus
    baud: int
    servos: dict[str, BusServo]
    max_celsius: Annotated[int, Meta(ge=30, le=100)] = 65
    """The temperature at which a servo counts as overheated. The factory limit is 70."""
    watchdog_ms: Annotated[int, Meta(ge=200, le=2540)] = 2000
    """A Dynamixel stops by itself after this long without a packet."""

    def __post_init__(self) -> None:
        if self.baud not in BAUDS[self.bus]:
            rates = ", ".join(map(str, sorted(BAUDS[self.bus])))
            raise ValueError(f"baud is {self.baud}, and {self.bus} servos take: {rates}")
        users: dict[int, str] = {}
        for name, servo in self.servos.items():
            if servo.kind.bus != self.bus:
                raise ValueError(f"{name} is an {servo.model}, which is no {self.bus} servo")
            if (other := users.setdefault(servo.id, name)) != name:
                raise ValueError(f"{name} and {other} both have the ID {servo.id}")

    def save(self, path: PathLike) -> None:
        write_document(path, msgspec.to_builtins(self))


class StepMap:
    """Converts between actuator positions and encoder steps, in the order of `actuators`."""

    def __init__(self, calibration: BusCalibration, actuators: tuple[Actuator, ...]) -> None:
        servos = [calibration.servos[actuator.name] for actuator in actuators]
        steps = np.array([servo.steps for servo in servos], dtype=float)
        ends = np.array([servo.position for servo in servos], dtype=float)
        ends *= np.array([[actuator.file_unit] for actuator in actuators])
        self._slope = np.diff(steps)[:, 0] / np.diff(ends)[:, 0]
        self._at_zero = steps[:, 0] - self._slope * ends[:, 0]
        self.low, self.high = np.sort(ends).T

    def steps(self, positions: Array) -> Array:
        return np.asarray(self._at_zero + self._slope * positions)

    def positions(self, steps: Array) -> Array:
        return np.asarray((steps - self._at_zero) / self._slope)


def nominal_slope(actuator: Actuator, model: ServoModel) -> float:
    """Encoder steps per radian or metre of the actuator, at the description's gearing."""
    if actuator.linear:  # map the stroke to half a turn, which is a hobby servo's whole travel
        return 180 / actuator.travel * model.steps_per_deg
    # A gearing that only squeezes a wide joint into a hobby servo's 180° is not needed here.
    squeezed = actuator.gearing < 1 and math.isclose(actuator.travel, np.ptp(actuator.limits))
    return math.degrees(1.0 if squeezed else actuator.gearing) * model.steps_per_deg


def nominal_ends(
    actuator: Actuator, model: ServoModel
) -> tuple[tuple[int, int], tuple[float, float]]:
    """Default steps and positions at the two ends, with home at mid-range if that fits."""
    limits = np.array(actuator.limits)
    slope = nominal_slope(actuator, model)
    steps = model.middle_step + slope * limits
    if steps[0] < 0 or steps[1] > model.last_step:
        steps += model.middle_step - steps.mean()
    reached = steps.round().clip(0, model.last_step)
    low, high = ((limits + (reached - steps) / slope) / actuator.file_unit).round(3).tolist()
    return (int(reached[0]), int(reached[1])), (low, high)
