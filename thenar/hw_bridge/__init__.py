"""Drivers, calibration and emulators for real servos, on an Arduino or on a servo bus."""

from thenar.hw_bridge.board_robot import BoardRobot
from thenar.hw_bridge.faults import HardwareFault

__all__ = ["BoardRobot", "HardwareFault"]
