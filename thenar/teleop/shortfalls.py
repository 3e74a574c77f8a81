"""Detects servos that did not reach their commands."""

import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thenar.backends import ConnectedRobot
from thenar.robots import Robot
from thenar.robots.description import CONTROL_DT
from thenar.robots.hand_model import digits_of

TOLERANCE = {"deg": 8.0, "mm": 3.0}
"""The allowed error. It is assumed, and well above the dead band and the sag under gravity."""
RESTING_DEG = 45.0
"""How far a digit may stop short if it presses on another, as in a fist. Any more is a jam."""
PRESSING_NEWTONS = 1.5
"""The contact force that counts as pressing.

It is assumed. A servo that stalls against its own finger's springs has less than this to spare.
"""


@dataclass(frozen=True)
class Shortfall:
    """A servo that stopped short of its command. Positions are in `unit`, "deg" or "mm"."""

    servo: str
    asked: float
    reached: float
    short_by: float
    unit: str
    time: float
    """Seconds since the robot's last reset."""
    estimated: bool
    """True on a real board, where `reached` comes from a simulated twin and was not measured."""

    def __str__(self) -> str:
        unit = "°" if self.unit == "deg" else f" {self.unit}"
        by, asked, reached = (f"{x:z.0f}{unit}" for x in (self.short_by, self.asked, self.reached))
        if self.estimated:
            return f"{self.servo} may fall short of {asked}: a simulated twin's does, by {by}"
        return f"{self.servo} fell short by {by}: it was sent to {asked}, and reached {reached}"


OnShortfall = Callable[[Shortfall], object] | None


class ShortfallWatch:
    """Tracks each servo's worst shortfall.

    A servo within the range of its last `lag_steps` commands is only late, and does not count.
    """

    def __init__(self, robot: Robot, lag_steps: int = 1) -> None:
        self._robot, self._actuators = robot, robot.description.actuators
        self._scale = np.array([1 / actuator.file_unit for actuator in self._actuators])
        self._commands = deque([robot.read().actuators * self._scale], maxlen=lag_steps)
        self._tolerance = [TOLERANCE["mm" if each.linear else "deg"] for each in self._actuators]
        self._lag_seconds = lag_steps * CONTROL_DT
        digits = digits_of(robot.description)
        self._digit_of_link = {link: digit.name for digit in digits for link in digit.links}
        self._digit_of_servo = {name: digit.name for digit in digits for name in digit.actuators}
        self._pressed: dict[str, float] = {}
        self._worst: dict[str, Shortfall] = {}

    def see(self, action: ArrayLike) -> None:
        """Compare the robot's state with `action`, which has just been sent."""
        state = self._robot.read()
        self._commands.append(self._robot.actions.resolve(action)[1] * self._scale)
        reached, recent = state.actuators * self._scale, np.array(self._commands)
        asked = reached.clip(recent.min(axis=0), recent.max(axis=0))
        pressing = None
        for k in np.flatnonzero(np.abs(asked - reached) > self._tolerance).tolist():
            name, goal, at = self._actuators[k].name, asked.item(k), reached.item(k)
            pressing = self._pressing(state.time) if pressing is None else pressing
            miss, unit = abs(goal - at), "mm" if self._actuators[k].linear else "deg"
            if self._digit_of_servo.get(name) in pressing and miss <= RESTING_DEG:
                continue
            if name not in self._worst or miss > self._worst[name].short_by:
                self._worst[name] = Shortfall(
                    name, goal, at, miss, unit, state.time, state.estimated
                )

    def _pressing(self, now: float) -> set[str]:
        """The digits that press on the hand itself, or recently did and are catching up."""
        links = self._robot.description.link_columns
        for contact in (
            self._robot.world.contacts() if isinstance(self._robot, ConnectedRobot) else ()
        ):
            pair = contact.first, contact.second
            if contact.force > PRESSING_NEWTONS and all(name in links for name in pair):
                self._pressed |= {self._digit_of_link.get(name, ""): now for name in pair}
        return {digit for digit, time in self._pressed.items() if now - time < self._lag_seconds}

    def report(self, on_shortfall: OnShortfall) -> tuple[Shortfall, ...]:
        """Return the shortfalls, worst first. Pass each to `on_shortfall`, or else warn of it."""
        shortfalls = sorted(self._worst.values(), key=lambda each: -each.short_by)
        for shortfall in shortfalls:
            if on_shortfall:
                on_shortfall(shortfall)
            else:
                warnings.warn(f"at {shortfall.time:.1f} s, {shortfall}", stacklevel=3)
        return tuple(shortfalls)
