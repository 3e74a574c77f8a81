"""The base class of robots that are driven through a `ServoBus`."""

import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.faults import HardwareFault
from thenar.hw_bridge.ports import ControlClock
from thenar.hw_bridge.servo_bus import ServoBus, ServoReadings
from thenar.hw_bridge.strain import StrainMonitor
from thenar.robots import RobotDescription, RobotState, Skin
from thenar.robots.description import CONTROL_DT
from thenar.sim import SimRobot, World

HOMING_SHARE = 0.3
"""The homing speed, as a fraction of the servos' top speed."""


class HardwareRobot(ABC):
    """Sends each action over a `ServoBus`, and steps a simulated `twin` alongside.

    After a `HardwareFault` or a `stop`, every `send` raises until `rearm` is called.

    Args:
        description: The robot.
        control: "task" or "motor".
        limits: Each actuator's lowest and highest calibrated position, in radians or metres.
        cancelled: Polled in each control step of an automatic move, such as homing. It lets another
            thread stop the move, even before the constructor has returned.
        **simulation: Keywords for the twin, as `SimRobot` takes them.
    """

    real_time: ClassVar[bool] = True
    """Whether the robot keeps moving between calls, so that a caller must not block."""
    measures: ClassVar[tuple[str, ...]] = ()
    """The fields of `RobotState` that are read from the robot. The twin gives the others."""

    def __init__(
        self,
        description: RobotDescription,
        control: str,
        limits: tuple[Array, Array],
        *,
        cancelled: Callable[[], bool] | None = None,
        **simulation: Any,
    ) -> None:
        self.twin = SimRobot(description, control, **simulation)
        """The `SimRobot` that follows the real robot."""
        self.description, self.actions = description, self.twin.actions
        self.applied = self.actions.action()
        """The last action after limits were applied, shape (actions,)."""
        self._limits, self._strain = (
            limits,
            StrainMonitor(description, measured=bool(self.measures)),
        )
        self._command = self._home = description.home.clip(*limits)
        self._readings: ServoReadings | None = None
        self._cancelled = cancelled
        try:
            self._open()
            self._start()
        except BaseException:
            self.close()
            raise

    @property
    def world(self) -> World:
        """The simulated twin's world."""
        return self.twin.world

    @property
    def skin(self) -> Skin | None:
        """The twin's taxel layout, or None if touch sensing is off."""
        return self.twin.skin

    @skin.setter
    def skin(self, skin: Skin | None) -> None:
        self.twin.skin = skin

    def reset(self) -> RobotState:
        """Move slowly to the home pose, and reset the twin.

        Returns:
            The state at home.
        """
        with self._stopping_on_error():
            self._glide(self._position(), self._home)
        return self._reset_twin()

    def send(self, action: ArrayLike) -> Action:
        """Command the servos, and wait until the 20 ms control step ends.

        Args:
            action: One value from -1 to 1 (unitless) for each of `actions.names`, shape (actions,).

        Returns:
            The action that was applied after the mechanism's and the calibration's limits, shape
            (actions,).

        Raises:
            HardwareFault: If control is lost, or the robot has been stopped and not rearmed.
        """
        applied, wanted = self.actions.resolve(action)
        command = wanted.clip(*self._limits)
        if not np.allclose(command, wanted, rtol=0, atol=1e-4):
            applied = self.actions.from_actuators(command)
        with self._stopping_on_error():
            self._control_step(command)
            self.applied = applied
            self._follow()
            if self.real_time:
                self._strain.update(self.bus.wire.now(), command, self._position())
        return applied

    @abstractmethod
    def read(self) -> RobotState: ...

    def stop(self) -> None:
        """Release every servo now. `send` then raises until `rearm` is called.

        Raises:
            HardwareFault: If the release is not confirmed.
        """
        self.bus.release()

    def rearm(self) -> None:
        """Resume after a fault or a `stop`, with the servos at their last commanded positions.

        If the link was lost, the port is opened again.

        Raises:
            HardwareFault: If the servos still cannot be driven.
        """
        if self.bus.fault and self.bus.fault.name == "link_lost":
            self._disconnect()
            self._open()
        self._start()

    def close(self) -> None:
        """Release the servos, and close the port and the twin. Closing twice is harmless."""
        try:
            if hasattr(self, "bus"):
                self._disconnect()
        finally:
            self.twin.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        raise InvalidValueError("a real robot cannot be copied or pickled")

    @abstractmethod
    def _connect(self) -> ServoBus: ...

    @abstractmethod
    def _follow(self) -> None:
        """Advance the twin by the control step that the servos have just run."""

    def _open(self) -> None:
        self.bus = self._connect()
        # This also runs when the program ends.
        self._disconnect = weakref.finalize(self, self.bus.close)
        if self.real_time:
            self.bus.keep_alive()

    def _start(self) -> None:
        with self._stopping_on_error():
            held = self.bus.enable(self._command)
            self._clock = ControlClock(self.bus.wire)
            self._strain.restart()
            if self.bus.read() is not None:
                self._glide(held, self._command)

    def _position(self) -> Array:
        return self._readings.positions if self._readings else self.twin.read().actuators

    def _reset_twin(self) -> RobotState:
        self.twin.reset()
        self._strain.restart()
        self.applied = self.actions.action()
        return self.read()

    def _glide(self, start: Array, end: Array) -> None:
        speeds = HOMING_SHARE * np.array([each.speed for each in self.description.actuators])
        steps = int(np.abs((end - start) / speeds).max() / CONTROL_DT) + 2
        for command in np.linspace(start, end, steps):
            if self._cancelled and self._cancelled():
                self.stop()  # so that the step below raises
            self._control_step(command)

    def _control_step(self, command: Array) -> None:
        self.bus.write(command)
        self._command = command.clip(*self._limits)
        self._clock.wait()
        self._readings = self.bus.read()

    @contextmanager
    def _stopping_on_error(self) -> Iterator[None]:
        try:
            yield
        except HardwareFault:
            raise
        except BaseException:
            with suppress(HardwareFault):
                self.bus.release()
            raise
