"""Converts normalised actions, from −1 to 1, into actuator positions on any backend."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array, clip, finite
from thenar.core.checks import instance
from thenar.core.errors import require_choice
from thenar.robots.description import RobotDescription
from thenar.robots.stewart_drive import StewartDrive
from thenar.robots.wrist_drive import WristDrive

CONTROLS = ("task", "motor")


@lru_cache(maxsize=32)
def drives_of(robot: RobotDescription) -> tuple[tuple[slice, WristDrive | StewartDrive], ...]:
    """Returns the robot's wrist and platform drives, each with its slice of an action."""
    drives: list[tuple[slice, WristDrive | StewartDrive]] = []
    if robot.dimensions.wrist:
        drives.append((robot.wrist_slice, WristDrive(robot.dimensions.wrist)))
    if robot.dimensions.stewart:
        drives.append(
            (robot.platform_slice, StewartDrive(robot.dimensions.stewart, robot.has_hand))
        )
    return tuple(drives)


class ActionMap:
    """Converts between normalised actions, physical values and actuator positions.

    An action has one number from −1 to 1 for each of the robot's n actuators. It maps linearly onto
    a physical value in radians or metres: −1 is `low` and +1 is `high`.

    Args:
        description: The robot, from `load_robot`.
        control: What the values are. With "task" they are the fingers' angles, the wrist's roll,
            pitch and yaw, and the platform's pose. With "motor" they are the actuators' positions.

    Attributes:
        control: "task" or "motor".
        names: The name of each value, in the order of an action.
        low: The values at action −1, in radians or metres, shape (n,).
        high: The values at action +1, in radians or metres, shape (n,).
        home: The values after a reset, in radians or metres, shape (n,).
        linear: True where a value is in metres, and False where it is in radians, shape (n,).
    """

    def __init__(self, description: RobotDescription, control: str = "task") -> None:
        instance("description", description, RobotDescription)
        require_choice("control", control, CONTROLS)
        self.control = control
        self._drives = drives_of(description)
        names = list(description.actuator_names)
        limits = np.array([a.limits for a in description.actuators])
        self.low = limits[:, 0]
        self.high = limits[:, 1]
        self.linear = np.array([actuator.linear for actuator in description.actuators])
        if control == "task":
            for part, drive in self._drives:
                self.linear[part.stop - 3 : part.stop] = False
                names[part] = drive.task_names
                self.low[part], self.high[part] = -drive.task_range, drive.task_range
        self.names = tuple(names)
        self.home = description.home
        self._middle, self._half = (self.high + self.low) / 2, (self.high - self.low) / 2

    def action(self, **values: float) -> Action:
        """Builds an action from named values. Those that are not named stay at `home`.

        Args:
            **values: Values in radians or metres, by their `names`, as in `index_flexion=0.5`.

        Returns:
            The action, clipped to [−1, 1], as float32 of shape (n,).

        Raises:
            ThenarError: If a name is unknown or a value is not finite.
        """
        for name in values:
            require_choice("action name", name, self.names)
        return self.encode([*(dict(zip(self.names, self.home, strict=True)) | values).values()])

    def encode(self, values: ArrayLike) -> Action:
        """Converts physical values to actions.

        Args:
            values: Values in radians or metres, in the order of `names`, shape (..., n).

        Returns:
            Actions, clipped to [−1, 1], as float32 of shape (..., n).

        Raises:
            ThenarError: If `values` has the wrong shape, NaN or infinity.
        """
        checked = finite("values", values, len(self.names), batch=True)
        return clip((checked - self._middle) / self._half, -1.0, 1.0).astype(np.float32)

    def decode(self, action: ArrayLike) -> Array:
        """Converts one action to physical values.

        Args:
            action: A unitless action, shape (n,). It is clipped to [−1, 1].

        Returns:
            Values in radians or metres, shape (n,).

        Raises:
            ThenarError: If `action` has the wrong shape, NaN or infinity.
        """
        clipped = clip(finite("the action", action, len(self.names)), -1.0, 1.0)
        return np.asarray(self._middle + clipped * self._half)

    def resolve(self, action: ArrayLike) -> tuple[Action, Array]:
        """Clamps an action to the robot's workspace, and solves for its actuator positions.

        Args:
            action: A unitless action, shape (n,). It is clipped to [−1, 1].

        Returns:
            The clamped action, and the actuator positions in radians or metres. Each has shape
                (n,).

        Raises:
            ThenarError: If `action` has the wrong shape, NaN or infinity.
        """
        values = self.decode(action)
        positions = values.copy()
        for part, drive in self._drives:
            if self.control == "task":
                values[part] = pose = drive.clamp(values[part])
                positions[part] = drive.legs.actuators(pose.tolist())
            else:
                values[part] = positions[part] = drive.clamp_actuators(values[part])
        return ((values - self._middle) / self._half).astype(np.float32), positions

    def resolve_batch(self, actions: Array) -> tuple[Array, Array]:
        """Does what `resolve` does for a batch of actions. The two may differ by rounding.

        Args:
            actions: Unitless actions, shape (batch, n). They must be finite, which is not checked.

        Returns:
            The clamped actions, and the actuator positions in radians or metres. Each has shape
                (batch, n).
        """
        values = self._middle + clip(actions, -1.0, 1.0) * self._half
        positions = values.copy()
        for part, drive in self._drives:
            if self.control == "task":
                values[:, part], positions[:, part] = drive.clamp_batch(values[:, part])
            else:
                values[:, part] = positions[:, part] = [
                    *map(drive.clamp_actuators, values[:, part])
                ]
        applied = ((values - self._middle) / self._half).astype(np.float32)
        return applied.astype(np.float64), positions

    def from_task(self, values: ArrayLike) -> Action:
        """Returns the action that commands a task-space pose, in either control mode.

        Args:
            values: The fingers' angles, the wrist's orientation and the platform's pose, in radians
                or metres, shape (n,). A pose that is out of reach is clamped.

        Returns:
            The action, from −1 to 1, as float32 of shape (n,).
        """
        result = finite("values", values, len(self.names)).copy()
        for part, drive in self._drives:
            result[part] = drive.clamp(result[part])
            if self.control == "motor":
                result[part] = drive.to_actuators(result[part])
        return self.encode(result)

    def from_actuators(self, positions: ArrayLike) -> Action:
        """Returns the action that commands these actuator positions, in either control mode.

        Args:
            positions: Actuator positions in radians or metres, shape (n,).

        Returns:
            The action, from −1 to 1, as float32 of shape (n,).
        """
        result = finite("positions", positions, len(self.names)).copy()
        if self.control == "task":
            for part, drive in self._drives:
                result[part] = drive.to_task(drive.clamp_actuators(result[part]))
        return self.encode(result)
