"""Plays a recorded human hand on a robot."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array
from thenar.core.checks import callback, connected, flag, number
from thenar.core.errors import InvalidValueError, require_choice
from thenar.core.tables.clocks import pauses
from thenar.robots import Robot
from thenar.robots.chain import task_values
from thenar.robots.description import CONTROL_DT
from thenar.teleop.collision_avoidance import CollisionAvoider
from thenar.teleop.landmarks import as_landmarks, has_palm, infer_side
from thenar.teleop.readers.pacing import DEFAULT_FPS, MAX_FPS, MIN_FPS
from thenar.teleop.readers.recordings import Recording
from thenar.teleop.readers.sides import SIDE_SIGNS
from thenar.teleop.retarget import Retargeter
from thenar.teleop.shortfalls import OnShortfall, ShortfallWatch
from thenar.teleop.wrists import mean_orientation, wrist_angles

LEAD_STEPS = 25
"""Control steps allowed for reaching the first pose, and again for settling into the last."""
LAG_STEPS = 22
"""Control steps by which a servo may lag. A person's fingers are faster than a hobby servo."""
MAX_SECONDS = 3600.0


def follow(
    robot: Robot,
    landmarks: ArrayLike | Recording,
    *,
    fps: float | None = None,
    side: str | None = None,
    wrist: bool = True,
    signs: bool = True,
    on_frame: Callable[[], object] | None = None,
    on_shortfall: OnShortfall = None,
) -> Action:
    """Make a robot copy a recorded human hand.

    Where the recording loses the hand or pauses, the robot holds its last pose.

    Args:
        robot: A robot with a hand, from `thenar.connect`.
        landmarks: A `Recording`, which brings its own times and side. Or an array of shape (frames,
            21, 3), with the same unit on all axes.
        fps: Recorded frames per second, evenly spaced. By default a recording's own times are used,
            or else 30.
        side: The hand that the landmarks show, "right" or "left". By default it is inferred.
        wrist: Whether the robot's wrist copies the palm's rotation from its mean orientation.
        signs: Whether shapes near ASL's are pulled towards their clearest form, as in `Retargeter`.
        on_frame: Called with no arguments after each 20 ms control step.
        on_shortfall: Called at the end with the worst `Shortfall` of each servo that did not reach
            its command. By default each becomes a warning.

    Returns:
        The normalised action for each recorded frame, shape (frames, actuators).

    Raises:
        ThenarError: If no frame shows a hand, or the recording lasts more than an hour.
    """
    connected("robot", robot)
    flag("wrist", wrist)
    if side is not None:
        require_choice("side", side, SIDE_SIGNS)
    callback("on_frame", on_frame)
    callback("on_shortfall", on_shortfall)
    times, description = frame_times(landmarks, fps), robot.description
    if isinstance(landmarks, Recording):
        side, landmarks = side or landmarks.side, landmarks.landmarks
    points = as_landmarks(landmarks)
    seen = has_palm(points)
    if not seen.any():
        raise InvalidValueError("no frame of the recording shows a hand")
    hands = points[seen]
    side, values = side or infer_side(hands), np.zeros((len(hands), len(robot.actions.names)))
    values[:, description.hand_slice] = Retargeter(description, signs=signs)(hands, side)
    if wrist and description.has_wrist:
        turns = wrist_angles(hands, mean_orientation(hands), side, description.dimensions.side)
        values[:, description.wrist_slice] = turns
    held = np.maximum(np.cumsum(seen) - 1, 0)
    return play(robot, values[held], times, on_frame, on_shortfall)


def play(
    robot: Robot,
    values: Array,
    times: Array,
    on_frame: Callable[[], object] | None = None,
    on_shortfall: OnShortfall = None,
) -> Action:
    """Interpolate task values (frames, actuators), given at `times` in seconds, and send them.

    Returns each recorded frame's action.
    """
    actions: Action = np.array([robot.actions.from_task(row) for row in values])
    # Hold the last pose before a pause, until one typical frame interval before the next pose.
    late, frames = pauses(times), np.arange(len(actions))
    if len(late):
        step = np.quantile(np.diff(times), 0.5, method="lower")
        times, frames = (
            np.insert(times, late, times[late] - step),
            np.insert(frames, late, late - 1),
        )
    ticks = np.arange(-LEAD_STEPS, control_steps(times) - LEAD_STEPS) * CONTROL_DT
    watch = ShortfallWatch(robot, LAG_STEPS)
    avoider = CollisionAvoider(robot.description, task_values(robot.description, robot.read()))
    for row in np.column_stack([np.interp(ticks, times, column) for column in values[frames].T]):
        safe = avoider(row)
        robot.send(action := robot.actions.from_task(row if safe is None else safe))
        watch.see(action)
        if on_frame:
            on_frame()
    watch.report(on_shortfall)
    return actions


def frame_times(landmarks: ArrayLike | Recording, fps: float | None) -> Array:
    """The time at which `follow` plays each recorded frame, in seconds."""
    if isinstance(landmarks, Recording):
        count, rate, times = len(landmarks.landmarks), landmarks.fps, landmarks.times
    else:
        count, rate, times = len(as_landmarks(landmarks)), DEFAULT_FPS, None
    if fps is not None:
        rate, times = number("fps", fps, MIN_FPS, MAX_FPS), None
    times = np.arange(count) / rate if times is None else times
    if count and times[-1] > MAX_SECONDS:
        raise InvalidValueError(
            f"the recording lasts {times[-1]:.0f} s, and the limit is {MAX_SECONDS:.0f} s. "
            "--fps plays its frames evenly, without any pauses."
        )
    return times


def control_steps(times: Array) -> int:
    """The number of control steps that `follow` takes for a recording with these times."""
    return int(times[-1] / CONTROL_DT + 1e-6) + 2 * LEAD_STEPS
