"""Closed-loop control of the wrist's orientation and of the Stewart platform's pose."""

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite
from thenar.core.checks import number
from thenar.core.errors import InvalidValueError, UnreachableError, require_choice
from thenar.robots import RobotDescription, load_robot
from thenar.robots.assembly import Actuator
from thenar.robots.description import CONTROL_DT
from thenar.robots.stewart_drive import StewartDrive
from thenar.robots.wrist_drive import WristDrive

MAX_TRIM = 1 / 3
"""Anti-windup limit: the largest feedback correction, as a fraction of an actuator's travel."""
SPEED_SHARE = 0.8
"""Fraction of the servos' top speed used by the reference. The rest is left for feedback."""


class _PoseController:
    """Inverse kinematics, plus the integral of the measured error mapped through the Jacobian.

    The integral removes unmodelled errors: servos mounted off centre, sag and slack.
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
        """Clears the integral. The next `step` starts from the measured pose."""
        self._trim = np.zeros(len(self._drive.task_names))
        self._reference: Array | None = None

    def step(self, target: ArrayLike, measured: ArrayLike) -> Array:
        """Advances one 20 ms control step along a straight path to the target.

        Args:
            target: For a wrist, roll, pitch and yaw in radians, shape (3,). For a platform, x, y, z
                in metres and those angles, measured from home, shape (6,).
            measured: The measured pose, in the same units and shape.

        Returns:
            Actuator positions from home: shaft angles in radians, shape (3,), or leg extensions in
            metres, shape (6,).

        Raises:
            UnreachableError: The target is out of reach, and `out_of_reach` is "refuse".
        """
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
        # The error is from the last reference, so the distance still to go is not integrated.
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
    """Closed-loop control of the wrist's orientation: inverse kinematics plus integral action.

    Args:
        description: A robot with a wrist.
        gain: Fraction of the error that is corrected in each control step, from 0 to 1.
        out_of_reach: What to do with a target beyond the shafts' travel, or tilted so far that the
            Jacobian is ill conditioned. "clamp" pulls it within reach, and "refuse" raises
            `UnreachableError`.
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
    """Closed-loop control of the platform's pose: inverse kinematics plus integral action.

    Poses are those of `RobotState.platform_pose`.

    Args:
        description: A robot with a Stewart platform.
        gain: Fraction of the error that is corrected in each control step, from 0 to 1.
        out_of_reach: "clamp" pulls an unreachable target within reach, and "refuse" raises
            `UnreachableError`.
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
