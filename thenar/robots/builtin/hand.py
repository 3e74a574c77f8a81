"""Builds the five-fingered hands. They share one palm, and each has its own paper's digits."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.anatomy import DIGITS
from thenar.robots.assembly import Actuator, Assembly, Joint
from thenar.robots.builtin.hand_links import HandGeometry
from thenar.robots.builtin.left_out import without_servos
from thenar.robots.builtin.servo_digits import dexterous_digit, four_joint_thumb, geared_digit
from thenar.robots.builtin.tendon_digits import inmoov_digit, tendon_digit
from thenar.robots.description import RobotDescription
from thenar.robots.dimensions import Hand, HandKind, Side
from thenar.robots.servos import Servo


def _thumb4_digit(geometry: HandGeometry, name: str, servo: Servo) -> Assembly:
    if name == "thumb":
        return four_joint_thumb(geometry, servo)
    return tendon_digit(geometry, name, servo, swings=False)


_DIGITS: dict[HandKind, Callable[[HandGeometry, str, Servo], Assembly]] = {
    "parloma": tendon_digit,
    "dexterous": dexterous_digit,
    "thumb4": _thumb4_digit,
    "group-drive": geared_digit,
    "inmoov": inmoov_digit,
}
_ORDER = ("flexion", "curl", "tip_curl", "abduction", "fold")


def build_hand(hand: Hand, side: Side, servo: Servo, mounting: Joint) -> Assembly:
    """Builds a hand with its palm on `mounting`. The flexion actuators come first."""
    geometry = HandGeometry(hand.scaled(), side)
    joined = [("palm", f"{name}_proximal") for name in DIGITS]
    joined += [(f"{name}_metacarpal", f"{name}_proximal") for name in geometry.hinges]
    joined += [("ring_metacarpal", "pinky_metacarpal"), ("palm", "pinky_metacarpal")]
    palm = Assembly((geometry.palm(mounting),), landmarks=(geometry.heel,))
    whole = Assembly.of([palm, *(_DIGITS[hand.model](geometry, name, servo) for name in DIGITS)])
    whole = without_servos(whole, hand)
    parents = {(link.joint.parent, link.name) for link in whole.links if link.joint}
    return replace(
        whole,
        actuators=tuple(sorted(whole.actuators, key=_actuator_order)),
        overlapping=(*(pair for pair in joined if pair not in parents), *whole.overlapping),
    )


def grasp_centre(hand: Hand, side: Side) -> Array:
    """Returns roughly where the thumb and fingers meet, in metres in the palm's frame."""
    across = 0.4 * hand.index.knuckle_mm[1] * (1 if side == "right" else -1)
    millimetres = 0.8 * sum(hand.middle.lengths_mm), across, hand.middle.knuckle_mm[2]
    return np.asarray(np.multiply(millimetres, hand.scale) / 1000)


def default_tip_links(robot: RobotDescription) -> frozenset[str]:
    """Returns the distal links that have the default fingertip, which a capsule fits well."""
    hand = robot.dimensions.hand
    return frozenset(f"{name}_distal" for name in DIGITS if hand and not getattr(hand, name).tip)


def _actuator_order(actuator: Actuator) -> int:
    return _ORDER.index(actuator.name.partition("_")[2])
