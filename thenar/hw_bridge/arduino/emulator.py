"""Runs the real firmware in an emulated ATmega328P, with fault injection."""

import ctypes
import weakref
from collections import deque
from functools import cache
from pathlib import Path
from typing import Any

from thenar.core.errors import ThenarError
from thenar.core.files import uninterrupted
from thenar.hw_bridge.arduino.protocol import OE_PIN
from thenar.hw_bridge.arduino.toolchain import build_firmware, build_shim
from thenar.hw_bridge.arduino.wiring import A0, Wiring

HERTZ = 16_000_000
SENSOR_OHMS = 10_000
"""Assumed: a flex sensor of 25 kΩ in parallel with the 17 kΩ that divides it to 2 V."""
STALE_SECONDS = 0.025
"""A pin whose last pulse is older than this has stopped pulsing."""

_Ask = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_int)
_Pulse = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_uint64, ctypes.c_uint64)


class Emulator:
    """A `Wire` to the emulated firmware. Emulated time passes only in `read` and `wait_until`."""

    name = "the emulator"

    def __init__(self, elf: Path | None = None, wiring: Wiring | None = None) -> None:
        self.wiring = wiring = wiring or Wiring()
        self.drivers = wiring.drivers
        self.pins: dict[int, deque[tuple[float, float]]] = {
            p: deque(maxlen=500) for p in range(2, 14)
        }
        """Each pin's recent pulses, as (time of rising edge in seconds, width in µs)."""
        pins = self.pins

        def on_pulse(pin: int, rise: int, fall: int) -> None:
            pins[pin].append((rise / HERTZ, 1e6 * (fall - rise) / HERTZ))

        self._callbacks = _Ask(wiring.on_bus), _Pulse(on_pulse), _Ask(wiring.millivolts)
        self._chip = _shim().chip_open(bytes(elf or build_firmware()), *self._callbacks)
        if not self._chip:
            raise ThenarError("simavr could not load the firmware")
        self._free = weakref.finalize(self, _shim().chip_close, self._chip)
        self._free.atexit = False  # a robot left open at exit must still send STOP
        self._to_send, self._buffer = b"", ctypes.create_string_buffer(4096)

    def write(self, data: bytes) -> None:
        self._to_send += data

    def read(self) -> bytes:
        self.wait_until(self.now() + 0.001)
        return self.take()

    def take(self) -> bytes:
        """The bytes that the firmware has sent, without advancing time."""
        count = _shim().chip_take(self._open_chip(), self._buffer)
        return self._buffer.raw[:count]

    def now(self) -> float:
        return float(_shim().chip_cycle(self._open_chip()) / HERTZ)

    def wait_until(self, moment: float) -> None:
        data = self._to_send
        with uninterrupted():  # ctypes would print and drop a Ctrl-C raised in a callback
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

    def hang(self, *, interrupts: bool = True) -> None:
        """Send the firmware into an endless loop, with or without `interrupts` still running."""
        _shim().chip_hang(self._open_chip(), interrupts)

    def burn_bootloader(self, code: bytes) -> None:
        """Fill the boot section, of 512 to 2,048 bytes. From now on a reset starts there."""
        if len(code) not in (512, 1024, 2048):
            raise ThenarError(f"a boot section has 512, 1024 or 2048 bytes, not {len(code)}")
        _shim().chip_bootloader(self._open_chip(), code, len(code))

    def set_analog(self, pin: int, volts: float, ohms: float = SENSOR_OHMS) -> None:
        """Put a sensor on A0 to A7 that gives `volts` with no load, through `ohms`."""
        self.wiring.sensors[A0 + range(8)[pin]] = volts, ohms

    def pulses_us(self) -> dict[int, float]:
        """The pulse width in µs of each active output, by its number in the protocol."""
        recent = self.now() - STALE_SECONDS
        on_pins = {
            pin: history[-1][1]
            for pin, history in self.pins.items()
            if history and history[-1][0] > recent
        }
        return on_pins | self.wiring.pulses_us(_shim().chip_pin_mode(self._open_chip(), OE_PIN))

    def _open_chip(self) -> int:
        if not self._free.alive:
            raise OSError("the emulator has been closed")
        return int(self._chip)


@cache
def _shim() -> Any:
    shim, chip, number = ctypes.CDLL(str(build_shim())), ctypes.c_void_p, ctypes.c_int
    for name, result, arguments in (
        ("open", chip, [ctypes.c_char_p, _Ask, _Pulse, _Ask]),
        ("close", None, [chip]),
        ("reset", None, [chip]),
        ("cycle", ctypes.c_uint64, [chip]),
        ("pin_mode", number, [chip, number]),
        ("bootloader", None, [chip, ctypes.c_char_p, number]),
        ("hang", None, [chip, number]),
        ("run", number, [chip, ctypes.c_uint64, ctypes.c_char_p, number]),
        ("take", number, [chip, ctypes.c_char_p]),
    ):
        function = getattr(shim, f"chip_{name}")
        function.restype, function.argtypes = result, arguments
    return shim
