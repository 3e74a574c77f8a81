"""The drivers against emulated servos, on a wire that keeps its own time."""

import numpy as np
import pytest
from msgspec.structs import replace
from numpy.testing import assert_allclose

from benchmarks.bus import WIRINGS, Rig, frame_seconds, noise_test
from thenar.hw_bridge import HardwareFault
from thenar.hw_bridge.bus.eeprom import store
from thenar.hw_bridge.bus.emulator.packets import feetech_bytes, take_feetech
from thenar.hw_bridge.bus.registers import Dynamixel as X
from thenar.hw_bridge.bus.registers import Feetech as F

MODELS = ["scs0009", "sts3215", "xl330-m288"]
every_model = pytest.mark.parametrize("model", MODELS)
feetechs = pytest.mark.parametrize("model", MODELS[:2])


def running(model, count=3, **entries):
    rig = Rig(model, count, **entries)
    rig.connect()
    rig.enable()
    return rig


def fault_of(function, *arguments):
    with pytest.raises(HardwareFault) as caught:
        function(*arguments)
    assert all(
        name in str(caught.value) for name in caught.value.servos if "ID " in str(caught.value)
    )
    return caught.value.name, *caught.value.servos


def powered(rig):
    return [bool(servo[servo.registers.TORQUE]) for servo in rig.servos]


def moved_by_hand(rig, servo, degrees):
    servo.held_at = servo.model.middle_step + degrees * servo.model.steps_per_deg
    rig.wire.wait_until(rig.wire.now() + 1)
    servo.held_at = None


def goals_seen(rig, servo):
    seen = []
    rig.wire.on_packet = lambda: servo.goal() is None or seen.append(servo.goal())
    return seen


def recovers(rig):
    rig.enable()
    assert_allclose(np.degrees(rig.run(12, -12).positions), -12, atol=0.3)


@every_model
def test_the_torque_comes_on_with_no_jump_whatever_goal_was_left(model):
    rig = running(model)
    rig.run(10, 30)
    rig.driver.release()
    moved_by_hand(rig, servo := rig.servos[0], -25)
    seen, here = goals_seen(rig, servo), servo.step
    assert np.degrees(rig.enable()[0]) == pytest.approx(-25, abs=0.3)
    assert seen and np.abs(np.subtract(seen, here)).max() <= 0.5


@every_model
def test_a_servo_outside_its_ends_may_only_come_back_and_one_far_outside_is_refused(model):
    rig = Rig(model, 2)
    rig.connect()
    moved_by_hand(rig, servo := rig.servos[1], 100)
    assert fault_of(rig.enable) == ("out_of_range", "s2") and not any(powered(rig))
    moved_by_hand(rig, servo, 55)
    rig.enable()
    reached = [np.degrees(rig.run(4, goal).positions[1]) for goal in (90, 50, 90, 40, 90)]
    assert_allclose(reached, [55, 50, 50, 40, 45], atol=0.3)


@every_model
def test_a_servo_outside_its_stored_limits_creeps_back(model):
    rig = Rig(model, 2)
    store(rig.connect())
    moved_by_hand(rig, servo := rig.servos[0], 55)
    steps = []
    rig.wire.on_packet = lambda: steps.append(servo.step)
    rig.enable()
    assert steps[-1] == rig.ends[1] and np.abs(np.diff(steps)).max() < servo.model.steps_per_deg
    assert np.degrees(rig.run(4, 35).positions[0]) == pytest.approx(35, abs=0.3)


@pytest.mark.parametrize(
    ("model", "stall_ma", "mode"),
    [("scs0009", 1000, 0), ("sts3215", 2500, 0), ("xl330-m288", 1470, 5), ("xl330-m288", 1470, 3)],
)
def test_a_blocked_servo_keeps_to_its_current_cap_and_reports_where_it_is(model, stall_ma, mode):
    rig = Rig(model, 2, current_ma=350)
    if mode:
        rig.servos[0].preset({X.MODE: mode})
    rig.connect()
    rig.enable()
    rig.servos[0].held_at, rig.servos[1].celsius = rig.servos[0].step, 41.0
    readings = rig.run(12, 40)
    assert_allclose(np.degrees(readings.positions), [0, 40], atol=0.3)
    assert_allclose(readings.loads * stall_ma, [350, 0], atol=3)
    assert readings.temperatures.tolist() == [25, 41]


