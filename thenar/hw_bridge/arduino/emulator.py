"""The real firmware in an emulated ATmega328P, with two PCA9685 boards on its bus."""

import ctypes
import weakref
from collections import deque
from functools import cache
from pathlib import Path
from typing import Any

from thenar.core.errors import ThenarError
from thenar.core.files import uninterrupted
from thenar.hw_bridge.arduino.pca9685 import Pca9685
from thenar.hw_bridge.arduino.protocol import PCA_OUTPUT
from thenar.hw_bridge.arduino.toolchain import build_firmware, build_shim

HERTZ = 16_000_000
PCA_ADDRESS = 0x40
STALE_SECONDS = 0.025
"""A pin whose last pulse is older than this has stopped pulsing."""

_START, _WRITE, _READ = range(3)
_Bus = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_int)
_Pulse = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_uint64, ctypes.c_uint64)


class Emulator:
    """A `Wire` whose far end is the firmware. Its time passes only while it is waited on."""

    name = "the emulator"

    def __init__(self, elf: Path | None = None) -> None:
        self.drivers = drivers = {PCA_ADDRESS + board: Pca9685() for board in range(2)}
        self.pins: dict[int, deque[tuple[float, float]]] = {
            p: deque(maxlen=500) for p in range(2, 14)
        }
        """Each pin's last pulses: the second at which one rose, and its width in µs."""
        pins, selected = self.pins, list[Pca9685]()

        def on_bus(event: int, byte: int) -> int:
            if event == _START:
                selected[:] = [drivers[byte >> 1]] if byte >> 1 in drivers else []
            for driver in selected:
                if event == _WRITE:
                    return driver.write(byte) - 1
                if event == _READ:
                    return driver.read()
                driver.start(bool(byte & 1)) if event == _START else driver.stop()
            return len(selected) - 1

        def on_pulse(pin: int, rise: int, fall: int) -> None:
            pins[pin].append((rise / HERTZ, 1e6 * (fall - rise) / HERTZ))

        self._callbacks = _Bus(on_bus), _Pulse(on_pulse)
        self._chip = _shim().chip_open(bytes(elf or build_firmware()), *self._callbacks)
        if not self._chip:
            raise ThenarError("simavr could not load the firmware")
        self._free = weakref.finalize(self, _shim().chip_close, self._chip)
        self._free.atexit = False  # a robot that is open at exit still has to say stop
        self._to_send, self._buffer = b"", ctypes.create_string_buffer(4096)

    def write(self, data: bytes) -> None:
        self._to_send += data

    def read(self) -> bytes:
        self.wait_until(self.now() + 0.001)
        return self.take()

    def take(self) -> bytes:
        """What the firmware has sent, with no time passing."""
        count = _shim().chip_take(self._open_chip(), self._buffer)
        return self._buffer.raw[:count]

    def now(self) -> float:
        return float(_shim().chip_cycle(self._open_chip()) / HERTZ)

    def wait_until(self, moment: float) -> None:
        data = self._to_send
        with uninterrupted():  # in a callback, ctypes would print Ctrl-C and then forget it
            fed = _shim().chip_run(self._open_chip(), round(moment * HERTZ), data, len(data))
            if fed < 0:
                raise OSError("the emulated firmware crashed")
            self._to_send = data[fed:]

    def close(self) -> None:
        self._free()

    def reboot(self) -> None:
        """Reset the chip, as a brown-out does. The PCA9685 boards carry on."""
        _shim().chip_reset(self._open_chip())
        self._to_send = b""

    def set_analog(self, pin: int, volts: float) -> None:
        _shim().chip_analog(self._open_chip(), range(8)[pin], round(1000 * volts))

    def pulses_us(self) -> dict[int, float]:
        """The outputs that are pulsing, by their numbers in the protocol."""
        recent = self.now() - STALE_SECONDS
        found = {
            pin: seen[-1][1] for pin, seen in self.pins.items() if seen and seen[-1][0] > recent
        }
        for address, driver in self.drivers.items():
            first = PCA_OUTPUT + 16 * (address - PCA_ADDRESS)
            found |= {first + k: width for k, width in enumerate(driver.pulses_us()) if width}
        return found

    def _open_chip(self) -> int:
        if not self._free.alive:
            raise OSError("the emulator has been closed")
        return int(self._chip)


@cache
def _shim() -> Any:
    shim, chip, number = ctypes.CDLL(str(build_shim())), ctypes.c_void_p, ctypes.c_int
    for name, result, arguments in (
        ("open", chip, [ctypes.c_char_p, _Bus, _Pulse]),
        ("close", None, [chip]),
        ("reset", None, [chip]),
        ("cycle", ctypes.c_uint64, [chip]),
        ("analog", None, [chip, number, number]),
        ("run", number, [chip, ctypes.c_uint64, ctypes.c_char_p, number]),
        ("take", number, [chip, ctypes.c_char_p]),
    ):
        function = getattr(shim, f"chip_{name}")
        function.restype, function.argtypes = result, arguments
    return shim
