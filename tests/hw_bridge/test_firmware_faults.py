"""Electrical faults and hangs. Each is given to the first released sketch too, which shows it."""

import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import thenar
from tests.driving import hold
from thenar.hw_bridge import HardwareFault
from thenar.hw_bridge.arduino.board import Board, PulseOutput
from thenar.hw_bridge.arduino.emulator import Emulator
from thenar.hw_bridge.arduino.pca9685 import ALL_LED, Pca9685
from thenar.hw_bridge.arduino.protocol import (
    OE_PIN,
    Command,
    PacketParser,
    Result,
    Status,
    encode_packet,
)
from thenar.hw_bridge.arduino.toolchain import build_firmware
from thenar.hw_bridge.arduino.wiring import SCL, SDA, BusEvent, Wiring

pytestmark = pytest.mark.slow
RELEASED = Path(__file__).parents[1] / "samples" / "sketch-1" / "thenar_board"
OLD_NANO = Path(
    "/usr/share/arduino/hardware/arduino/avr/bootloaders/atmega/ATmegaBOOT_168_atmega328.hex"
)
PIN, FIRST_BOARD, SECOND_BOARD = OUTPUTS = [5, 64 + 3, 64 + 16]
DRIVEN = OUTPUTS[1:]


@pytest.fixture(scope="module")
def released(toolchain):
    return build_firmware(sketch=RELEASED)


@pytest.fixture(params=["released", "toolchain"], ids=["released", "current"])
def either(request):
    return request.getfixturevalue(request.param)


def running(elf, outputs=OUTPUTS, **wiring):
    board = Board(Emulator(elf, Wiring(**wiring)))
    start(board, outputs)
    return board


def start(board, outputs=OUTPUTS):
    board.arm([PulseOutput(number, 1000, 2000, 99) for number in outputs], 200, 600)
    board.move([1500] * len(outputs))
    assert pulsing(board, 0.06) == outputs


def pulsing(board, after):
    board.wire.wait_until(board.wire.now() + after)
    return sorted(board.wire.pulses_us())


def fault_of(function, *arguments):
    with pytest.raises(HardwareFault) as caught:
        function(*arguments)
    return caught.value


def answer_to_stop(board):
    """What the sketch itself says, to any host."""
    board.wire.write(encode_packet(bytes([Command.STOP, 0])))
    pulsing(board, 0.05)
    (reply,) = PacketParser().feed(board.wire.take())
    return Status.unpack(reply[3:]).result


def on_an_old_nano(build):
    if not OLD_NANO.exists():
        pytest.skip("needs Debian's arduino-core-avr")
    board = running(build_firmware(build))
    flash, lines = bytearray(b"\xff" * 0x8000), OLD_NANO.read_text().split()
    records = [bytes.fromhex(line[1:]) for line in lines if line[7:9] == "00"]  # Intel HEX's data
    for record in records:
        at = int.from_bytes(record[1:3])
        flash[at : at + record[0]] = record[4:-1]
    board.wire.burn_bootloader(bytes(flash[-2048:]))
    return board


@pytest.mark.parametrize("servos", [[], [PIN]])
def test_no_pull_up_bends_the_fingers_on_a4_and_a5(released, toolchain, servos):
    def volts(elf):
        emulator = Emulator(elf, Wiring(drivers={}))
        for pin in range(2, 7):
            emulator.set_analog(pin, 2.0, ohms=10_000)
        board = Board(emulator)
        if servos:
            start(board, servos)
        pulsing(board, 0.06)
        return 5 / 1023 * np.array(board.poll().analog[2:7])

    bent = 2 + 3 * 10 / (10 + 35)  # two-thirds of the way from a straight 2 V to a closed 3 V
    np.testing.assert_allclose(volts(released), [2, 2, bent, bent, 2], atol=0.01)
    np.testing.assert_allclose(volts(toolchain), 2, atol=0.01)


def test_a_gloves_sensors_are_never_driven_after_the_boot(toolchain):
    events = []

    class Watched(Wiring):
        def on_bus(self, event, byte):
            events.append(event)
            return super().on_bus(event, byte)

    board = Board(Emulator(toolchain, Watched(drivers={}, sensors={SDA: (1, 1e4), SCL: (4, 1e4)})))
    assert BusEvent.CLOCK in events  # a low A4 looks like a held SDA
    events.clear()
    start(board, [PIN])
    board.stop()
    assert not pulsing(board, 0.1) and not events


