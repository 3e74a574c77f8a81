"""The emulated bus behind a pseudo-terminal, in real time, as if its adapter were plugged in."""

import os
import select
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from thenar.core.errors import ThenarError
from thenar.hw_bridge.bus.emulator.line import EmulatedBus
from thenar.robots.description import CONTROL_DT

PAUSE_SECONDS = 0.01
"""The silence that ends a packet. A Dynamixel takes 1.5 ms, but a terminal has more jitter."""
_GAP, _MAX_LAG = 0.002, 0.05
_TCGETS2, _TERMIOS2_SIZE = 0x802C542A, 44


class BusPort:
    """Serves a bus at `path`. Unless `any_baud`, the host must use the servos' baud rate."""

    def __init__(self, bus: EmulatedBus, *, any_baud: bool = False) -> None:
        if os.name != "posix":
            raise ThenarError("this system has no pseudo-terminals")
        import tty

        self.bus, self._any_baud = bus, any_baud
        self._master, self._other_end = os.openpty()
        tty.setraw(self._other_end)
        self.path = os.ttyname(self._other_end)
        os.set_blocking(self._master, False)

    def serve(self, go_on: Callable[[], bool]) -> None:
        """Run the servos while `go_on()` is true. It is called at least once per control step.

        A step may run a little early or late, so that it comes just after new goals. Otherwise a
        host at the same rate would drift in and out of phase, and have some goals skipped.
        """
        last_byte = due = stepped = time.perf_counter()
        while go_on():
            start = due + CONTROL_DT * (-1 if self.bus.has_new_goals() else 0.75)
            # Also wait for a gap in the traffic, so that a slow simulation delays few replies.
            start = max(start, min(last_byte + _GAP, stepped + CONTROL_DT))
            if (wait := start - time.perf_counter()) <= 0:
                self.bus.control_step()
                stepped = time.perf_counter()
                due = max(due + CONTROL_DT, stepped - _MAX_LAG)
            if select.select([self._master], [], [], min(max(wait, 0), PAUSE_SECONDS))[0]:
                last_byte = self._answer()
            elif time.perf_counter() - last_byte >= PAUSE_SECONDS:
                self.bus.pause()

    def close(self) -> None:
        os.close(self._master)
        os.close(self._other_end)

    def _answer(self) -> float:
        started = time.perf_counter()
        with suppress(BlockingIOError):  # a host that does not read loses bytes, as on a real line
            data = os.read(self._master, 4096)
            answers, seconds = self.bus.receive(data, None if self._any_baud else self._baud())
            time.sleep(max(started + seconds - time.perf_counter(), 0))
            os.write(self._master, answers)
        return time.perf_counter()

    def _baud(self) -> int:
        """The baud rate that the host has set on the terminal."""
        import fcntl
        import termios

        if sys.platform == "linux":  # there, tcgetattr gives only codes for the standard rates
            settings = fcntl.ioctl(self._other_end, _TCGETS2, bytes(_TERMIOS2_SIZE))
            return int(struct.unpack_from("I", settings, _TERMIOS2_SIZE - 4)[0]) or 1
        return int(termios.tcgetattr(self._other_end)[5]) or 1
