"""Byte links to a board or a servo bus: a serial port, or anything that behaves like one."""

import errno
import time
from contextlib import suppress
from typing import Protocol

import serial
from serial.tools.list_ports import comports

from thenar.hw_bridge.arduino.protocol import BAUD
from thenar.hw_bridge.faults import HardwareFault
from thenar.robots.description import CONTROL_DT

KEEP_ALIVE_SECONDS = 0.08
"""The time without a command after which a background thread repeats the last one."""
_POLL = 0.002
_CAUSES = {
    errno.EACCES: "no_permission",
    errno.EAGAIN: "port_busy",
    errno.EBUSY: "port_busy",
}


class Wire(Protocol):
    """A byte link. It is also the clock, since an emulated board does not run in real time."""

    name: str

    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """The bytes that have arrived. If there are none, wait a millisecond or two for some."""

    def now(self) -> float: ...

    def wait_until(self, moment: float) -> None: ...

    def close(self) -> None: ...


class BusWire(Wire, Protocol):
    """A wire to bus servos, whose baud rate can be changed to match theirs."""

    baud: int

    def set_baud(self, baud: int) -> None:
        """Change the baud rate. Raises `ValueError` if the adapter does not support it."""

    def discard(self) -> None:
        """Drop any unread bytes."""


class ControlClock:
    """Paces 20 ms control steps by a wire's clock."""

    def __init__(self, wire: Wire) -> None:
        self._wire, self._end = wire, wire.now()

    def wait(self) -> None:
        """Wait until this step ends. Lost time is not made up, since a burst would jerk."""
        self._end = max(self._end + CONTROL_DT, self._wire.now())
        self._wire.wait_until(self._end)


class SerialWire:
    def __init__(self, port: str, baud: int = BAUD) -> None:
        self.name, self.baud = port, baud
        try:
            self._port = serial.Serial(port, baud, timeout=_POLL, write_timeout=1, exclusive=True)
        except (OSError, ValueError) as error:
            name = _CAUSES.get(getattr(error, "errno", 0), "no_port")
            if "PermissionError" in str(error):  # Windows reports a busy port this way
                name = "port_busy"
            state = {"port_busy": "is in use", "no_permission": "may not be opened by this user"}
            if "baud" in str(error):
                state["no_port"] = f"is not a serial port that can do {baud:,} baud"
            raise HardwareFault(
                name, f"{port} {state.get(name, 'is not a serial port that exists')}"
            ) from error

    def set_baud(self, baud: int) -> None:
        self._port.baudrate = baud
        self.baud = baud

    def set_low_latency(self) -> None:
        """Ask a USB adapter to pass bytes on at once. An FTDI otherwise holds them for 16 ms."""
        with suppress(AttributeError, NotImplementedError, ValueError):  # only Linux supports this
            self._port.set_low_latency_mode(True)

    def discard(self) -> None:
        self._port.read(self._port.in_waiting)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read(self) -> bytes:
        return bytes(self._port.read(max(self._port.in_waiting, 1)))

    def now(self) -> float:
        return time.perf_counter()  # monotonic ticks every 15.6 ms on Windows before Python 3.13

    def wait_until(self, moment: float) -> None:
        time.sleep(max(moment - self.now(), 0.0))

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()


def list_ports() -> list[tuple[str, str]]:
    """The USB serial ports and their descriptions. None is opened, since that resets a board."""
    return sorted((port.device, port.description) for port in comports() if port.vid is not None)
