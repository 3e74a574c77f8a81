"""The `Robot` behind a board, real or emulated."""

import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Action, Array
from thenar.core.checks import instance
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.arduino.board import Board
from thenar.hw_bridge.arduino.emulator import Emulator
from thenar.hw_bridge.calibration import Calibration, PulseMap
from thenar.hw_bridge.faults import HardwareFault
from thenar.hw_bridge.ports import SerialWire, Wire
from thenar.robots import RobotDescription, RobotState
from thenar.robots.description import CONTROL_DT
from thenar.sim import SimRobot

STAGGER_FRAMES = 3
"""Between one servo's first pulse and the next's, so that their starting currents do not add."""
HOMING_SHARE = 0.3
"""Of the servos' top speed, on the way home."""


class BoardRobot(SimRobot, ABC):
    """Each action goes through the firmware. `world` is a simulation that follows it.

    After a `HardwareFault` or a `stop`, every `send` raises until `rearm` has been called.
    """

    def __init__(
        self,
        description: RobotDescription,
        control: str,
        calibration: Calibration,
        **simulation: Any,
    ) -> None:
        instance("calibration", calibration, Calibration)
        super().__init__(description, control, **simulation)
        self.calibration, self._map = calibration, PulseMap(calibration, description)
        self._command = np.zeros(len(description.actuators))
        try:
            self._open()
            self._start()
        except BaseException:
            self.close()
            raise
        super().reset()

    @property
    def analog(self) -> tuple[int, ...]:
        """The board's A0 to A7 at the last frame, from 0 to 1023."""
        return self.board.status.analog

    def send(self, action: ArrayLike) -> Action:
        self.applied, wanted = self.actions.resolve(action)
        command = wanted.clip(self._map.low, self._map.high)
        if not np.allclose(command, wanted, rtol=0, atol=1e-4):
            self.applied = self.actions.from_actuators(command)
        with self._stopping_on_error():
            self._frame(self._map.pulses(command))
            self._command = command
            self._follow()
        return self.applied

    def stop(self) -> None:
        """Release every servo now."""
        self.board.stop()

    def rearm(self) -> None:
        """Connect again if need be, and start the servos where they were last commanded to."""
        if self.board.fault and self.board.fault.name == "link_lost":
            self._disconnect()
            self._open()
        self._start()

    def close(self) -> None:
        if hasattr(self, "board"):
            self._disconnect()
        super().close()

    @abstractmethod
    def _wire(self) -> Wire: ...

    @abstractmethod
    def _follow(self) -> None:
        """Move `world` on by the frame that the board has just run."""

    def _open(self) -> None:
        self.board = Board(self._wire())
        # This also runs when the program ends, however it does.
        self._disconnect = weakref.finalize(self, self.board.close)

    def _start(self) -> None:
        pulses = self._map.pulses(self._command)
        with self._stopping_on_error():
            self.board.arm(self._map.outputs, self.calibration.hold_ms, self.calibration.release_ms)
            self._frame_end = self.board.wire.now()
            for count in np.repeat(range(1, len(pulses) + 1), STAGGER_FRAMES):
                self._frame(pulses[:count] + [0] * (len(pulses) - count))

    def _frame(self, pulses: list[int]) -> None:
        wire = self.board.wire
        self.board.move(pulses)
        # A late frame is not made up for, since a burst of them would be a jerk.
        self._frame_end = max(self._frame_end + CONTROL_DT, wire.now())
        wire.wait_until(self._frame_end)

    @contextmanager
    def _stopping_on_error(self) -> Iterator[None]:
        try:
            yield
        except HardwareFault:
            raise
        except BaseException:
            with suppress(HardwareFault):
                self.board.stop()
            raise


class EmulatedRobot(BoardRobot):
    """The pulses that the emulated firmware puts out are what drive the simulated servos."""

    emulator: Emulator

    def reset(self) -> RobotState:
        """A new board as well as a new world, so that a run does not depend on the last."""
        self._disconnect()
        self._command = np.zeros_like(self._command)
        self._open()
        self._start()
        return super().reset()

    def __getstate__(self) -> dict[str, Any]:
        return {
            k: v for k, v in vars(self).items() if k not in ("board", "emulator", "_disconnect")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy has a new board, which starts its servos where they were last commanded to."""
        vars(self).update(state)
        self._open()
        self._start()

    def _wire(self) -> Wire:
        self.emulator = Emulator()
        self._heard = self._command
        return self.emulator

    def _follow(self) -> None:
        self._heard = commanded_positions(self.emulator, self._map, self._heard)
        self._step(self._heard)


class SerialRobot(BoardRobot):
    """Hobby servos report nothing, so the state is a simulated twin's, and marked as estimated."""

    real_time = True

    def __init__(
        self,
        port: str,
        description: RobotDescription,
        control: str,
        calibration: Calibration,
        **simulation: Any,
    ) -> None:
        self._port = port
        super().__init__(description, control, calibration, **simulation)

    def reset(self) -> RobotState:
        """Go home slowly."""
        speeds = HOMING_SHARE * np.array(
            [actuator.speed for actuator in self.description.actuators]
        )
        start = self.read().actuators
        frames = int(np.abs(start / speeds).max() / CONTROL_DT) + 2
        with self._stopping_on_error():
            for self._command in np.linspace(start, 0 * start, frames):
                self._frame(self._map.pulses(self._command))
        return super().reset()

    def read(self) -> RobotState:
        return replace(super().read(), estimated=True)

    def __getstate__(self) -> dict[str, Any]:
        raise InvalidValueError("a real robot cannot be copied or pickled")

    def _wire(self) -> Wire:
        return SerialWire(self._port)

    def _open(self) -> None:
        super()._open()
        self.board.keep_alive()

    def _follow(self) -> None:
        self.world.step(self._command)


def commanded_positions(emulator: Emulator, pulse_map: PulseMap, before: Array) -> Array:
    """Where the emulator's pulses send the servos. One that gets no pulse keeps `before`."""
    seen = emulator.pulses_us()
    pulses = np.array([seen.get(output.number, np.nan) for output in pulse_map.outputs])
    return np.where(np.isnan(pulses), before, pulse_map.positions(pulses))
