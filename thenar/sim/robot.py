"""The `Robot` that runs in PyBullet."""

import time
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array
from thenar.robots import ActionMap, RobotDescription, RobotState, Skin
from thenar.robots.description import CONTROL_DT
from thenar.sim.pybullet.client import Physics
from thenar.sim.world import World

_NO_TOUCH = np.zeros(0)


class SimRobot:
    """A simulated robot, and the `world` around it. With `gui` it runs in a window."""

    def __init__(
        self,
        description: RobotDescription,
        control: str = "task",
        *,
        fidelity: str = "exact",
        physics: Physics | None = None,
        gui: bool = False,
    ) -> None:
        self.description = description
        self.actions = ActionMap(description, control)
        self.world = World(description, fidelity, physics, gui=gui)
        self.applied = self.actions.action()
        """The last action, after limits."""
        self.skin: Skin | None = None
        """Where the taxels are, if they are switched on."""
        self._due = 0.0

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
        if self.world.gui:
            time.sleep(max(self._due - time.monotonic(), 0.0))
            self._due = time.monotonic() + CONTROL_DT

    def read(self) -> RobotState:
        world, skin = self.world, self.skin
        actuators, joints, velocities, wrist_rpy, platform_pose = world.servos.read()
        return RobotState(
            world.frames * CONTROL_DT,
            actuators,
            joints,
            velocities,
            world.mechanism.landmarks(),
            wrist_rpy,
            platform_pose,
            touch=_NO_TOUCH if skin is None else world.mechanism.touch(skin),
        )

    def close(self) -> None:
        self.world.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
