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
    if not 0 <= smoothing <= 100:
        raise InvalidValueError(f"smoothing is {smoothing}, and must be from 0 to 100 Hz")
    wanted = values = task_values(robot.description, robot.read())
    smooth, last, lost = OneEuro(values, smoothing), np.zeros(0), ""
    for reading in readings:
        if not np.array_equal(reading, last):  # a camera is slower than the servos
            last = np.array(reading)
            try:
                wanted, lost = interpreter(reading), ""
            except TrackingLostError as error:
                lost = str(error)
        if not lost:
            values = smooth(wanted) if smoothing else wanted
        action = robot.send(robot.actions.from_task(values))
        if on_frame:
            on_frame(Step(last, action, lost))
