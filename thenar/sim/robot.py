"""The simulated `Robot`."""

import time
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array
from thenar.robots import ActionMap, RobotDescription, RobotState, Skin
from thenar.robots.description import CONTROL_DT
from thenar.sim.engine import RobotReadings
from thenar.sim.physics import Physics
from thenar.sim.world import World

_NO_TOUCH = np.zeros(0)


class SimRobot:
    """A simulated robot, and the `world` around it.

    Args:
        description: The robot, as `load_robot` returns it.
        control: "task" for fingers, wrist angles and platform pose, or "motor" for each servo.
        fidelity: "exact", or "fast" for longer steps and simpler shapes.
        physics: The solver's settings, and gravity. The default suits the fidelity and engine.
        gui: Run in a window, in real time.
        engine: "pybullet" or "mujoco".
    """

    real_time: ClassVar[bool] = False
    """Whether the robot keeps moving between calls, so that a caller must not block."""
    measures: ClassVar[tuple[str, ...]] = (*RobotReadings._fields, "touch")
    """The fields of `RobotState` that are read from the robot."""

    def __init__(
        self,
        description: RobotDescription,
        control: str = "task",
        *,
        fidelity: str = "exact",
        physics: Physics | None = None,
        gui: bool = False,
        engine: str = "pybullet",
    ) -> None:
        self.description = description
        """The robot's description."""
        self.world = World(description, fidelity, physics, gui=gui, engine=engine)
        """The `World` that holds the robot and any objects."""
        self.actions = ActionMap(description, control)
        """The `ActionMap` from actions to actuator positions."""
        self.applied = self.actions.action()
        """The last action after limits were applied, shape (actions,)."""
        self.skin: Skin | None = None
        """The taxel layout, or None if touch sensing is off."""
        self._due = 0.0

    def reset(self) -> RobotState:
        """Remove every object and put the robot at home.

        Returns:
            The state at home.
        """
        self.world.reset()
        self.applied = self.actions.action()
        return self.read()

    def send(self, action: ArrayLike) -> Action:
        """Run one 20 ms control step.

        Args:
            action: One value from -1 to 1 (unitless) for each of `actions.names`, shape (actions,).

        Returns:
            The action that was applied after limits, shape (actions,).
        """
        self.applied, command = self.actions.resolve(action)
        self._step(command)
        return self.applied

    def _step(self, command: Array) -> None:
        self.world._run(command)  # `resolve` has already validated the command
        if self.world.gui:
            time.sleep(max(self._due - time.perf_counter(), 0.0))
            self._due = time.perf_counter() + CONTROL_DT

    def read(self) -> RobotState:
        """Measure the robot's state, without advancing time."""
        world, skin = self.world, self.skin
        readings = RobotReadings(*[part[0] for part in world.batch.engine.read()])
        touch = _NO_TOUCH if skin is None else world.batch.touch(0, skin)
        return RobotState(world.frames * CONTROL_DT, *readings, touch=touch)

    def close(self) -> None:
        """Free the engine and close any window. Closing twice is harmless."""
        self.world.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
