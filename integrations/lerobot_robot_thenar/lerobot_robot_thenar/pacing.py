"""Adapts LeRobot's loop, which has its own rate, to Thenar's 20 ms control steps."""

import logging
import threading
import time
from collections import deque
from itertools import pairwise
from statistics import median

from thenar.core.arrays import Action
from thenar.core.checks import number
from thenar.robots import Robot, RobotState
from thenar.robots.description import CONTROL_DT

CONTROL_RATE = round(1 / CONTROL_DT)
RATE_TOLERANCE = 1.25
"""How many times faster or slower than `fps` the calls may come without a warning."""
_CALLS_TIMED = 15


class StepCounter:
    """Divides control steps among calls at `fps` per second. At 30 it gives 2, 1, 2, and so on.

    Calls are counted, not timed, so that a replay repeats its recording exactly.
    """

    def __init__(self, fps: int, flag: str) -> None:
        self._fps, self._flag = number(flag, fps, 1, CONTROL_RATE, "calls a second"), flag
        self._calls, self._warned = 0, False
        self._times: deque[float] = deque(maxlen=_CALLS_TIMED)

    def next(self) -> int:
        self._check_rate()
        self._calls += 1
        return self._steps_after(self._calls) - self._steps_after(self._calls - 1)

    def _steps_after(self, calls: int) -> int:
        return round(calls * CONTROL_RATE / self._fps)

    def _check_rate(self) -> None:
        self._times.append(time.perf_counter())
        if self._warned or len(self._times) < _CALLS_TIMED:
            return
        rate = 1 / median(b - a for a, b in pairwise(self._times))
        if not 1 / RATE_TOLERANCE < rate / self._fps < RATE_TOLERANCE:
            self._warned = True
            logging.getLogger(__name__).warning(
                f"{self._flag} is {self._fps:g}, and it is being called {rate:.0f} times a second, "
                f"so it runs at {rate / self._fps:.1f} times real time. Match it to --dataset.fps."
            )


class SteppedDriver:
    """Drives a simulated robot, which moves only when it is sent an action."""

    def __init__(self, robot: Robot, steps: StepCounter) -> None:
        self._robot, self._steps = robot, steps

    def send(self, action: Action) -> None:
        for _ in range(self._steps.next()):
            self._robot.send(action)

    def read(self) -> RobotState:
        return self._robot.read()

    def stop(self) -> None:
        """Nothing runs between calls."""


class StreamedDriver:
    """Drives a real robot. A thread sends the newest action every step, so no call blocks."""

    def __init__(self, robot: Robot, action: Action) -> None:
        self._robot, self._action, self._state = robot, action, robot.read()
        self._error: Exception | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="thenar control", daemon=True)
        self._thread.start()

    def send(self, action: Action) -> None:
        self._raise_error()
        self._action = action

    def read(self) -> RobotState:
        self._raise_error()
        return self._state

    def stop(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._closing.is_set():
                self._robot.send(self._action)
                self._state = self._robot.read()
        except Exception as error:
            self._error = error

    def _raise_error(self) -> None:
        if self._error:
            raise self._error
