"""Arduino servos: the wire protocol, calibration, the firmware and its emulator."""

from thenar.hw_bridge.faults import HardwareFault
from thenar.hw_bridge.robot import BoardRobot

__all__ = ["BoardRobot", "HardwareFault"]
