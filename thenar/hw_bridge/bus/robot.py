"""The `Robot` on a bus of Feetechs or Dynamixels."""

from dataclasses import replace
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.bus.calibration import BusCalibration, StepMap
from thenar.hw_bridge.bus.driver import BusDriver
from thenar.hw_bridge.bus.dynamixel import DynamixelDriver
from thenar.hw_bridge.bus.feetech import FeetechDriver
from thenar.hw_bridge.ports import SerialWire
from thenar.hw_bridge.robot import HardwareRobot
from thenar.hw_bridge.state_estimator import state_estimator_of
from thenar.robots import RobotDescription, RobotState
from thenar.robots.assembly import Actuator
from thenar.robots.description import CONTROL_DT

SETTLING_CONTROL_STEPS, AT_HOME_SHARE = 25, 0.003
"""Homing waits up to this many steps for the servos to be within this share of their range."""
DRIVERS: dict[str, type[BusDriver]] = {"feetech": FeetechDriver, "dynamixel": DynamixelDriver}


def open_bus(
    port: str,
    calibration: BusCalibration,
    actuators: tuple[Actuator, ...],
    *,
    any_baud: bool = False,
) -> BusDriver:
    """Find these actuators' servos on a serial port. Nothing in them is changed."""
    wire = SerialWire(port, calibration.baud)
    wire.set_low_latency()
    return DRIVERS[calibration.bus](wire, calibration, actuators, any_baud=any_baud)


class BusRobot(HardwareRobot):
    """A robot on bus servos. The twin follows their measured positions, not the commands."""

    measures = ("actuators", "loads", "temperatures")

    def __init__(
        self,
        port: str,
        description: RobotDescription,
        control: str,
        calibration: BusCalibration,
        **simulation: Any,
    ) -> None:
        if unknown := [n for n in description.actuator_names if calibration.servos[n].nominal]:
            raise InvalidValueError(
                f"where {', '.join(unknown)} are differs from hand to hand, and has not been "
                "measured. Run `thenar hw calibrate --limp` with this calibration."
            )
        self._port, self.calibration = port, calibration
        steps = StepMap(calibration, description.actuators)
        self._close_enough = AT_HOME_SHARE * (steps.high - steps.low)
        super().__init__(description, control, (steps.low, steps.high), **simulation)

    def read(self) -> RobotState:
        """The last control step's measurements. After `stop`, the limp hand is read afresh."""
        twin = self.world.batch.engine.read()
        if self.bus.fault and self.bus.fault.name == "stopped":
            self._readings = self.bus.read()
        assert self._readings
        positions, loads, temperatures = (part.copy() for part in self._readings)
        inferred = state_estimator_of(self.description).corrected(twin, positions[None])
        state = RobotState(self.world.frames * CONTROL_DT, *[part[0] for part in inferred])
        return replace(state, loads=loads, temperatures=temperatures)

    def _connect(self) -> BusDriver:
        return open_bus(self._port, self.calibration, self.description.actuators)

    def _glide(self, start: Array, end: Array) -> None:
        super()._glide(start, end)
        for _ in range(SETTLING_CONTROL_STEPS):
            if (np.abs(self._position() - end) < self._close_enough).all():
                break
            self._control_step(end)

    def _follow(self) -> None:
        self.world.step(self._position())
