"""One contract for every servo bus, judged at the servos' end. Each wire keeps its own time."""

from contextlib import closing

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thenar
from benchmarks.bus import Rig
from thenar.hw_bridge import HardwareFault
from thenar.hw_bridge.arduino.emulator import Emulator
from thenar.hw_bridge.board_bus import BoardBus
from thenar.hw_bridge.calibration import load_calibration
from thenar.hw_bridge.ports import ControlClock

HOME = np.zeros(3)


@pytest.fixture(params=["arduino", "scs0009", "sts3215", "xl330-m288", "xc430-w240"])
def rig(request):
    """Three servos that reach ±45°, and a function: the degrees that the powered ones head for."""
    if request.param == "arduino":
        request.getfixturevalue("toolchain")
        chip = Emulator()
        bus = BoardBus(chip, load_calibration("pins", "wrist"), thenar.load_robot("wrist"))

        def driven():  # 610 to 2441 µs
            chip.wait_until(chip.now() + 0.06)
            return [(pulse - 1525.5) * 90 / 1831 for _, pulse in sorted(chip.pulses_us().items())]

        chip.close = lambda: request.addfinalizer(lambda: Emulator.close(chip))
    else:
        servos = Rig(request.param, 3)
        bus = servos.connect()
        middle, degrees = (511, 300 / 1024) if request.param == "scs0009" else (2048, 360 / 4096)

        def driven():
            return [(s.goal() - middle) * degrees for s in servos.servos if s.goal() is not None]

    with closing(bus):
        yield bus, driven


def run(bus, degrees, count=25):
    clock = ControlClock(bus.wire)
    for _ in range(count):
        bus.write(np.radians(degrees))
        clock.wait()
        readings = bus.read()
    return readings


def test_nothing_is_powered_before_it_is_enabled(rig):
    bus, driven = rig
    with pytest.raises(HardwareFault, match="stopped"):
        bus.write(HOME)
    assert driven() == [] and bus.fault.name == "stopped"
    assert_allclose(bus.enable(HOME), 0, atol=1e-3)
    assert driven() == [pytest.approx(0, abs=0.3)] * 3 and bus.fault is None


def test_goals_arrive_and_keep_to_the_calibrated_limits(rig):
    bus, driven = rig
    bus.enable(HOME)
    readings = run(bus, [20, 170, -170])
    assert_allclose(driven(), [20, 45, -45], atol=0.3)
    assert (readings is None) == isinstance(bus, BoardBus)
    if readings:
        assert_allclose(np.degrees(readings.positions), [20, 45, -45], atol=0.3)


def test_a_release_holds_until_it_is_enabled_again(rig):
    bus, driven = rig
    bus.enable(HOME)
    run(bus, [10, 10, 10])
    bus.release()
    for _ in "ab":
        with pytest.raises(HardwareFault, match="stopped"):
            bus.write(HOME)
    assert driven() == []
    assert_allclose(np.degrees(bus.enable(np.radians([10, 10, 10]))), 10, atol=0.3)
    assert_allclose(driven(), 10, atol=0.3)


def test_closing_releases_and_twice_is_harmless(rig):
    bus, driven = rig
    bus.enable(HOME)
    bus.close()
    bus.close()
    assert driven() == []
    with pytest.raises(HardwareFault):
        bus.write(HOME)