@pytest.mark.parametrize("wire", [SDA, SCL])
def test_stop_is_not_accepted_while_a_loose_wire_leaves_a_driver_pulsing(released, toolchain, wire):
    def stop(elf):
        (board := running(elf)).wire.wiring.loose.add(wire)
        loose = answer_to_stop(board), pulsing(board, 0.03)
        board.wire.wiring.loose.clear()
        assert not pulsing(board, 0.05) and answer_to_stop(board) == Result.ACCEPTED
        return loose

    assert stop(released) == (Result.ACCEPTED, DRIVEN)
    assert stop(toolchain) == (Result.NO_DRIVER, DRIVEN)


def test_stop_is_not_accepted_from_a_driver_that_acknowledges_and_pulses_on(released, toolchain):
    class Mishearing(Pca9685):
        def write(self, byte):
            return super().write(0x02 if byte == ALL_LED + 3 else byte)

    def stop(elf):
        (board := running(elf)).wire.drivers[0x41].__class__ = Mishearing
        return answer_to_stop(board), pulsing(board, 0.03)

    assert stop(released) == (Result.ACCEPTED, [SECOND_BOARD])
    assert stop(toolchain) == (Result.NO_DRIVER, [SECOND_BOARD])


@pytest.mark.parametrize("mode", [0x20, 0x00], ids=["three clocks", "nine clocks"])
def test_a_reset_in_mid_read_is_clocked_out(released, toolchain, mode):
    def reset(elf):
        emulator = (board := running(elf)).wire
        for _ in range(2500):
            if emulator.wiring.reading:
                break
            emulator.wait_until(emulator.now() + 10e-6)
        emulator.drivers[0x40].registers[0] = mode  # the byte that it is about to send
        emulator.reboot()
        assert emulator.wiring.millivolts(SDA, 0) == 0
        return pulsing(board, 0.015)  # before the first packet's second attempt

    assert reset(released)[-2:] == DRIVEN
    assert not set(reset(toolchain)) & set(DRIVEN)


def test_a_driver_that_missed_the_boot_is_silenced_when_its_wire_comes_back(released, toolchain):
    def reset(elf):
        (board := running(elf)).wire.wiring.loose.add(SDA)
        board.wire.reboot()
        assert pulsing(board, 0.1) == DRIVEN
        board.wire.wiring.loose.clear()
        return pulsing(board, 0.05)

    assert (reset(released), reset(toolchain)) == (DRIVEN, [])


@pytest.mark.parametrize("interrupts", [True, False])
def test_the_watchdog_ends_a_hung_sketchs_pulses(released, toolchain, interrupts):
    def hang(elf):
        (board := running(elf)).wire.hang(interrupts=interrupts)
        return pulsing(board, 0.7)  # past the release time

    assert hang(released) == (OUTPUTS if interrupts else DRIVEN)
    assert hang(toolchain) == []


def test_a_hang_is_named_and_cuts_no_pulse_short(toolchain):
    pins = list(range(2, 14))
    board = running(toolchain, pins)
    for delay in (0.001, 0.004, 0.008):
        pulsing(board, delay)
        board.wire.hang()
        assert not pulsing(board, 0.32)
        assert fault_of(board.move, [1500] * 12).name == "hung"
        start(board, pins)
    assert min(width for pin in pins for _, width in board.wire.pins[pin]) > 1490
    board.wire.reboot()
    assert fault_of(board.move, [1500] * 12).name == "rebooted"


@pytest.mark.parametrize("build", ["uno", "nano"])
def test_a_board_with_optiboot_comes_back_from_a_hang_with_interrupts_off(toolchain, build):
    (board := running(build_firmware(build))).wire.hang(interrupts=False)
    assert not pulsing(board, 0.6)
    start(board)


