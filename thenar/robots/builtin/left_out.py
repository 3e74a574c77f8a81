"""Removes servos from a built-in hand, as a robot file's `without` list asks."""

from collections.abc import Mapping
from dataclasses import replace

import msgspec
import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import vector
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.kinematics.rotations import matrix_from_rpy, rpy_from_matrix
from thenar.robots.assembly import Assembly, Link
from thenar.robots.description import RobotDescription
from thenar.robots.dimensions import Dimensions, Hand

WRIST = "wrist"
"""The name in `Hand.without` that removes the whole wrist, with its three servos."""
THUMB_FIXED_DEG = {"thumb4": 30.0}
OPPOSED_DEG = 60.0
"""The default abduction of a fixed thumb, at which it closes over the fingers and meets them."""
REPORTED_DEG, THUMB_REPORTED_DEG = 12.0, 30.0
"""How far a fixed joint may be from a sign's pose before it is reported. Assumed."""


class LeftOutError(InvalidValueError):
    """`Hand.without` names an unknown servo, or every servo."""


def fixed_angle(hand: Hand, actuator: str) -> float:
    """Returns the angle, in radians, at which a removed actuator's joints are fixed."""
    digit, _, motion = actuator.partition("_")
    if motion != "abduction":
        return 0.0
    finger = getattr(hand, digit)
    if finger.fixed_abduction_deg is not None:
        return float(np.radians(finger.fixed_abduction_deg))
    usual = THUMB_FIXED_DEG.get(hand.model, OPPOSED_DEG) * (digit == "thumb")
    return float(np.radians(np.clip(usual, *finger.abduction_deg)))


def without_wrist(dimensions: Dimensions) -> Dimensions:
    """Removes the wrist if `Hand.without` lists it.

    The entry is removed from the list too, so that `mount` can add a wrist afterwards.
    """
    if not (hand := dimensions.hand) or WRIST not in hand.without:
        return dimensions
    hand = msgspec.structs.replace(hand, without=tuple(n for n in hand.without if n != WRIST))
    return msgspec.structs.replace(dimensions, hand=hand, wrist=None)


def without_servos(assembly: Assembly, hand: Hand) -> Assembly:
    """Removes the actuators in `hand.without` from an assembly, and fixes their joints."""
    names = [actuator.name for actuator in assembly.actuators]
    for name in hand.without:
        if name not in names:
            raise LeftOutError(unknown_choice("servo to leave out", name, [*names, WRIST]))
    if not (kept := tuple(each for each in assembly.actuators if each.name not in hand.without)):
        raise LeftOutError("`without` lists every servo, and a hand needs at least one")
    angles = {
        pulley.joint: fixed_angle(hand, actuator.name)
        for actuator in assembly.actuators
        if actuator.name in hand.without
        for pulley in actuator.moves
    }
    angles |= {gear.follower: 0.0 for gear in assembly.gears if gear.leader in angles}
    return replace(
        assembly,
        links=tuple(_with_fixed_joint(link, angles) for link in assembly.links),
        actuators=kept,
        gears=tuple(gear for gear in assembly.gears if gear.follower not in angles),
    )


def _with_fixed_joint(link: Link, angles: dict[str, float]) -> Link:
    if not (joint := link.joint) or joint.name not in angles:
        return link
    turn = Rotation.from_rotvec(angles[joint.name] * np.array(joint.axis)).as_matrix()
    rpy = vector(rpy_from_matrix(matrix_from_rpy(np.array(joint.rpy)) @ turn))
    fixed = replace(joint, kind="fixed", rpy=rpy, limits=None, damping=0.0, friction=0.0)
    return replace(link, joint=fixed, rotor_inertia=0.0)


def servos_needed_for(robot: RobotDescription, pose_deg: Mapping[str, float]) -> list[str]:
    """Returns the removed servos whose joints are fixed far from the angles that a pose needs.

    Args:
        robot: Any robot.
        pose_deg: Degrees, by the names of the whole hand's actuators. The others are at zero.
    """
    if not (hand := robot.dimensions.hand):
        return []
    errors = {n: np.degrees(fixed_angle(hand, n)) - pose_deg.get(n, 0.0) for n in hand.without}
    return [
        name
        for name, error in errors.items()
        if abs(error) > (THUMB_REPORTED_DEG if name.startswith("thumb") else REPORTED_DEG)
    ]
