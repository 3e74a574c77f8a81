"""Bus servos under noise, and the time that a frame takes: ``python -m benchmarks.bus``.

The host's own drivers and the makers' libraries talk to the emulated servos. Time is the wire's:
ten bits a byte, and each servo's return delay as it leaves the factory, 0.5 ms.
"""

import argparse
import math
import random
import time
from collections import Counter

import numpy as np
from msgspec.structs import replace

from tests.hw_bridge.noise import damaged
from thenar.hw_bridge.bus.calibration import BusCalibration, BusServo, StepMap
from thenar.hw_bridge.bus.eeprom import store
from thenar.hw_bridge.bus.emulator.line import EmulatedBus
from thenar.hw_bridge.bus.emulator.packets import take_dynamixel, take_feetech
from thenar.hw_bridge.bus.faults import ServoFault
from thenar.hw_bridge.bus.models import MODELS
from thenar.hw_bridge.bus.presets import DEFAULT_BAUD, PRESETS
from thenar.hw_bridge.bus.robot import DRIVERS
from thenar.hw_bridge.ports import ControlClock
from thenar.robots.assembly import Actuator
from thenar.robots.description import CONTROL_DT
from thenar.robots.servos import Servo

END_DEG = 45
"""Each servo of the rig is calibrated for this much either side of its middle."""


class TimedWire:
    """A wire to emulated servos, with a clock of its own. It damages `chance` of the packets."""

    name = "the emulated bus"

    def __init__(self, bus, baud, seed=0):
        self.bus, self.baud, self.chance, self.counts = bus, baud, 0.0, Counter()
        self.on_packet = lambda: None
        self._choose, self._replies = random.Random(seed), b""
        self._now = self._last_byte = self._frame_end = 0.0
        feetech = next(iter(bus.servos.values())).model.bus == "feetech"
        self._take = take_feetech if feetech else take_dynamixel

    def write(self, data):
        if self._now - self._last_byte > 0.0015:
            self.bus.pause()
        replies, seconds = self.bus.receive(self.spoil(data), self.baud)
        self.on_packet()
        self.wait_until(self._now + seconds)
        self._last_byte = self._now
        if replies:  # those to one question have one size, and each may be damaged
            size = len(replies) // max(len(list(self._take(bytearray(replies)))), 1)
            parts = (replies[start : start + size] for start in range(0, len(replies), size))
            self._replies += b"".join(map(self.spoil, parts))

    def spoil(self, packet):
        if self._choose.random() >= self.chance:
            return packet
        spoilt, meant = damaged(packet, self._choose), list(self._take(bytearray(packet)))
        self.counts["damaged packets"] += 1
        passed = any(each not in meant for each in self._take(bytearray(spoilt)))
        self.counts["passed the checksum"] += passed
        return spoilt

    def read(self):
        data, self._replies = self._replies, b""
        self.wait_until(self._now + 0.002 * (not data))
        return data

    def discard(self):
        self._replies = b""

    def set_baud(self, baud):
        self.baud = baud

    def now(self):
        return self._now

    def wait_until(self, moment):
        self._now = max(moment, self._now)
        while self._frame_end + CONTROL_DT <= self._now:
            self._frame_end += CONTROL_DT
            self.bus.control_step()

    def close(self):
        pass


class Rig:
    """Unloaded servos of one model, named s1, s2 and so on, and the host's driver for them."""

    def __init__(self, model, count=4, baud=DEFAULT_BAUD, seed=0, **entries):
        kind = MODELS[model]
        reach = round(END_DEG * kind.steps_per_deg)
        self.ends = kind.middle_step - reach, kind.middle_step + reach
        degrees = reach / kind.steps_per_deg
        servo = replace(BusServo(0, model, self.ends, (-degrees, degrees)), **entries)
        servos = {f"s{number}": replace(servo, id=number) for number in range(1, count + 1)}
        self.calibration = BusCalibration(kind.bus, baud, servos)
        self.actuators = tuple(Actuator(name, (-math.pi, math.pi), Servo()) for name in servos)
        self.map = StepMap(self.calibration, self.actuators)
        steps, most = np.full(count, np.mean(servo.steps)), kind.steps_per_second * CONTROL_DT

        def turn(targets):
            steps[:] += (targets - steps).clip(-most, most)
            return steps

        self.bus = EmulatedBus(self.calibration, dict(zip(servos, steps, strict=True)), turn)
        self.servos, self.wire = list(self.bus.servos.values()), TimedWire(self.bus, baud, seed)

    def connect(self, **options):
        self.wire.set_baud(self.calibration.baud)
        driver = DRIVERS[self.calibration.bus]
        self.driver = driver(self.wire, self.calibration, self.actuators, **options)
        return self.driver

    def enable(self):
        return self.driver.enable(np.zeros(len(self.servos)))

    def run(self, frames, degrees=0.0):
        clock = ControlClock(self.wire)
        for _ in range(frames):
            self.driver.write(np.radians(degrees) + np.zeros(len(self.servos)))
            clock.wait()
            readings = self.driver.read()
        return readings


