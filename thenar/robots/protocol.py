"""The interface between controllers and backends: `Robot` and `RobotState`."""

from dataclasses import dataclass, field
from typing import ClassVar, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array
from thenar.robots.actions import ActionMap
from thenar.robots.description import RobotDescription


@dataclass(frozen=True, eq=False)
class RobotState:
    """One reading of a robot's state. `Robot.read` and `Robot.reset` return one.

    Positions are in radians, or in metres for a joint or an actuator that slides.

    Attributes:
        time: Seconds since the last reset.
        actuators: Actuator positions in radians or metres, shape (actuators,), in the order of
            `RobotDescription.actuator_names`.
        joints: Joint positions in radians or metres, shape (joints,), in the order of
            `RobotDescription.joint_names`.
        joint_velocities: Joint velocities in rad/s or m/s, shape (joints,).
        landmarks: MediaPipe's 21 hand landmarks in the world frame, in metres, shape (21, 3).
            The shape is (0, 3) unless `RobotDescription.has_hand` is true.
        wrist_rpy: Roll, pitch and yaw of the wrist's moving plate relative to the forearm, in
            radians, shape (3,). In simulation it is read from the plate itself. Zero without a
            wrist.
        platform_pose: The Stewart platform's x, y and z in metres, and its roll, pitch and yaw in
            radians, shape (6,). It is the top plate's offset from home, along the world's axes.
            Zero without a platform.
        estimated: True if the state comes from a simulated twin, and not from the robot that is
            moving.
        touch: The force on each taxel in newtons, shape (taxels,). Empty unless the robot was
            connected with `skin=True`.
        loads: Each bus servo's load as a fraction of its stall load, from 0 to 1, shape
            (actuators,). Empty on other robots.
        temperatures: Each bus servo's temperature in degrees Celsius, shape (actuators,). Empty
            on other robots.
    """

    time: float
    actuators: Array
    joints: Array
    joint_velocities: Array
    landmarks: Array
    wrist_rpy: Array
    platform_pose: Array
    estimated: bool = False
    touch: Array = field(default_factory=lambda: np.zeros(0))
    loads: Array = field(default_factory=lambda: np.zeros(0))
    temperatures: Array = field(default_factory=lambda: np.zeros(0))


class Robot(Protocol):
    """A simulated or real robot. `thenar.connect` returns one.

    Use it in a `with` block, which closes it at the end.

    Attributes:
        description: The robot's links, joints and actuators.
        actions: Converts between this robot's actions and physical values.
        real_time: Whether the robot keeps moving between calls, as a physical one does.
        measures: The fields of `RobotState` that are read from the robot itself. The others are
            inferred, or come from a simulated twin.
    """

    description: RobotDescription
    actions: ActionMap
    real_time: ClassVar[bool]
    measures: ClassVar[tuple[str, ...]]

    def reset(self) -> RobotState:
        """Moves the robot to its home pose, with the hand open and the wrist level.

        Returns:
            The state at home.
        """

    def send(self, action: ArrayLike) -> Action:
        """Commands an action, and runs one control step of 20 ms.

        Args:
            action: A unitless action from −1 to 1, shape (actuators,), in the order of
                `actions.names`. It is clamped to what the robot can reach.

        Returns:
            The action that was applied after clamping, as float32 of shape (actuators,).

        Raises:
            ThenarError: If `action` has the wrong shape, NaN or infinity, or the hardware fails.
        """

    def read(self) -> RobotState:
        """Returns the robot's current state."""

    def close(self) -> None:
        """Releases the simulator or the port. Closing twice is harmless."""

    def __enter__(self) -> Self: ...

    def __exit__(self, *exception: object) -> None: ...
