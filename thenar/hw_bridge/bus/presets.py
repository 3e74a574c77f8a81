"""Bus calibrations of open-source hands, taken from their makers' own programs."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from msgspec.structs import replace

from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.bus.calibration import BusCalibration, BusServo, nominal_ends
from thenar.hw_bridge.bus.models import DEFAULT_MODEL, MODELS, Bus, ServoModel
from thenar.robots import RobotDescription
from thenar.robots.assembly import Actuator

DEFAULT_BAUD = 1_000_000
DEFAULT_CAP = 0.7
"""The current limit as a fraction of stall. An STS3215 cuts out after 2 s above 0.8.

At this limit it can hold a grasp.
"""

_ORCA_IDS = {  # from orca_core, for version 1 and either side; a negative ID is reversed
    **{"thumb_mcp": -4, "thumb_abd": -3, "thumb_pip": -1, "thumb_dip": -2},
    **{"index_abd": 14, "index_mcp": -15, "index_pip": -16},
    **{"middle_abd": 13, "middle_mcp": -8, "middle_pip": -9},
    **{"ring_abd": -5, "ring_mcp": -7, "ring_pip": -6},
    **{"pinky_abd": 12, "pinky_mcp": -10, "pinky_pip": -11, "wrist": -17},
}


def _direct(actuator: Actuator, number: int, model: ServoModel) -> BusServo:
    return BusServo(number, model.name, *nominal_ends(actuator, model))


def _leap(actuator: Actuator, model: str = "xc330-m288", cap: int = 550) -> BusServo | None:
    if actuator.name not in map(str, range(16)):
        return None
    share = 0.75 if actuator.name in ("0", "4", "8") else 1.0  # the fingers' abduction
    servo = _direct(actuator, int(actuator.name), MODELS[model])
    return replace(servo, current_ma=cap, p_gain=round(600 * share), d_gain=round(200 * share))


def _amazing_hand(actuator: Actuator) -> BusServo | None:
    match = re.fullmatch("finger([1-4])_motor([12])", actuator.name)
    return match and _direct(actuator, 2 * int(match[1]) - 2 + int(match[2]), MODELS["scs0009"])


def _orca(actuator: Actuator) -> BusServo | None:
    joint = re.sub("^(right|left)_", "", actuator.name)
    if not (number := _ORCA_IDS.get(joint)):
        return None
    wrist = joint == "wrist"
    servo = _direct(actuator, abs(number), MODELS["xc430-w240" if wrist else "xc330-t288"])
    steps = servo.steps if number > 0 else (4096 - servo.steps[0], 4096 - servo.steps[1])
    return replace(servo, steps=steps, current_ma=None if wrist else 400, nominal=True)


@dataclass(frozen=True)
class BusPreset:
    bus: Bus
    baud: int
    servo: Callable[[Actuator], BusServo | None]
    """Gives an actuator's servo, or None if this hand has no such actuator."""
    count: int
    """How many servos the hand has."""
    names: str
    """The actuators' names, for an error message."""

    def fits(self, robot: RobotDescription) -> bool:
        return all(map(self.servo, hand := robot.actuators[robot.hand_slice])) and (
            len(hand) == self.count
        )


_LEAP_NAMES = "0 to 15"
PRESETS = {
    "leap": BusPreset("dynamixel", 4_000_000, _leap, 16, _LEAP_NAMES),
    "leap-lite": BusPreset(
        "dynamixel", 4_000_000, lambda each: _leap(each, "xl330-m288", 350), 16, _LEAP_NAMES
    ),
    "amazing-hand": BusPreset(
        "feetech", 1_000_000, _amazing_hand, 8, "finger1_motor1 to finger4_motor2"
    ),
    "orca": BusPreset("dynamixel", 3_000_000, _orca, 17, "right_wrist, right_thumb_mcp and so on"),
}


def preset_calibration(name: str, robot: RobotDescription) -> BusCalibration:
    """A preset's calibration for this robot. A mount's servos take the IDs after the hand's."""
    preset = PRESETS[name]
    if not preset.fits(robot):
        raise InvalidValueError(
            f"the preset {name!r} is for that hand's own model file, whose {preset.count} "
            f"actuators are {preset.names}. This robot has: {', '.join(robot.actuator_names)}."
        )
    hand = robot.actuators[robot.hand_slice]
    servos = {each.name: servo for each in hand if (servo := preset.servo(each))}
    first = max(servo.id for servo in servos.values()) + 1
    servos |= _in_order(robot.actuators[len(hand) :], first, preset.bus)
    return BusCalibration(preset.bus, preset.baud, servos)


def default_calibration(bus: Bus, robot: RobotDescription) -> BusCalibration:
    """IDs from 1 in the order of the actions, on XL330s or STS3215s."""
    return BusCalibration(bus, DEFAULT_BAUD, _in_order(robot.actuators, 1, bus))


def _in_order(actuators: tuple[Actuator, ...], first: int, bus: Bus) -> dict[str, BusServo]:
    servos = {}
    for number, actuator in enumerate(actuators, first):
        model = _named_model(actuator, bus) or DEFAULT_MODEL[bus]
        # An SCS can be capped only in its EEPROM, which is written only when asked.
        cap = None if model.series == "scs" else round(DEFAULT_CAP * model.stall_ma)
        servos[actuator.name] = replace(_direct(actuator, number, model), current_ma=cap)
    return servos


def _named_model(actuator: Actuator, bus: Bus) -> ServoModel | None:
    """The servo model that the robot file names, if it belongs to this bus."""
    name = getattr(actuator.servo, "model", None)
    model = MODELS.get(name or "") or MODELS.get(f"{name}-m288")
    return model if model and model.bus == bus else None
