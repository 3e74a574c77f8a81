"""Mirrors the studio's simulated robot on real hardware, while it is armed."""

import threading
from contextlib import suppress

from thenar.backends import hardware_robot, parse_backend
from thenar.core.arrays import Action
from thenar.hw_bridge import HardwareFault
from thenar.hw_bridge.robot import HardwareRobot
from thenar.robots import RobotDescription


class Mirror:
    """The link to the hardware. `arm` opens it, and `stop` is safe from any thread at any time."""

    def __init__(self, description: RobotDescription, backend: str) -> None:
        parse_backend(backend)
        self.backend, self._description = backend, description
        self._robot: HardwareRobot | None = None
        self._lock = threading.Lock()
        self.armed = False
        self._asked_at = self.stops = 0
        """The number of stops so far. A stop cancels any earlier request to arm."""

    def arm(self, stops: int) -> Action | None:
        """Power the servos, at home or where they last were, and return that pose's action.

        `stops` is the count when arming was requested. Returns None if a stop has come since, or if
        it is already armed.
        """
        with self._lock:
            if self.armed or stops != self.stops:
                return None
            self._asked_at = stops
            try:
                robot = self._start()
            except HardwareFault as fault:
                if fault.name == "stopped":  # stopped while homing
                    return None
                raise
            self.armed = stops == self.stops
            return robot.applied if self.armed else None

    def _start(self) -> HardwareRobot:
        if self._robot:
            self._robot.rearm()
        else:
            options = {"fidelity": "fast", "cancelled": lambda: self.stops != self._asked_at}
            self._robot = hardware_robot(self.backend, self._description, "task", None, **options)
        return self._robot

    def send(self, action: Action) -> None:
        with self._lock:
            if self.armed and self._robot:
                try:
                    self._robot.send(action)
                except BaseException:
                    self.armed = False
                    raise

    def stop(self) -> None:
        self.stops, self.armed = self.stops + 1, False
        # a board that loses contact releases its servos itself
        with self._lock, suppress(HardwareFault):
            self.armed = False
            if self._robot:
                self._robot.stop()

    def close(self) -> None:
        self.stop()
        if self._robot:
            self._robot.close()
