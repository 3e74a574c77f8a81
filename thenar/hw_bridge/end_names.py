"""Describes the ends of an actuator's range in words, from its motion rather than its name."""

from functools import lru_cache

import numpy as np

from thenar.core.arrays import Array
from thenar.robots import RobotDescription
from thenar.robots.anatomy import DIGITS
from thenar.robots.assembly import Actuator
from thenar.robots.hand_model import HandModel, digits_of, palm_frame

_HEEL, _PINKY_KNUCKLE = 0, 17
_VISIBLE_MOVE = 0.005
"""Metres that a tip must move for a person to tell which way."""


@lru_cache(maxsize=64)
def end_names(robot: RobotDescription, actuator: Actuator) -> tuple[str, str]:
    """Phrases that tell a person how to move an actuator to its lower end and to its upper."""
    index = robot.actuators.index(actuator)
    if actuator.linear:
        return "until it is retracted", "until it is extended"
    if index in range(robot.wrist_slice.start, robot.wrist_slice.stop):
        return "fully clockwise seen from the hand", "fully anticlockwise"
    if not robot.has_hand:
        return "to its lower limit", "to its upper limit"
    model, poses = HandModel(robot), np.tile(robot.home[robot.hand_slice], (2, 1))
    # Probe near home, since a digit that turns far curls back the other way.
    poses[:, index] = np.clip(poses[0, index] + np.array([-0.3, 0.3]), *actuator.limits)
    before, after = model.landmarks(poses)
    owners = [each.name for each in digits_of(robot) if actuator.name in each.actuators]
    if not owners:  # the hand's own wrist, or a folding palm
        tips = np.linalg.norm(after - before, axis=1)[4::4]
        return _describe_by_palm_axis(
            before, after, 4 + 4 * int(tips.argmax()), "the fingers", robot
        )
    tip, digit = 4 + 4 * DIGITS.index(owners[0]), f"the {owners[0]}"
    digit += "" if owners[0] == "thumb" else " finger"
    if actuator.pulleys:
        ends = f"until {digit} is just open", f"until {digit} is closed"
        poses[:, index] = actuator.limits
        hands = model.landmarks(poses)
        reach = np.linalg.norm(
            hands[:, tip] - hands[:, _PINKY_KNUCKLE if tip == 4 else _HEEL], axis=1
        )
        return ends if reach[1] < reach[0] else (ends[1], ends[0])
    if np.linalg.norm(after[tip] - before[tip]) < _VISIBLE_MOVE:  # it only rolls a straight digit
        bent = np.tile((model.anatomy.opened + model.anatomy.closed) / 2, (2, 1))
        bent[:, index] = poses[:, index]
        (before, after), digit = model.landmarks(bent), f"{digit}, half bent,"
    return _describe_by_palm_axis(before, after, tip, digit, robot)


def _describe_by_palm_axis(
    before: Array, after: Array, tip: int, what: str, robot: RobotDescription
) -> tuple[str, str]:
    """Describe the two ends by the palm axis along which the tip moves most."""
    front, across, along = (after[tip] - before[tip]) @ palm_frame(before)
    front *= 1 if robot.dimensions.side == "right" else -1
    _, forwards, back, forth = max(
        (abs(front), front > 0, "towards the back of the hand", "towards the palm's side"),
        (abs(across), across > 0, "towards the little finger's edge", "towards the thumb's edge"),
        (abs(along), along > 0, "towards the wrist", "away from the wrist"),
    )
    lower, upper = (back, forth) if forwards else (forth, back)
    return f"to the end that takes {what} {lower}", f"to the end that takes {what} {upper}"
