"""Drives a robot from live sensor readings."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from thenar.core.arrays import Action, Array
from thenar.core.checks import callback, connected, number
from thenar.core.errors import InvalidValueError, ThenarError
from thenar.robots import Robot
from thenar.robots.chain import task_values
from thenar.teleop.collision_avoidance import CollisionAvoider
from thenar.teleop.landmarks import as_floats
from thenar.teleop.smoothing import OneEuro


class TrackingLostError(ThenarError):
    """Raised for a reading that cannot be trusted, such as one with no hand in view.

    The message gives the cause. `teleoperate` catches it, and holds the hand still.
    """


class Interpreter(Protocol):
    """Turns one reading into task values, or raises `TrackingLostError`."""

    @property
    def inputs(self) -> Sequence[str]:
        """The name of each number in a reading."""

    def __call__(self, reading: Array, /) -> Array: ...


@dataclass(frozen=True, eq=False)
class TeleopStep:
    """The record of one 20 ms control step of teleoperation."""

    reading: Array
    action: Action
    """The action that the robot applied."""
    lost: str
    """Why the hand was held still. Empty while tracking works."""


class Follower:
    """Converts each control step's reading to a smoothed action, starting from the robot's pose."""

    def __init__(self, robot: Robot, interpreter: Interpreter, smoothing: float = 1.5) -> None:
        connected("robot", robot)
        if not callable(interpreter) or isinstance(interpreter, type):
            raise InvalidValueError(
                f"interpreter must be a ThumbTracker() or a HandTracker(), not {interpreter!r:.60}"
            )
        smoothing = number("smoothing", smoothing, 0, 100, "Hz")
        self._actions, self._interpreter = robot.actions, interpreter
        self._wanted = self._values = task_values(robot.description, robot.read())
        self._smooth = OneEuro(self._values, smoothing) if smoothing else None
        self._avoider, self._hand = None, robot.description.hand_slice
        if getattr(interpreter, "gives_way", False):
            self._avoider = CollisionAvoider(robot.description, self._values)
        self.reading: Array = np.zeros(0)
        self.lost = ""

    def __call__(self, reading: Array) -> Action:
        reading = as_floats("each reading", reading)
        # A camera is slower than the servos, so readings repeat.
        if not reading.size or not np.array_equal(reading, self.reading):
            self.reading = np.array(reading)
            try:
                self._wanted, self.lost = self._interpreter(reading), ""
            except TrackingLostError as error:
                self.lost = str(error)
            if np.shape(self._wanted) != self._values.shape:
                raise InvalidValueError(
                    f"the interpreter gives {np.size(self._wanted)} values, and the robot takes "
                    f"{len(self._values)}. Make it for this one: HandTracker(robot.description)."
                )
        if not self.lost:
            self._values = self._smooth(self._wanted) if self._smooth else self._wanted
            if self._avoider and (safe := self._avoider(self._wanted)) is not None:
                self._values = self._values.copy()
                self._values[self._hand] = safe[self._hand]
                if self._smooth:
                    self._smooth.value = self._values
        return self._actions.from_task(self._values)


def teleoperate(
    robot: Robot,
    interpreter: Interpreter,
    readings: Iterable[Array],
    *,
    smoothing: float = 1.5,
    on_frame: Callable[[TeleopStep], object] | None = None,
) -> None:
    """Drive a robot from a person's hand, with one 20 ms control step for each reading.

    While the readings cannot be trusted, the hand holds still.

    Args:
        robot: A robot with a hand, from `thenar.connect`.
        interpreter: A `ThumbTracker` or a `HandTracker` that was made for this robot.
        readings: One array for each control step. A `ThumbTracker` takes volts, shape (7,), and a
            `HandTracker` takes landmarks, shape (21, 3).
        smoothing: The one-euro filter's cutoff frequency at rest, in hertz. 0 turns it off.
        on_frame: Called after each control step with a record of its `reading`, the applied
            `action`, and `lost`: why the hand was held still, or else empty.
    """
    if not isinstance(readings, Iterable) or isinstance(readings, str | bytes):
        raise InvalidValueError(
            f"readings must be arrays of volts or of landmarks, in turn, not {readings!r:.60}"
        )
    callback("on_frame", on_frame)
    follower = Follower(robot, interpreter, smoothing)
    for reading in readings:
        action = robot.send(follower(reading))
        if on_frame:
            on_frame(TeleopStep(follower.reading, action, follower.lost))
