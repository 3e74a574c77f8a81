"""From a camera's landmarks, as they come, to a robot's pose."""

from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import require_choice
from thenar.robots import load_robot
from thenar.robots.catalog import RobotLike
from thenar.robots.hand_model import palm_frame
from thenar.teleop.landmarks import has_palm, rightness
from thenar.teleop.live import TrackingLostError
from thenar.teleop.readers.units import Scale, check_scale, guess_scale
from thenar.teleop.retarget import Retargeter
from thenar.teleop.wrists import wrist_angles

MEMORY = 0.97
"""The part of the evidence for left or right that is kept from one reading to the next."""


class HandTracker:
    """Call it with landmarks (21, 3), and it gives the robot's task values.

    The wrist is level where the palm was first seen. `hand`, `units` and `aspect` are as for
    `read_recording`, and `say` is told what is inferred in their place.
    """

    inputs = tuple(f"{axis}{point}" for point in range(21) for axis in "xyz")

    def __init__(
        self,
        robot: RobotLike = "parloma",
        *,
        hand: str | None = None,
        units: str | None = None,
        aspect: float | None = None,
        say: Callable[[str], object] = lambda _: None,
    ) -> None:
        if hand is not None:
            require_choice("hand", hand, ("right", "left"))
        check_scale(units, aspect)
        self._robot, self._retarget = load_robot(robot), Retargeter(robot)
        self._stated, self._given, self._say = hand, (units, aspect), say
        self._scale: Scale | None = None
        self._level: Array | None = None
        self._side, self._evidence = hand, 0.0

    def __call__(self, landmarks: Array) -> Array:
        frame, robot = np.reshape(landmarks, (1, 21, 3)), self._robot
        if has_palm(frame)[0]:
            if self._scale is None:
                self._scale, notes = guess_scale(frame, *self._given)
                for note in notes:
                    self._say(note)
            frame = self._scale.undo(frame)
        if not has_palm(frame)[0]:
            raise TrackingLostError("no hand is in view.")
        side, values = self._stated or self._inferred(frame[0]), np.zeros(len(robot.actuators))
        values[robot.hand_slice] = self._retarget(frame[0], side)
        if robot.has_wrist:
            self._level = palm_frame(frame[0]) if self._level is None else self._level
            turn = wrist_angles(frame[0], self._level, side, robot.dimensions.side)
            values[robot.wrist_slice] = turn
        return values

    def _inferred(self, hand: Array) -> str:
        self._evidence = MEMORY * self._evidence + float(rightness(hand))
        side = "right" if self._evidence >= 0 else "left"
        if side != self._side:
            self._side = side
            self._say(f"Reading this as a {side} hand. --hand overrides that.")
        return side
