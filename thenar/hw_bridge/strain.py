"""Warns when a real servo is being worn out by exceeding its duty cycle or by stalling."""

import warnings
from collections import deque

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.robots import RobotDescription
from thenar.robots.description import CONTROL_DT

LEG_DUTY = 0.2
"""The share of the time for which a leg's motor may run, from the L16's data sheet."""
DUTY_SECONDS = 60.0
"""The window over which duty is measured. Assumed: the data sheet gives no period."""
STALL_SECONDS = 3.0
STALL_SHARE = 0.05
"""An actuator is stalled if it stays this fraction of its range away from its goal."""
MOVING_SHARE = 0.05
"""An actuator counts as still below this fraction of its top speed."""


class StrainMonitor:
    """Watches goals and positions, and gives each warning once per servo.

    Args:
        robot: The robot whose servos are watched.
        measured: Whether the positions are measured, rather than a twin's.
    """

    def __init__(self, robot: RobotDescription, *, measured: bool) -> None:
        actuators = robot.actuators
        self._names, self._measured = robot.actuator_names, measured
        self._legs = np.array([actuator.linear for actuator in actuators])
        self._stall_error = STALL_SHARE * np.array(
            [np.ptp(actuator.limits) for actuator in actuators]
        )
        self._still_move = MOVING_SHARE * CONTROL_DT * np.array([each.speed for each in actuators])
        self._warned: set[tuple[str, str]] = set()
        self._runs: deque[tuple[float, Array]] = deque()
        self._run_seconds = np.zeros(len(actuators))
        self._before: Array | None = None
        self._free_at, self._stalled_at = np.zeros((2, len(actuators)))

    def restart(self) -> None:
        """Forget the last positions, after the servos were off or the twin was reset."""
        self._before = None

    def update(self, now: float, goals: Array, positions: Array) -> None:
        """Check one control step, which ended at `now` seconds."""
        before, self._before = self._before, positions
        if before is None:
            self._free_at, self._stalled_at = np.full(len(goals), now), positions
            return
        short = np.abs(goals - positions) > self._stall_error
        # Measure from where the stall began, so that encoder jitter does not end it.
        free = ~short | (np.abs(positions - self._stalled_at) > self._stall_error / 2)
        self._free_at = np.where(free, now, self._free_at)
        self._stalled_at = np.where(free, positions, self._stalled_at)
        where = "" if self._measured else " in the simulated twin"
        self._warn(
            now - self._free_at > STALL_SECONDS,
            f"stalled for over {STALL_SECONDS:g} s{where}. A stalled servo heats fast: "
            "ease the goal, or free what is in the way.",
        )
        if self._legs.any():
            running = self._legs & (short | (np.abs(positions - before) > self._still_move))
            self._count_duty(now, CONTROL_DT * running)

    def _count_duty(self, now: float, seconds: Array) -> None:
        self._runs.append((now, seconds))
        self._run_seconds += seconds
        while self._runs[0][0] <= now - DUTY_SECONDS:
            self._run_seconds -= self._runs.popleft()[1]
        allowed = LEG_DUTY * DUTY_SECONDS
        self._warn(
            self._run_seconds > allowed,
            f"ran for over {allowed:g} s of the last {DUTY_SECONDS:g}, which is past an L16's "
            f"{LEG_DUTY:.0%} duty cycle. Let the legs rest, or they overheat.",
        )

    def _warn(self, mask: Mask, what: str) -> None:
        names = [self._names[k] for k in np.flatnonzero(mask)]
        if new := [name for name in names if (name, what) not in self._warned]:
            self._warned |= {(name, what) for name in new}
            warnings.warn(f"{', '.join(new)} {what}", stacklevel=2)