@every_model
def test_a_run_writes_nothing_to_an_eeprom_address_even_if_it_was_left_unlocked(model):
    rig = Rig(model, 2, current_ma=400)
    for servo in rig.servos if model[0] == "s" else ():
        servo[F.STS_LOCK if model == "sts3215" else F.SCS_LOCK] = 0
    rig.connect()
    rig.enable()
    rig.run(5, 20)
    rig.driver.close()
    assert all(s.eeprom_writes == 0 and s.table.startswith(s.eeprom) for s in rig.servos)


@every_model
def test_a_servo_that_vanishes_is_named_and_the_rest_are_released(model):
    rig = running(model)
    rig.servos[1].connected = False
    assert fault_of(rig.run, 1) == fault_of(rig.run, 1) == ("missing", "s2")
    assert powered(rig) == [False, True, False] and rig.wire.now() < 2.5
    assert fault_of(rig.connect) == ("missing", "s2")
    rig.servos[1].connected = True
    recovers(rig)


@every_model
def test_a_bus_that_falls_silent_is_lost_and_a_stop_is_then_not_confirmed(model):
    rig = running(model)
    for servo in rig.servos:
        servo.connected = False
    assert fault_of(rig.run, 1) == ("link_lost",)
    assert fault_of(rig.driver.release) == ("unconfirmed", "s1", "s2", "s3")
    assert fault_of(rig.connect)[0] == "no_answer"


@pytest.mark.slow
@every_model
@pytest.mark.parametrize("wavering", [0, 1])
def test_an_overloaded_servo_is_named_even_if_its_goal_keeps_changing(model, wavering):
    rig = running(model, 2, **{"p_gain": 2000} if model[0] == "x" else {})
    rig.servos[1].held_at = rig.servos[1].step

    def push():
        for frame in range(200):
            rig.run(1, 40 + wavering * (frame % 2))

    assert fault_of(push) == ("overloaded", "s2") and not any(powered(rig))
    rig.servos[1].held_at = None
    if model[0] == "x":
        with pytest.warns(UserWarning, match="s2 .* overload earlier, and is being rebooted"):
            rig.enable()
    recovers(rig)


@every_model
@pytest.mark.parametrize(
    ("name", "what", "value"), [("overheated", "celsius", 66.0), ("voltage", "volts", 2.0)]
)
@pytest.mark.filterwarnings("ignore:.*being rebooted")
def test_a_hot_or_starved_servo_is_named_until_it_is_well(model, name, what, value):
    rig = running(model)
    usual = getattr(servo := rig.servos[2], what)
    setattr(servo, what, value)
    assert fault_of(rig.run, 3) == fault_of(rig.enable) == (name, "s3") and not any(powered(rig))
    setattr(servo, what, usual)
    rig.wire.wait_until(rig.wire.now() + 0.1)
    recovers(rig)


@every_model
def test_a_servo_that_restarts_and_so_loses_its_cap_is_named(model):
    rig = running(model)
    rig.servos[0].power_up()
    assert fault_of(rig.run, 3, 5) == ("rebooted", "s1") and not any(powered(rig))
    recovers(rig)


def test_a_host_that_freezes_trips_the_dynamixels_watchdogs():
    rig = running("xl330-m288", 2)
    rig.wire.wait_until(rig.wire.now() + 1.9)
    rig.run(1)
    rig.wire.wait_until(rig.wire.now() + 2.1)
    assert fault_of(rig.run, 1, 30) == ("timed_out", "s1", "s2")
    assert [servo.step for servo in rig.servos] == [2048] * 2
    recovers(rig)
    rig.driver.close()
    assert [servo[X.WATCHDOG] for servo in rig.servos] == [0, 0]  # for the next program's sake


@every_model
def test_a_wrong_baud_rate_is_named_with_the_right_one_and_can_be_changed(model):
    rig = Rig(model, 2, baud=57_600)
    rig.calibration = replace(rig.calibration, baud=1_000_000)
    with pytest.raises(HardwareFault, match=r"s2 \(ID 2\) answered at 57,600 baud.*wrong_baud"):
        rig.connect()
    assert len(store(rig.connect(any_baud=True))) == 2
    for servo in rig.servos:
        servo.power_up()
    assert store(rig.connect()) == []
    recovers(rig)


def test_another_model_a_wrong_mode_and_one_id_twice_are_named():
    rig = Rig("scs0009", 2)
    rig.calibration = Rig("sts3215", 2).calibration
    with pytest.raises(HardwareFault, match="answered as scs0009, and the calibration has sts3215"):
        rig.connect()
    for model, wheel in (("sts3215", {F.STS_MODE: 1}), ("xl330-m288", {X.MODE: 1})):
        (rig := Rig(model, 2)).servos[1].preset(wheel)
        rig.connect()
        assert fault_of(rig.enable) == ("wrong_setup", "s2")
        store(rig.driver)
        recovers(rig)
    (rig := Rig("xl330-m288", 3)).servos[2].preset({X.ID: 2})
    assert fault_of(rig.connect) == ("missing", "s2", "s3")


