"""The `Robot` that runs in PyBullet."""

import time
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array
from thenar.kinematics.rotations import rpy_from_matrix
from thenar.robots import ActionMap, RobotDescription, RobotState, Skin
from thenar.robots.description import FRAME
from thenar.sim.engine import Engine, Physics
from thenar.sim.world import World


class SimRobot:
    """A simulated robot, and the `world` around it. With `gui` it runs in a window."""

    def __init__(
        self,
        description: RobotDescription,
        control: str = "task",
        *,
        physics: Physics | None = None,
        gui: bool = False,
    ) -> None:
        self.description = description
        self.actions = ActionMap(description, control)
        self.world = World(Engine(physics or Physics(), gui=gui), description)
        self.applied = self.actions.action()
        """The last action, after limits."""
        self.skin: Skin | None = None
        """Where the taxels are, if they are switched on."""
        self._due = 0.0
        if description.has_platform:
            self._top_at_home = self.world.mechanism.frames(("stewart_top",))

    def reset(self) -> RobotState:
        self.world.reset()
        self.applied = self.actions.action()
        return self.read()

    def send(self, action: ArrayLike) -> Action:
        self.applied, command = self.actions.resolve(action)
        self._step(command)
        return self.applied

    def _step(self, command: Array) -> None:
        self.world.step(command)
        if self.world.engine.gui:
            time.sleep(max(self._due - time.monotonic(), 0.0))
            self._due = time.monotonic() + FRAME

    def read(self) -> RobotState:
        mechanism = self.world.mechanism
        joints, velocities = mechanism.joint_states()
        wrist_rpy = np.zeros(3)
        if self.description.has_wrist:
            forearm, platform = mechanism.frames(("forearm", "wrist_platform"))[1]
            wrist_rpy = rpy_from_matrix(forearm.T @ platform)
        return RobotState(
            time=self.world.frames * FRAME,
            actuators=self.world.servos.positions(joints),
            joints=joints,
            joint_velocities=velocities,
            landmarks=mechanism.points(self.description.assembly.landmarks),
            wrist_rpy=wrist_rpy,
            platform_pose=self._platform_pose(),
            touch=np.zeros(0) if self.skin is None else mechanism.touch(self.skin),
        )

    def _platform_pose(self) -> Array:
        if not self.description.has_platform:
            return np.zeros(6)
        (position,), (rotation,) = self.world.mechanism.frames(("stewart_top",))
        (home,), (level,) = self._top_at_home
        return np.concatenate([position - home, rpy_from_matrix(rotation @ level.T)])

    def close(self) -> None:
        self.world.engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
