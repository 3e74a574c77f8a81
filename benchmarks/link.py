"""The Arduino link under noise: ``python -m benchmarks.link [--frames N] [--emulator]``.

The host's own `Board` talks to the firmware's own parser and controller. By default those are
compiled for this machine. With --emulator the whole sketch runs in simavr, which is far slower.
"""

import argparse
import ctypes
import random
import subprocess
import tempfile
from collections import Counter, deque
from pathlib import Path

from tests.hw_bridge.noise import damaged
from thenar.hw_bridge.arduino.board import Board, PulseOutput
from thenar.hw_bridge.arduino.emulator import Emulator
from thenar.hw_bridge.arduino.protocol import BAUD
from thenar.hw_bridge.arduino.toolchain import SKETCH
from thenar.robots.description import CONTROL_DT

OUTPUTS = (5, 64 + 3, 64 + 16)
TOLERANCE_US = 5
"""A PCA9685's step."""


class NativeBoard:
    """Like `Emulator`, with no chip: its pulses are what the controller asks for."""

    name = "the native build"

    def __init__(self):
        sources = [Path(__file__).with_name("native_board.cpp")]
        sources += [SKETCH / "framing.cpp", SKETCH / "controller.cpp"]
        with tempfile.TemporaryDirectory() as folder:
            flags = ["-O2", "-shared", "-fPIC", "-I", SKETCH, "-o", f"{folder}/board.so"]
            subprocess.run(["g++", *flags, *sources], check=True)
            self._code = ctypes.CDLL(f"{folder}/board.so")
        self._buffer, self._replies = ctypes.create_string_buffer(4096), b""
        self._now, self._ticks = 0.0, 0

    def write(self, data):
        self.wait_until(self._now + 10 * len(data) / BAUD)
        count = self._code.feed(data, len(data), self._buffer)
        self._replies += self._buffer[:count]

    def read(self):
        data, self._replies = self._replies[:12], self._replies[12:]  # a millisecond's worth
        self.wait_until(self._now + (0.001 if data else 0.005))
        return data

    def now(self):
        return self._now

    def wait_until(self, moment):
        self._now = moment
        while self._ticks * CONTROL_DT < moment:
            self._code.tick()
            self._ticks += 1

    def pulses_us(self):
        return {number: self._code.pulse(index) for index, number in enumerate(OUTPUTS)}


class NoisyWire:
    """Damages `chance` of the commands, and about half as many replies."""

    def __init__(self, wire):
        self.name, self.now, self.wait_until = wire.name, wire.now, wire.wait_until
        self._wire, self._choose, self.chance, self.hits = wire, random.Random(0), 0.0, 0

    def write(self, data):
        self._wire.write(self._noisy(data, self.chance))

    def read(self):
        return self._noisy(self._wire.read(), self.chance / 6)

    def _noisy(self, data, chance):
        if data and self._choose.random() < chance:
            self.hits += 1
            return damaged(data, self._choose)
        return data


def noise_test(far_end, frames):
    """Counts what happens to random moves. A link that does not recover raises its fault."""
    board, choose, counts = Board(wire := NoisyWire(far_end)), random.Random(1), Counter()
    board.arm([PulseOutput(number, 400, 2600, 2200) for number in OUTPUTS], 200, 2000)
    wire.chance, recent = 0.25, deque([[0] * len(OUTPUTS)], maxlen=4)
    for _ in range(frames):
        rejected = board.status.rejected
        recent.append([choose.randrange(500, 2500) for _ in OUTPUTS])
        board.move(recent[-1])
        wire.wait_until(wire.now() + 0.015)
        seen = far_end.pulses_us()
        for index, number in enumerate(OUTPUTS):
            off = min(abs(seen.get(number, 0) - sent[index]) for sent in recent)
            counts["wrong pulses"] += off >= TOLERANCE_US
        counts["dropped by the board"] += (board.status.rejected - rejected) % 65_536
    return {"frames": frames, "damaged": wire.hits, "sent again": board.retries, **counts}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1_000_000)
    parser.add_argument("--emulator", action="store_true")
    given = parser.parse_args()
    found = noise_test(Emulator() if given.emulator else NativeBoard(), given.frames)
    print(", ".join(f"{count:,} {name}" for name, count in found.items()))
    raise SystemExit(found["wrong pulses"] > 0)
