"""Closed-loop control of the wrist's orientation and of the Stewart platform's pose."""

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite
from thenar.core.checks import number
from thenar.core.errors import InvalidValueError, UnreachableError, require_choice
from thenar.robots import RobotDescription, load_robot
from thenar.robots.description import CONTROL_DT, Actuator
from thenar.robots.stewart_drive import StewartDrive
from thenar.robots.wrist_drive import WristDrive

MAX_TRIM = 1 / 3
"""The most of an actuator's reach that feedback may add, so that a block does not wind it up."""
SPEED_SHARE = 0.8
"""Of the servos' top speed. The rest is for the feedback."""


class _PoseController:
    """Inverse kinematics, plus the integral of the measured error mapped through the Jacobian.

    The integral removes what the model does not know: servos mounted off centre, sag and slack.
    """

    def __init__(
        self, drive: WristDrive | StewartDrive, actuator: Actuator, gain: float, out_of_reach: str
    ) -> None:
        gain = number("gain", gain, 0, 1)
        require_choice("out_of_reach", out_of_reach, ("clamp", "refuse"))
        self._drive, self._gain, self._refuses = drive, gain, out_of_reach == "refuse"
        self._max_step = SPEED_SHARE * actuator.speed * CONTROL_DT
        self.reset()

    def reset(self) -> None:
        self._trim = np.zeros(len(self._drive.task_names))
        self._reference: Array | None = None

    def step(self, target: ArrayLike, measured: ArrayLike) -> Array:
        """The next frame's actuator positions, on a straight path to `target`."""
        drive, size = self._drive, len(self._trim)
        wanted, actual = finite("target", target, size), finite("measured", measured, size)
        goal = drive.clamp(wanted)
        if self._refuses and not np.array_equal(goal, wanted):
            raise UnreachableError(
                f"{wanted.round(4).tolist()} is out of reach. The furthest that way is "
                f"{goal.round(4).tolist()}.",
                goal,
            )
        previous = drive.clamp(actual) if self._reference is None else self._reference
        # Compared with the last reference, not the goal: being on the way is no error.
        error = drive.inverse_jacobian(previous) @ drive.difference(actual, previous)
        most = MAX_TRIM * drive.travel
        trim = (self._trim + self._gain * error).clip(-most, most)

        nudged = drive.to_actuators(previous + 0.01 * (goal - previous))
        travel = 100 * np.abs(nudged - drive.to_actuators(previous)).max()
        part = self._max_step / max(travel, self._max_step)
        self._reference = drive.clamp(previous + part * (goal - previous))
        ideal = drive.to_actuators(self._reference)
        positions = drive.clamp_actuators((ideal + trim).clip(-drive.travel, drive.travel))
        self._trim = positions - ideal
        return positions


class WristController(_PoseController):
    """From a target and a measured roll, pitch and yaw to the three shafts' angles from home.

    Args:
        description: A robot with a wrist.
        gain: The part of the error that is corrected in each frame.
        out_of_reach: "clamp" pulls a target within the shafts' travel and the tilt that keeps the
            Jacobian well conditioned. "refuse" raises `UnreachableError` for one outside them.
    """

    def __init__(
        self, description: RobotDescription, gain: float = 0.15, out_of_reach: str = "clamp"
    ) -> None:
        description = load_robot(description)
        if not description.dimensions.wrist:
            raise InvalidValueError(f"the robot {description.name!r} has no wrist")
        shaft = description.actuators[description.wrist_slice][0]
        super().__init__(WristDrive(description.dimensions.wrist), shaft, gain, out_of_reach)


class PlatformController(_PoseController):
    """From a target and a measured `RobotState.platform_pose` to the six legs' positions.

    The arguments are those of `WristController`.
    """

    def __init__(
        self, description: RobotDescription, gain: float = 0.15, out_of_reach: str = "clamp"
    ) -> None:
        description = load_robot(description)
        if not description.dimensions.stewart:
            raise InvalidValueError(f"the robot {description.name!r} has no Stewart platform")
        drive = StewartDrive(description.dimensions.stewart, description.has_hand)
        leg = description.actuators[description.platform_slice][0]
        super().__init__(drive, leg, gain, out_of_reach)
