"""Playing a recorded hand on a robot."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action
from thenar.core.errors import InvalidValueError
from thenar.robots import Robot
from thenar.robots.description import CONTROL_DT
from thenar.teleop.landmarks import has_palm, infer_side
from thenar.teleop.retarget import Retargeter
from thenar.teleop.wrists import usual_orientation, wrist_angles

LEAD_FRAMES = 25
"""Servo frames given to reach the first pose and to settle into the last."""


def follow(
    robot: Robot,
    landmarks: ArrayLike,
    *,
    fps: float = 30.0,
    side: str | None = None,
    wrist: bool = True,
    on_frame: Callable[[], object] | None = None,
) -> Action:
    """Copy a recorded hand (frames, 21, 3), and return the action for each frame.

    If `wrist`, one turns as the palm does from its mean orientation. Where the recording has lost
    the hand, the robot holds its last pose. `on_frame` is called after each 20 ms servo frame.
    """
    points, description = np.asarray(landmarks, dtype=np.float64), robot.description
    if points.ndim != 3 or points.shape[1:] != (21, 3):
        raise InvalidValueError(f"landmarks has shape {points.shape}, and needs (frames, 21, 3)")
    if not 1 <= fps <= 1000:
        raise InvalidValueError(f"fps is {fps}, and must be from 1 to 1000")
    seen = has_palm(points)
    if not seen.any():
        raise InvalidValueError("no frame of the recording shows a hand")
    hands = points[seen]
    side, values = side or infer_side(hands), np.zeros((len(hands), len(robot.actions.names)))
    values[:, description.hand_slice] = Retargeter(description)(hands, side)
    if wrist and description.has_wrist:
        turns = wrist_angles(hands, usual_orientation(hands), side, description.dimensions.side)
        values[:, description.wrist_slice] = turns
    held = np.maximum(np.cumsum(seen) - 1, 0)
    actions: Action = np.array([robot.actions.from_task(row) for row in values])[held]

    frames = np.arange(len(actions))
    ticks = (
        np.arange(-LEAD_FRAMES, int(frames[-1] / fps / CONTROL_DT) + LEAD_FRAMES) * CONTROL_DT * fps
    )
    for action in np.column_stack([np.interp(ticks, frames, column) for column in actions.T]):
        robot.send(action)
        if on_frame:
            on_frame()
    return actions
