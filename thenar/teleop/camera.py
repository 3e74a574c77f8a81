"""Converts a live camera's hand landmarks to robot poses."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array
from thenar.core.checks import callback
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots import load_robot
from thenar.robots.catalog import RobotLike
from thenar.robots.hand_model import palm_frame
from thenar.teleop.landmarks import MEMORY, as_floats, handedness, has_palm, proportion_error
from thenar.teleop.live import TrackingLostError
from thenar.teleop.readers.sides import CLEAR_HANDEDNESS, SIDE_SIGNS
from thenar.teleop.readers.units import SCRAMBLED, Scale, check_scale, guess_scale
from thenar.teleop.retarget import Retargeter
from thenar.teleop.wrists import wrist_angles


class HandTracker:
    """Converts each camera frame's hand landmarks to a robot's task values.

    Call it with MediaPipe's landmarks, shape (21, 3), (63,) or (21, 2). It returns task values in
    radians, shape (actuators,). The palm's orientation in the first frame counts as a level wrist.
    Given None, NaN or points without a hand's proportions, it raises `TrackingLostError`.

    Args:
        robot: A robot's name, file or description.
        hand: The hand that the landmarks show, "right" or "left". By default it is inferred.
        units: The landmarks' units: "metres", "pixels", "image" or "stretched". By default they are
            inferred from the first frame.
        aspect: The ratio of the image's width to its height, such as 1.78 or "16:9". It applies
            only to the units "image".
        signs: Whether shapes near ASL's are pulled towards their clearest form, as in `Retargeter`.
        say: Called with a sentence for each thing that is inferred.

    Attributes:
        inputs: The names of a frame's 63 numbers, "x0" to "z20", for the header of a log.
    """

    inputs = tuple(f"{axis}{point}" for point in range(21) for axis in "xyz")
    gives_way = True
    """Tells `teleoperate` to avoid collisions between digits on the way from pose to pose."""

    def __init__(
        self,
        robot: RobotLike = "parloma",
        *,
        hand: str | None = None,
        units: str | None = None,
        aspect: float | str | None = None,
        signs: bool = True,
        say: Callable[[str], object] = lambda _: None,
    ) -> None:
        if hand is not None:
            require_choice("hand", hand, SIDE_SIGNS)
        aspect = check_scale(units, aspect)
        callback("say", say, optional=False)
        self._robot, self._retarget = load_robot(robot), Retargeter(robot, signs=signs)
        self._stated, self._scale_options, self._say = hand, (units, aspect), say
        self._scale: Scale | None = None
        self._level: Array | None = None
        self._side, self._evidence = hand, 0.0

    def __call__(self, landmarks: ArrayLike | None) -> Array:
        frame, robot = _one_frame(landmarks), self._robot
        if not has_palm(frame)[0]:
            raise TrackingLostError("no hand is in view.")
        scale, notes = (
            (self._scale, []) if self._scale else guess_scale(frame, *self._scale_options)
        )
        frame = scale.undo(frame)
        if not has_palm(frame)[0] or proportion_error(frame)[0] > SCRAMBLED:
            raise TrackingLostError("the points do not have a hand's proportions.")
        self._scale = scale
        for note in notes:
            self._say(note)
        side, values = self._side_of(frame[0]), np.zeros(len(robot.actuators))
        values[robot.hand_slice] = self._retarget(frame[0], side)
        if robot.has_wrist:
            self._level = palm_frame(frame[0]) if self._level is None else self._level
            turn = wrist_angles(frame[0], self._level, side, robot.dimensions.side)
            values[robot.wrist_slice] = turn
        return values

    def _side_of(self, hand: Array) -> str:
        """Infer which hand this is from a running average, and announce any change."""
        self._evidence = MEMORY * self._evidence + float(handedness(hand))
        side = "right" if self._evidence >= 0 else "left"
        if side != self._side and not self._stated:
            self._side = side
            self._say(f"Reading this as a {side} hand. --hand overrides that.")
        elif side != self._side == self._stated and abs(self._evidence) > 10 * CLEAR_HANDEDNESS:
            self._side = side
            self._say(
                f"This has the shape of a {side} hand, so as a {self._stated} one its fingers may "
                "bend backwards. If the picture is mirrored, leave out --hand."
            )
        return self._stated or side


def _one_frame(landmarks: ArrayLike | None) -> Array:
    """The landmarks as shape (1, 21, 3). They are NaN if no hand was given."""
    points = as_floats("landmarks", () if landmarks is None else landmarks)
    if not points.size or np.isnan(points).all():
        return np.full((1, 21, 3), np.nan)
    if points.shape == (21, 2):
        points = np.column_stack([points, np.zeros(21)])
    if points.squeeze().shape not in ((21, 3), (63,)):
        raise InvalidValueError(f"landmarks has shape {points.shape}, and needs one hand's (21, 3)")
    return points.reshape(1, 21, 3)
