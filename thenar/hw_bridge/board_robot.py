"""The `Robot` behind an Arduino board, real or emulated."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.core.checks import instance
from thenar.hw_bridge.arduino.board import Board
from thenar.hw_bridge.arduino.emulator import Emulator
from thenar.hw_bridge.board_bus import BoardBus
from thenar.hw_bridge.calibration import Calibration, PulseMap
from thenar.hw_bridge.ports import SerialWire, Wire
from thenar.hw_bridge.robot import HardwareRobot
from thenar.robots import RobotDescription, RobotState
from thenar.sim import SimRobot


class BoardRobot(HardwareRobot):
    """A robot whose servos are driven by Thenar's firmware on an Arduino, real or emulated.

    `thenar.connect` returns one for the "serial:PORT" and "emulator" backends. Its `world` is a
    simulated twin that follows the commands. After a `HardwareFault` or a `stop`, every `send`
    raises until `rearm` is called.

    Args:
        description: The robot, as `load_robot` returns it.
        control: "task" for fingers, wrist angles and platform pose, or "motor" for each servo.
        calibration: Each servo's output, and the pulse widths at the ends of its range.
        **simulation: Keywords for the twin, as `SimRobot` takes them.

    Attributes:
        calibration: The calibration in use.
    """

    bus: BoardBus

    def __init__(
        self,
        description: RobotDescription,
        control: str,
        calibration: Calibration,
        **simulation: Any,
    ) -> None:
        instance("description", description, RobotDescription, "what load_robot returns")
        instance("calibration", calibration, Calibration)
        self.calibration, self._map = calibration, PulseMap(calibration, description)
        super().__init__(description, control, (self._map.low, self._map.high), **simulation)

    @property
    def board(self) -> Board:
        """The connection to the firmware, with its last `status` and any `fault`."""
        return self.bus.board

    @property
    def analog(self) -> tuple[int, ...]:
        """The last readings of the board's analog pins A0 to A7, each from 0 to 1023."""
        return self.board.status.analog

    def read(self) -> RobotState:
        """Read the simulated twin's state, since hobby servos report nothing.

        Returns:
            The state, with `estimated` set on a real board. On the emulator the twin is the robot.
        """
        return replace(self.twin.read(), estimated=not self.measures)

    @abstractmethod
    def _wire(self) -> Wire: ...

    def _connect(self) -> BoardBus:
        return BoardBus(self._wire(), self.calibration, self.description)


class EmulatedRobot(BoardRobot):
    """A simulated robot whose servos are driven by the emulated firmware's pulses."""

    real_time, measures = SimRobot.real_time, SimRobot.measures
    emulator: Emulator

    def reset(self) -> RobotState:
        """Restart the board as well as the world, so that no run depends on the previous one."""
        self._disconnect()
        self._command = self._home
        self._open()
        self._start()
        return self._reset_twin()

    def __getstate__(self) -> dict[str, Any]:
        excluded = ("bus", "emulator", "_disconnect", "_clock")
        return {key: value for key, value in vars(self).items() if key not in excluded}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give the copy a new board, which starts its servos at their last commands."""
        vars(self).update(state)
        self._open()
        self._start()

    def _wire(self) -> Wire:
        self.emulator = Emulator()
        self._pulsed = self._command
        return self.emulator

    def _follow(self) -> None:
        self._pulsed = commanded_positions(self.emulator, self._map, self._pulsed)
        self.twin._step(self._pulsed)


class SerialRobot(BoardRobot):
    """A real Arduino. Hobby servos report nothing, so the state is the twin's estimate."""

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

    def _wire(self) -> Wire:
        return SerialWire(self._port)

    def _follow(self) -> None:
        self.world.step(self._command)


def commanded_positions(emulator: Emulator, pulse_map: PulseMap, before: Array) -> Array:
    """The positions that the emulator's pulses command. A servo with no pulse keeps `before`."""
    widths = emulator.pulses_us()
    pulses = np.array([widths.get(output.number, np.nan) for output in pulse_map.outputs])
    return np.where(np.isnan(pulses), before, pulse_map.positions(pulses))
