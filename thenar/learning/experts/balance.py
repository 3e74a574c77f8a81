"""The expert of ``thenar/Balance-v0``."""

import numpy as np

from thenar.core.arrays import Action
from thenar.robots import ActionMap, load_robot
from thenar.robots.catalog import RobotLike
from thenar.robots.description import CONTROL_DT

ROLLING = 5 / 7 * 9.81
"""A solid ball's acceleration for each radian of slope, in m/s²."""
BANDWIDTH = 2.2  # rad/s; any faster asks for more than the legs' speed
MAX_SLOPE = np.radians(3.5)
BIAS_GAIN = 0.06
"""Filter gain per control step of the slope bias, estimated from unexplained acceleration."""


class BalanceExpert:
    """A critically damped PD controller on the plate's tilt, with an estimate of its bias."""

    def __init__(self, robot: RobotLike = "stewart", control: str = "task") -> None:
        self._actions = ActionMap(load_robot(robot), control)
        self.reset()

    def reset(self) -> None:
        self._slope, self._bias = np.zeros(2), np.zeros(2)
        self._velocity: Action | None = None

    def __call__(self, observation: Action) -> Action:
        position, velocity, goal = np.reshape(observation[:6], (3, 2))
        if self._velocity is not None:
            apparent_slope = (velocity - self._velocity) / CONTROL_DT / ROLLING
            self._bias += BIAS_GAIN * (apparent_slope - self._slope - self._bias)
        self._velocity = velocity
        wanted = (BANDWIDTH**2 * (goal - position) - 2 * BANDWIDTH * velocity) / ROLLING
        change = (wanted - self._bias).clip(-MAX_SLOPE, MAX_SLOPE) - self._slope
        self._slope += change.clip(-0.25 * CONTROL_DT, 0.25 * CONTROL_DT)
        return self._actions.from_task([0, 0, 0, -self._slope[1], self._slope[0], 0])
