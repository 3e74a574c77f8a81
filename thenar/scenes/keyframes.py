"""Drives a robot through a scene's keyframes, which are in degrees and millimetres."""

from collections.abc import Callable

import numpy as np

from thenar.controllers import PlatformController, WristController
from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots import ActionMap, Robot
from thenar.robots.description import CONTROL_DT
from thenar.scenes.schema import MAX_SECONDS, SceneDrive

SETTLE_SECONDS = 0.5
"""How long a scene runs on after its last keyframe, unless it gives ``seconds``."""


def play_keyframes(
    robot: Robot, drive: SceneDrive, on_frame: Callable[[Array | None], object]
) -> None:
    """Play the keyframes, calling `on_frame` after each control step.

    With feedback the command differs from the target, so `on_frame` gets the target. Otherwise it
    gets None.
    """
    description, gain = robot.description, drive.feedback_gain
    if gain is not None and robot.actions.control != "task":
        raise InvalidValueError('feedback_gain needs control = "task"')
    wrist = gain is not None and description.has_wrist and WristController(description, gain)
    platform = (
        gain is not None and description.has_platform and PlatformController(description, gain)
    )
    for values in _interpolate(drive, robot.actions):
        if not (wrist or platform):
            robot.send(robot.actions.encode(values))
            on_frame(None)
            continue
        positions, state = values.copy(), robot.read()
        if wrist:
            part = description.wrist_slice
            positions[part] = wrist.step(values[part], state.wrist_rpy)
        if platform:
            part = description.platform_slice
            positions[part] = platform.step(values[part], state.platform_pose)
        robot.send(robot.actions.from_actuators(positions))
        on_frame(values)


def _interpolate(drive: SceneDrive, actions: ActionMap) -> Array:
    """Interpolate linearly from home through the keyframes, to a row for each control step.

    A value that a keyframe leaves out stays as it was.
    """
    times, rows = [0.0], [actions.home]
    for number, keyframe in enumerate(drive.keyframes or (), start=1):
        row = rows[-1].copy()
        for name, value in keyframe.items():
            require_choice(f"name in keyframe {number}", name, ("at", *actions.names))
            if name != "at":
                column = actions.names.index(name)
                row[column] = value / 1000 if actions.linear[column] else np.radians(value)
        if not times[-1] <= keyframe.get("at", -1) <= MAX_SECONDS - SETTLE_SECONDS:
            raise InvalidValueError(
                f"keyframe {number} needs `at`, in seconds from {times[-1]:g} to "
                f"{MAX_SECONDS - SETTLE_SECONDS:g}"
            )
        times.append(keyframe["at"])
        rows.append(row)
    count = max(round((drive.seconds or times[-1] + SETTLE_SECONDS) / CONTROL_DT), 1)
    clock = CONTROL_DT * np.arange(1, count + 1)
    return np.column_stack([np.interp(clock, times, column) for column in np.transpose(rows)])
