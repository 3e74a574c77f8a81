"""The Arduino board as a `ServoBus`."""

import numpy as np

from thenar.core.arrays import Array
from thenar.hw_bridge.arduino.board import Board
from thenar.hw_bridge.calibration import Calibration, PulseMap
from thenar.hw_bridge.faults import HardwareFault
from thenar.hw_bridge.ports import ControlClock, Wire
from thenar.robots import RobotDescription

STAGGER_STEPS = 3
"""Control steps between starting one servo and the next, so inrush currents do not add up."""


class BoardBus:
    def __init__(self, wire: Wire, calibration: Calibration, robot: RobotDescription) -> None:
        self._calibration, self._map = calibration, PulseMap(calibration, robot)
        self.wire, self.board = wire, Board(wire)

    @property
    def fault(self) -> HardwareFault | None:
        return self.board.fault

    def enable(self, expected: Array) -> Array:
        pulses = self._map.pulses(expected)
        self.board.arm(self._map.outputs, self._calibration.hold_ms, self._calibration.release_ms)
        clock = ControlClock(self.wire)
        for count in np.repeat(range(1, len(pulses) + 1), STAGGER_STEPS):
            self.board.move(pulses[:count] + [0] * (len(pulses) - count))
            clock.wait()
        return expected

    def write(self, positions: Array) -> None:
        self.board.move(self._map.pulses(positions))

    def read(self) -> None:
        return None

    def release(self) -> None:
        self.board.stop()

    def keep_alive(self) -> None:
        self.board.keep_alive()

    def close(self) -> None:
        self.board.close()
