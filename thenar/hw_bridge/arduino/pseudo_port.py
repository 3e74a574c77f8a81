"""The emulated board behind a pseudo-terminal, in real time, as if it were plugged in."""

import os
import select
import time
from collections.abc import Callable
from contextlib import suppress

from thenar.core.errors import ThenarError
from thenar.hw_bridge.arduino.emulator import Emulator

BOOT_SECONDS = 0.5
_SLICE = 0.002
_MAX_CATCH_UP = 0.05


class PseudoPort:
    """Like an UNO, the board restarts when `path` is opened, and ignores input while it boots."""

    def __init__(
        self, emulator: Emulator, boot_seconds: float = BOOT_SECONDS, boot_noise: bytes = b""
    ) -> None:
        if os.name != "posix":
            raise ThenarError('this system has no pseudo-terminals. Use backend="emulator".')
        import tty

        self.emulator, self._boot_seconds, self._boot_noise = emulator, boot_seconds, boot_noise
        self._master, other_end = os.openpty()
        tty.setraw(other_end)
        self.path = os.ttyname(other_end)
        os.close(other_end)
        os.set_blocking(self._master, False)
        self._in_use, self._deaf_until, self._clock = False, 0.0, time.monotonic()

    def serve(self, go_on: Callable[[], bool]) -> None:
        """Run the board while `go_on()` is true. It is called every few milliseconds."""
        while go_on():
            data = self._receive()
            now, before = time.monotonic(), self._clock
            self._clock = now
            if now >= self._deaf_until:
                self.emulator.write(data)
            self.emulator.wait_until(self.emulator.now() + min(now - before, _MAX_CATCH_UP))
            self._send(self.emulator.take())

    def close(self) -> None:
        os.close(self._master)

    def _receive(self) -> bytes:
        try:
            ready = select.select([self._master], [], [], _SLICE)[0]
            data = os.read(self._master, 4096) if ready else b""
        except BlockingIOError:
            return b""
        except OSError:  # nobody has the other end open
            self._in_use = False
            time.sleep(_SLICE)
            return b""
        if not self._in_use:
            self._in_use, self._deaf_until = True, time.monotonic() + self._boot_seconds
            self.emulator.reboot()
        if data and time.monotonic() < self._deaf_until:
            self._send(self._boot_noise)
        return data

    def _send(self, data: bytes) -> None:
        if data and self._in_use:
            with suppress(OSError):  # a host that does not read loses bytes, as on a real line
                os.write(self._master, data)
