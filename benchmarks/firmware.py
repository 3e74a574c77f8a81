"""The emulated firmware's pulses under full traffic: ``python -m benchmarks.firmware``."""

import numpy as np

from thenar.hw_bridge.arduino.board import Board, PulseOutput
from thenar.hw_bridge.arduino.emulator import Emulator
from thenar.hw_bridge.arduino.protocol import Command, encode_packet

PINS, DRIVER_OUTPUTS = list(range(2, 14)), list(range(74, 86))


def pulse_errors(rounds=40):
    """The worst µs on the pins, on the PCA9685s, and in the frame, with the line never idle."""
    board, random = Board(emulator := Emulator()), np.random.default_rng(0)
    board.arm([PulseOutput(number, 400, 2600, 2200) for number in PINS + DRIVER_OUTPUTS], 200, 1000)
    on_pins, on_drivers = [], []
    for number in range(rounds):
        wanted = random.integers(450, 2550, 24)
        if number % 2:  # neighbours whose pulses end together are the hard case
            wanted[1::2] = wanted[::2] + random.integers(-45, 20, 12)
        frame = encode_packet(bytes([Command.MOVE, 0]) + wanted.astype("<u2").tobytes())
        emulator.write(frame * 30)
        emulator.wait_until(emulator.now() + 30 * len(frame) * 10 / 115_200)
        emulator.take()
        for pin, pulse in zip(PINS, wanted, strict=False):
            on_pins += [width - pulse for _, width in list(emulator.pins[pin])[-4:]]
        on_drivers += [
            emulator.pulses_us()[n] - p for n, p in zip(DRIVER_OUTPUTS, wanted[12:], strict=True)
        ]
    periods = [np.diff([rise for rise, _ in emulator.pins[pin]]) for pin in PINS]
    return tuple(
        np.abs(x).max() for x in (on_pins, on_drivers, 1e6 * np.concatenate(periods) - 20_000)
    )


if __name__ == "__main__":
    print("pins {:.1f} µs, PCA9685 {:.1f} µs, frame {:.1f} µs".format(*pulse_errors()))