def noise_test(model, frames, *, stored, count=4, chance=0.05, seed=0):
    """Counts what happens to moves that ask for more than the limits. A fault is rearmed.

    Args:
        stored: Write the limits into the servos' EEPROM first.
    """
    rig, choose = Rig(model, count, seed=seed), np.random.default_rng(seed)
    driver, wire, found = rig.connect(), rig.wire, Counter(frames=frames)
    if stored:
        store(driver)
    rig.enable()
    eeproms, (low, high) = [servo.eeprom for servo in rig.servos], rig.ends
    per_deg, since, seen = MODELS[model].steps_per_deg, {}, []

    def watch():
        """After every packet: the goals that the motors are really driving to."""
        seen.append([servo.step for servo in rig.servos])
        for servo in rig.servos:
            if (goal := servo.goal()) is not None and not low <= goal <= high:
                found["goals outside"] += servo not in since
                since.setdefault(servo, wire.now())
            elif servo in since:
                lasted = round(1000 * (wire.now() - since.pop(servo)))
                found["longest outside, ms"] = max(found["longest outside, ms"], lasted)

    wire.on_packet, wire.chance = watch, chance
    found.update({"goals outside": 0, "readings over 1° off": 0})
    goals = np.zeros(count)
    for _ in range(frames):
        goals = (goals + choose.normal(0, 2, count)).clip(-1.3 * END_DEG, 1.3 * END_DEG)
        seen.clear()
        try:
            steps = rig.map.steps(rig.run(1, goals).positions)
        except ServoFault as fault:
            found[f"faults named {fault.name}"] += 1
            for servo in rig.servos if fault.name == "missing" else ():
                servo.power_up()  # which brings back an ID that a damaged packet changed
            rig.enable()
            continue
        off = np.abs(np.array(seen) - steps).min(axis=0).max() / per_deg
        found["readings over 1° off"] += int(off > 1)
        found["worst reading, deg"] = max(found["worst reading, deg"], round(float(off), 2))
    wire.chance = 0.0
    arrived = np.degrees(rig.run(40, 10.0).positions)
    found["recovered"] = int(np.abs(arrived - 10).max() < 0.3)
    found["EEPROMs changed"] = sum(s.eeprom != e for s, e in zip(rig.servos, eeproms, strict=True))
    return {**found, **wire.counts, "sent again": driver.tables.retries}


def frame_seconds(model, baud, count=16, frames=200):
    """The wire's time for the slowest frame of a steady motion, and the host's median."""
    rig = Rig(model, count, baud)
    driver, wire, on_the_wire, computing = rig.connect(), rig.wire, [], []
    rig.enable()
    clock, write, emulating = ControlClock(wire), wire.write, []

    def timed_write(data):
        clocked = time.process_time()
        write(data)
        emulating.append(time.process_time() - clocked)

    wire.write = timed_write
    for frame in range(frames):
        emulating.clear()
        started, clocked = wire.now(), time.process_time()
        driver.write(np.full(count, 0.6 * math.sin(frame / 8)))
        driver.read()
        on_the_wire.append(wire.now() - started)
        computing.append(time.process_time() - clocked - sum(emulating))
        clock.wait()
    return max(on_the_wire), float(np.median(computing))


WIRINGS = {
    "leap": ("xc330-m288", PRESETS["leap"].baud),
    "orca": ("xc330-t288", PRESETS["orca"].baud),
    "amazing-hand": ("scs0009", PRESETS["amazing-hand"].baud),
    "dynamixel, with no calibration": ("xl330-m288", DEFAULT_BAUD),
    "feetech, with no calibration": ("sts3215", DEFAULT_BAUD),
}
NOISE_RUNS = ("xl330-m288", False), ("sts3215", True), ("sts3215", False), ("scs0009", True)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=100_000)
    given = parser.parse_args()
    for name, (model, baud) in WIRINGS.items():
        wire, computer = (1000 * seconds for seconds in frame_seconds(model, baud))
        print(
            f"16 {model} at {baud:,} ({name}): {wire:.1f} ms on the wire, {computer:.1f} computing"
        )
    for model, stored in NOISE_RUNS:
        counts = noise_test(model, given.frames, stored=stored)
        listed = ", ".join(f"{name} {count:,}" for name, count in counts.items())
        print(f"{model}{', limits stored' * stored}: {listed}", flush=True)
