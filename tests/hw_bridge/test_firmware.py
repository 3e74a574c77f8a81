"""The real sketch, in simavr."""

import numpy as np
import pytest

from benchmarks.firmware import pulse_errors
from benchmarks.link import NativeBoard, noise_test
from thenar.hw_bridge import HardwareFault
from thenar.hw_bridge.arduino.board import Board, PulseOutput
from thenar.hw_bridge.arduino.emulator import Emulator
from thenar.hw_bridge.arduino.pca9685 import Pca9685
from thenar.hw_bridge.arduino.protocol import Command, State, encode_packet
from thenar.hw_bridge.arduino.toolchain import build_firmware

pytestmark = pytest.mark.usefixtures("toolchain")
PIN, FIRST_BOARD, SECOND_BOARD = OUTPUTS = (5, 64 + 3, 64 + 16)


def armed(slew=2200, emulator=None):
    board = Board(emulator or Emulator())
    board.arm([PulseOutput(number, 1000, 2000, slew) for number in OUTPUTS], 200, 600)
    return board


def after(board, seconds):
    """The pulses on the three outputs then, to the nearest 10 µs."""
    board.wire.wait_until(board.wire.now() + seconds)
    return [round(board.wire.pulses_us().get(number, 0), -1) for number in OUTPUTS]


def test_pulses_are_within_15_microseconds_in_a_20_ms_period_under_full_traffic():
    assert max(pulse_errors()) < 15


def test_nothing_pulses_before_arming_or_before_the_first_move():
    board = Board(Emulator())
    board.wire.write(encode_packet(bytes([Command.MOVE, 9]) + b"\xdc\x05" * 3))
    assert after(board, 0.1) == [0, 0, 0] and not any(board.wire.pins.values())
    board = armed()
    assert after(board, 0.1) == [0, 0, 0]
    board.move([0, 1500, 0])
    assert after(board, 0.06) == [0, 1500, 0]


def test_the_firmware_itself_keeps_to_the_pulse_and_slew_limits():
    board = armed(slew=50)
    board.move([1, 65535, 1500])
    assert after(board, 0.06) == [1000, 2000, 1500]
    for _ in range(25):
        board.move([2600, 0, 0])
        after(board, 0.02)
    assert np.diff([width for _, width in board.wire.pins[PIN]]).max() == pytest.approx(50, abs=3)
    assert after(board, 0) == [2000, 2000, 1500]


@pytest.mark.parametrize(
    "output",
    [
        PulseOutput(1, 1000, 2000, 9),
        PulseOutput(96, 1000, 2000, 9),
        PulseOutput(5, 100, 2000, 9),
        PulseOutput(5, 1000, 2000, 0),
    ],
)
def test_an_unsafe_configuration_is_refused(output):
    with pytest.raises(HardwareFault, match="OUT_OF_RANGE"):
        Board(Emulator()).arm([output], 200, 600)


def test_stop_ends_every_pulse_and_none_is_cut_short():
    board = armed()
    board.move([1500] * 3)
    after(board, 0.06)
    for delay in np.linspace(0, 0.02, 20):
        board.arm([PulseOutput(number, 1000, 2000, 99) for number in OUTPUTS], 200, 600)
        board.move([1500] * 3)
        after(board, 0.04 + delay)
        board.stop()
        assert after(board, 0.03) == [0, 0, 0]
    assert min(width for _, width in board.wire.pins[PIN]) > 1490


def test_a_silent_host_gets_a_hold_and_then_a_release_that_needs_arming():
    board = armed(slew=10)
    board.move([1000] * 3)
    after(board, 0.03)
    board.move([2000] * 3)
    held = after(board, 0.3)
    assert held == after(board, 0.2) == [pytest.approx(1100, abs=10)] * 3
    assert board.poll().state == State.HOLDING
    assert after(board, 0.2) == [0, 0, 0]
    with pytest.raises(HardwareFault, match="timed_out"):
        board.move([1500] * 3)


def test_a_reboot_silences_the_drivers_that_would_have_pulsed_on():
    board = armed()
    board.move([1500] * 3)
    after(board, 0.06)
    board.wire.reboot()
    assert after(board, 0.03) == [0, 0, 0]


def test_a_missing_or_restarted_driver_is_a_named_fault():
    emulator = Emulator()
    del emulator.drivers[0x41]
    with pytest.raises(HardwareFault, match="no_driver"):
        armed(emulator=emulator)
    board = armed()
    board.move([1500] * 3)
    board.wire.drivers[0x40].power_up()
    assert after(board, 0.08) == [0, 0, 0]
    with pytest.raises(HardwareFault, match="driver_lost"):
        board.move([1500] * 3)


def test_the_drivers_registers_hold_what_the_data_sheet_calls_for():
    board = armed()
    board.move([0, 1500, 0])
    after(board, 0.04)
    registers = board.wire.drivers[0x40].registers
    # Its formula for 50 Hz is round(25e6 / 4096 / 50) − 1, and 1500 µs is then 307 counts.
    assert (registers[0xFE], registers[0x00] & 0x30) == (121, 0x20)
    assert list(registers[0x12:0x16]) == [0, 0, 307 % 256, 307 // 256]


def test_the_register_model_ignores_the_prescaler_while_awake_and_latches_at_stop():
    driver = Pca9685()

    def write(*data):
        driver.start(reading=False)
        assert all(map(driver.write, data))

    write(0x00, 0x20)
    write(0xFE, 121)
    write(0x06, 0x99, 0x01, 0xCC, 0x04)  # the data sheet's example of a 20% duty cycle
    assert driver.pulses_us()[0] == 0
    driver.stop()
    assert 1e6 / driver.period_us == pytest.approx(200, rel=0.02)
    assert driver.pulses_us()[0] / driver.period_us == pytest.approx(0.2, abs=0.001)


def test_analog_inputs_are_reported():
    board = Board(Emulator())
    for pin in range(8):
        board.wire.set_analog(pin, 0.6 * pin)
    after(board, 0.04)
    np.testing.assert_allclose(board.poll().analog, 0.6 * np.arange(8) / 5 * 1024, atol=2)


@pytest.mark.parametrize("name", ["nano", "nano-old"])
def test_the_sketch_builds_and_runs_for_a_nano(name):
    assert Board(Emulator(build_firmware(name))).status.state == State.BOOTED


@pytest.mark.parametrize(
    ("far_end", "packets"),
    [
        (Emulator, 400),
        pytest.param(Emulator, 10_000, marks=pytest.mark.slow),
        pytest.param(NativeBoard, 2_000, marks=pytest.mark.slow),
    ],
)
def test_no_corrupt_command_moves_a_servo_and_the_link_recovers(far_end, packets):
    counts = noise_test(far_end(), packets)
    assert counts["wrong pulses"] == 0 and counts["damaged"] > packets / 3
    assert counts["dropped by the board"] > packets / 5 and counts["sent again"] > packets / 4
