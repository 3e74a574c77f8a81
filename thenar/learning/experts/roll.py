"""The expert of ``thenar/Roll-v0``."""

from typing import Any

from scipy.spatial.transform import Rotation

from thenar.controllers import RollingController
from thenar.core.arrays import Action
from thenar.envs.env import without_touch
from thenar.envs.roll import BALL_FRICTION, BALL_MASS
from thenar.robots import ActionMap, load_robot
from thenar.robots.catalog import RobotLike


class RollExpert:
    """Runs a `RollingController` towards the goal. `settings` are passed to the controller."""

    def __init__(
        self, robot: RobotLike = "three-finger", control: str = "task", **settings: Any
    ) -> None:
        description = load_robot(robot)
        self._controller = RollingController(description, BALL_MASS, BALL_FRICTION, **settings)
        self._actions = ActionMap(description, control)

    def reset(self) -> None:
        self._controller.reset()

    def __call__(self, observation: Action | dict[str, Action]) -> Action:
        position, turn, goal, goal_turn = without_touch(observation)[:12].reshape(4, 3)
        now, wanted = Rotation.from_rotvec([turn, goal_turn]).as_quat()
        return self._actions.encode(self._controller.step((goal, wanted), (position, now)))
