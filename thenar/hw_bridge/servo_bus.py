"""The interface between a robot and whatever carries its commands to its servos.

Arrays have one entry per actuator. Positions are actuator positions, in radians or metres.
"""

from typing import NamedTuple, Protocol

from thenar.core.arrays import Array
from thenar.hw_bridge.faults import HardwareFault
from thenar.hw_bridge.ports import Wire


class ServoReadings(NamedTuple):
    positions: Array
    loads: Array
    """The fraction of the stall current that each servo draws, from 0 to 1."""
    temperatures: Array
    """°C."""


class ServoBus(Protocol):
    """A link to servos. A fault stays in `fault`, and `write` raises it until `enable` succeeds."""

    @property
    def wire(self) -> Wire: ...

    @property
    def fault(self) -> HardwareFault | None: ...

    def enable(self, expected: Array) -> Array:
        """Power the servos. Returns the positions that they hold: measured, or else `expected`."""

    def write(self, positions: Array) -> None:
        """Send one control step's goals, clipped to the calibrated limits."""

    def read(self) -> ServoReadings | None:
        """The servos' measurements, or None if they report nothing."""

    def release(self) -> None:
        """Turn every servo's torque off. Raises unless that is confirmed."""

    def keep_alive(self) -> None:
        """Repeat the last goals in the background, so a slow program does not cause a timeout."""

    def close(self) -> None:
        """Release any reachable servos, and close the port. Closing twice is harmless."""
