"""The expert of ``thenar/WristTrack-v0``."""

import numpy as np

from thenar.controllers import WristController
from thenar.core.arrays import Action
from thenar.envs.env import without_touch
from thenar.robots import ActionMap, load_robot
from thenar.robots.catalog import Mount, RobotLike


class WristExpert:
    """The closed-loop wrist controller, aimed at the next step's target."""

    def __init__(
        self,
        robot: RobotLike = "wrist",
        side: str | None = None,
        control: str = "task",
        mount: Mount = None,
    ) -> None:
        description = load_robot(robot, side=side, mount=mount)
        self._controller = WristController(description)
        self._actions, self._wrist = ActionMap(description, control), description.wrist_slice

    def reset(self) -> None:
        self._controller.reset()

    def __call__(self, observation: Action | dict[str, Action]) -> Action:
        measured, _, target, _ = without_touch(observation).reshape(4, 3)
        positions = np.zeros(len(self._actions.names))
        positions[self._wrist] = self._controller.step(target, measured)
        return self._actions.from_actuators(positions)
