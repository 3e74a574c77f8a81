"""Teleoperation as a policy, for recording demonstrations."""

from collections.abc import Iterable
from typing import Any

from thenar.core.arrays import Action, Array
from thenar.robots import Robot
from thenar.teleop.live import Follower, Interpreter


class Teleoperated:
    """Acts on one operator reading per step, and raises `EOFError` when they run out."""

    def __init__(self, robot: Robot, interpreter: Interpreter, readings: Iterable[Array]) -> None:
        self._robot, self._interpreter, self._readings = robot, interpreter, iter(readings)
        self.reset()

    def reset(self) -> None:
        self._follower = Follower(self._robot, self._interpreter)

    def __call__(self, observation: Any) -> Action:
        if (reading := next(self._readings, None)) is None:
            raise EOFError
        return self._follower(reading)