def test_the_old_nano_bootloader_traps_a_watchdog_reset_and_so_its_build_makes_none(toolchain):
    (trapped := on_an_old_nano("uno")).wire.hang(interrupts=False)
    assert pulsing(trapped, 2.5) == DRIVEN
    (board := on_an_old_nano("nano-old")).wire.hang()
    assert not pulsing(board, 0.3)
    start(board)
    board.wire.hang(interrupts=False)
    assert pulsing(board, 0.6) == DRIVEN
    board.wire.reboot()
    assert pulsing(board, 0.3) == DRIVEN  # while the bootloader waits for an upload
    assert not pulsing(board, 1.6)


@pytest.mark.parametrize("ending", ["stop", "reboot", "hang"])
def test_oe_ends_the_pulses_that_i2c_cannot(released, toolchain, ending):
    def end(board):
        board.wire.wiring.loose.add(SDA)
        answer_to_stop(board) if ending == "stop" else getattr(board.wire, ending)()
        return pulsing(board, 0.3)

    assert end(running(released))[-2:] == DRIVEN
    assert end(running(toolchain, oe_wired=True)) == []


def test_d12_still_takes_a_servo_and_is_never_driven_high_as_oe(toolchain):
    board = running(toolchain, [OE_PIN, FIRST_BOARD])
    start(board, [FIRST_BOARD])
    board.stop()
    start(board, [OE_PIN])
    widths = [width for _, width in board.wire.pins[OE_PIN]]
    np.testing.assert_allclose(widths, 1500, atol=10)


def test_the_host_reports_no_release_that_was_not_confirmed(either):
    (board := running(either)).wire.wiring.loose.add(SCL)
    fault = fault_of(board.stop)
    assert fault.name == "not_released" and "Switch the servo supply off" in str(fault)
    assert fault_of(board.move, [1500] * 3).name == "not_released"
    board.wire.wiring.loose.clear()
    board.stop()
    assert not pulsing(board, 0.03) and fault_of(board.move, [1500] * 3).name == "stopped"
    start(board)
    board.wire.wiring.loose.add(SCL)
    assert fault_of(start, board, [PIN]).name == "no_driver"
    with pytest.warns(UserWarning, match="not_released"):
        board.close()


@pytest.mark.parametrize(
    ("name", "loose"),
    [
        *[(name, False) for name in ("rebooted", "timed_out", "driver_lost")],
        *[(name, True) for name in ("rebooted", "driver_lost")],
    ],
)
def test_a_fault_says_whether_the_pulses_have_stopped(either, name, loose):
    board = running(either)
    if loose:
        board.wire.wiring.loose.add(SDA)
    if name == "rebooted":
        board.wire.reboot()
    elif name == "driver_lost":
        board.wire.drivers[0x40].power_up()
    assert bool(pulsing(board, 0.7 if name == "timed_out" else 0.05)) == loose
    fault = fault_of(board.move, [1500] * 3)
    said = "may still be pulsing" in str(fault), "pulses have stopped" in str(fault)
    assert (fault.name, said) == (name, (loose, not loose))


def test_a_stop_that_the_board_never_heard_is_a_lost_link(toolchain):
    board = running(toolchain)
    board.wire.write = lambda data: None
    assert fault_of(board.stop).name == fault_of(board.move, [1500] * 3).name == "link_lost"


def test_the_released_sketch_still_works_and_doctor_advises_the_update(released, plug_in, cli):
    port = plug_in(released)
    with thenar.connect("wrist", port.backend) as robot:
        hold(robot, 15, wrist_yaw=22.5)
        time.sleep(0.1)
        seen = port.on_board(lambda board: board.pulses_us())
        assert list(seen.values()) == [pytest.approx(1983, abs=4)] * 3
    assert port.on_board(lambda board: board.pulses_us()) == {}
    old, new = (cli("hw", "doctor", each.path).out for each in (plug_in(released), plug_in()))
    assert "thenar hw flash" in old and "thenar hw flash" not in new
    assert "ok    stop" in old and "ok    stop" in new and "OE is not wired" in new


@pytest.mark.parametrize("wired", [False, True])
def test_the_board_says_whether_oe_is_wired(toolchain, wired):
    with closing(running(toolchain, oe_wired=wired)) as board:
        board.stop()
        assert board.health().oe_high == wired