def test_an_scs_is_refused_a_cap_that_its_eeprom_does_not_have():
    rig = Rig("scs0009", 1, current_ma=500)
    rig.servos[0].preset({F.MAX_TORQUE: 1000})
    rig.connect()
    assert fault_of(rig.enable) == ("wrong_setup", "s1")
    store(rig.driver)
    assert rig.servos[0].eeprom[16:18] == (500).to_bytes(2, "big") and rig.servos[0][F.SCS_LOCK]


def test_a_range_across_the_encoders_end_works_in_whichever_turn_the_servo_wakes():
    rig = running("xc330-t288", 1, steps=(3584, 4608), position=(-45.0, 45.0), current_ma=400)
    for goal in (-30, 30, -30):
        assert np.degrees(rig.run(12, goal).positions[0]) == pytest.approx(goal, abs=0.1)
        assert rig.servos[0].step == pytest.approx(4096 + goal * 4096 / 360, abs=1)
        rig.servos[0].power_up()
        rig.enable()


def spoil_once(rig, size, change):
    """Change the next Feetech packet with this many parameters, and keep its checksum right."""

    def spoil(data):
        (packet,) = take_feetech(bytearray(data))
        if len(packet.parameters) != size:
            return data
        del rig.wire.spoil
        change(parameters := bytearray(packet.parameters))
        return feetech_bytes(packet._replace(parameters=bytes(parameters)))

    rig.wire.spoil = spoil


@feetechs
@pytest.mark.parametrize("stored", [False, True])
def test_a_damaged_goal_that_passes_the_checksum_is_put_right_within_its_control_step(
    model, stored
):
    rig = Rig(model, 3)
    rig.connect()
    if stored:
        store(rig.driver)
    rig.enable()
    seen, high_byte = goals_seen(rig, rig.servos[0]), 3 if model == "scs0009" else 4
    spoil_once(rig, 11, lambda parameters: parameters.__setitem__(high_byte, 0))
    rig.driver.write(np.radians([5, 5, 5]))
    assert seen[-1] == rig.servos[1].goal() > min(seen)
    assert (min(seen) >= rig.ends[0]) == stored


@feetechs
@pytest.mark.parametrize("address", [10, 34, 40, 46, 48])
def test_a_goal_that_lands_on_another_address_is_undone_within_its_control_step(model, address):
    rig = running(model, current_ma=400)
    before = [bytes(servo.table[:42] + servo.table[44:49]) for servo in rig.servos]
    spoil_once(rig, 11, lambda parameters: parameters.__setitem__(0, address))
    rig.driver.write(np.radians([5, 5, 5]))
    assert [servo.table[:42] + servo.table[44:49] for servo in rig.servos] == before
    assert rig.driver.repairs and not any(servo.eeprom_writes for servo in rig.servos)


@feetechs
@pytest.mark.parametrize(("register", "change"), [(57, 1), (56, 1), (63, 64)])
def test_a_damaged_reading_that_passes_the_checksum_is_not_believed(model, register, change):
    rig = running(model, 1)
    low_byte = 57 if model == "scs0009" else 56

    def damage(parameters):
        parameters[register - 40] ^= 64 if register == low_byte else change

    spoil_once(rig, 24, damage)
    readings = rig.run(1)
    assert "spoil" not in vars(rig.wire)
    assert readings.positions.tolist() == [pytest.approx(0)] and readings.temperatures == [25]


@pytest.mark.slow
@every_model
def test_no_goal_leaves_its_limits_under_noise_and_the_link_recovers(model):
    found = noise_test(model, 400, stored=True, chance=0.25)
    assert found["damaged packets"] > 700 and found["recovered"]
    assert found["goals outside"] == found["EEPROMs changed"] == 0
    assert (found["passed the checksum"] > 0) == (model[0] == "s")


@pytest.mark.slow
@pytest.mark.parametrize(("model", "baud"), WIRINGS.values())
def test_sixteen_servos_fit_a_control_step_on_the_wire(model, baud):
    # At the least, each servo waits 0.5 ms and then sends 30 bytes of ten bits.
    assert 16 * (0.0005 + 300 / baud) < frame_seconds(model, baud, frames=30)[0] < 0.02
