"""Driving a robot from readings as they come."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from thenar.core.arrays import Action, Array
from thenar.core.errors import InvalidValueError, ThenarError
from thenar.robots import Robot
from thenar.robots.chain import task_values
from thenar.teleop.smoothing import OneEuro


class TrackingLostError(ThenarError):
    """A reading cannot be trusted. The message says why."""


class Interpreter(Protocol):
    """Turns one reading into task values, or raises `TrackingLostError`."""

    @property
    def inputs(self) -> Sequence[str]:
        """The names of a reading's numbers."""

    def __call__(self, reading: Array, /) -> Array: ...


@dataclass(frozen=True, eq=False)
class Step:
    """One 20 ms frame of teleoperation."""

    reading: Array
    action: Action
    """As applied."""
    lost: str
    """Why the hand was held still, or empty."""


class Follower:
    """Gives the action for each frame's reading, starting from where the robot is."""

    def __init__(self, robot: Robot, interpreter: Interpreter, smoothing: float = 1.5) -> None:
        if not 0 <= smoothing <= 100:
            raise InvalidValueError(f"smoothing is {smoothing}, and must be from 0 to 100 Hz")
        self._actions, self._interpreter = robot.actions, interpreter
        self._wanted = self._values = task_values(robot.description, robot.read())
        self._smooth = OneEuro(self._values, smoothing) if smoothing else None
        self.reading: Array = np.zeros(0)
        self.lost = ""

    def __call__(self, reading: Array) -> Action:
        if not np.array_equal(reading, self.reading):  # a camera is slower than the servos
            self.reading = np.array(reading)
            try:
                self._wanted, self.lost = self._interpreter(reading), ""
            except TrackingLostError as error:
                self.lost = str(error)
        if not self.lost:
            self._values = self._smooth(self._wanted) if self._smooth else self._wanted
        return self._actions.from_task(self._values)


def teleoperate(
    robot: Robot,
    interpreter: Interpreter,
    readings: Iterable[Array],
    *,
    smoothing: float = 1.5,
    on_frame: Callable[[Step], object] | None = None,
) -> None:
    """Run one frame for each of `readings`. While they cannot be trusted, the hand holds still.

    `smoothing` is the one-euro filter's cutoff at rest, in hertz, and 0 turns it off.
    """
    follower = Follower(robot, interpreter, smoothing)
    for reading in readings:
        action = robot.send(follower(reading))
        if on_frame:
            on_frame(Step(follower.reading, action, follower.lost))
