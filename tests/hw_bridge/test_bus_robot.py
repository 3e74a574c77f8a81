"""Robots, environments and commands on emulated bus servos, through a pseudo-terminal."""

import signal
import subprocess
import sys
import time
from threading import Thread

import gymnasium as gym
import numpy as np
import pytest
from numpy.testing import assert_allclose

import thenar
from tests.driving import hold
from thenar.hw_bridge import HardwareFault
from thenar.hw_bridge.bus.presets import preset_calibration
from thenar.hw_bridge.ros import joint_topics
from thenar.hw_bridge.sysid.logs import read_log
from thenar.studio.mirror import Mirror

pytestmark = pytest.mark.slow
both_buses = pytest.mark.parametrize("bus", ["feetech", "dynamixel"])


def powered(port):
    return [bool(servo[servo.registers.TORQUE]) for servo in port.servos.values()]


def eventually(condition):
    for _ in range(6000):
        if condition():
            return True
        time.sleep(0.01)
    return False


@both_buses
def test_with_no_calibration_the_ids_follow_the_actions_and_there_is_a_warning(plug_bus, bus):
    port = plug_bus(bus, "inmoov")
    with pytest.warns(UserWarning, match="sts3215|xl330-m288, with IDs from 1"):
        robot = thenar.connect("inmoov", f"{bus}:{port.path}")
    with robot:
        hold(robot, 2, middle_flexion=30)
        goals = {servo.id: servo.goal() for servo in port.servos.values()}
    # The servo turns twice as far as its tendon's angle.
    assert goals == {1: 2048, 2: 2048, 3: round(2048 + 60 * 4096 / 360), 4: 2048, 5: 2048}
    assert not any(powered(port))


@pytest.mark.filterwarnings("ignore:.*stalled")
def test_the_state_is_where_the_servos_are_and_not_where_they_were_sent(plug_bus):
    port = plug_bus("dynamixel", "dexterous")
    with thenar.connect("dexterous", port.backend) as robot:
        port.servos["index_flexion"].held_at = 2048 + 100
        state = hold(robot, 25, index_flexion=70, middle_flexion=40)
        port.after_steps(1)
        truth = port.hand.read()
        names = robot.description.actuator_names
        index, middle = names.index("index_flexion"), names.index("middle_flexion")
        assert_allclose(state.actuators, truth.actuators, atol=0.003)
        assert_allclose(state.landmarks, truth.landmarks, atol=0.001)
        assert state.actuators[index] < 0.2 and state.loads[index] > 0.5 > 10 * state.loads[middle]

        robot.stop()  # and a limp finger is still followed, at once
        port.servos["middle_flexion"].held_at = 2048
        port.after_steps(30)
        limp = robot.read()
        assert_allclose(limp.landmarks, port.hand.read().landmarks, atol=0.002)


def test_an_environment_is_given_what_the_servos_measure(plug_bus):
    port = plug_bus("feetech")
    with gym.make("thenar/WristTrack-v0", backend=port.backend, sensing="real") as env:
        env.reset(seed=0)
        for servo in port.servos.values():
            servo.held_at, servo.celsius = 2048 + 4096 * 20 / 360, 40.0  # 10° of yaw
        observation, *_, info = [env.step(np.zeros(3)) for _ in range(15)][-1]
    assert_allclose(np.degrees(observation[:3]), [0, 0, 10], atol=0.7)
    assert not info["estimated"] and info["temperatures"].round(-1).tolist() == [40] * 3
    assert_allclose(info["loads"], 0.7, atol=0.1)


@pytest.mark.parametrize("worlds", [1, 2])
def test_real_sensing_in_a_simulation_has_the_encoders_of_the_servos_that_are_named(write, worlds):
    def observe(servo, sensing):
        robot = write("mine.toml", f'base = "wrist"\nservo = "{servo}"\n')
        options = {"robot": robot, "sensing": sensing, "randomize": {"servo_offset": 0.05}}
        env = thenar.make_vec("thenar/WristTrack-v0", worlds, engine="pybullet", **options)
        env.reset(seed=0)
        observations, *_, info = [env.step(np.full((worlds, 3), 0.3)) for _ in range(25)][-1]
        env.close()
        return observations[:, :3], info["estimated"].any()

    for servo, measures in (("sts3215", True), ("mg996r", False)):
        (true, _), (seen, estimated) = observe(servo, "full"), observe(servo, "real")
        assert (np.abs(true - seen).max() < 0.015) == measures != estimated


@pytest.mark.parametrize(
    ("bus", "ending"),
    [
        ("feetech", signal.SIGKILL),
        ("dynamixel", signal.SIGKILL),
        ("feetech", signal.SIGTERM),
        ("dynamixel", signal.SIGINT),
        ("feetech", None),
    ],
)
def test_however_the_host_ends_the_torque_goes_off(plug_bus, bus, ending):
    port = plug_bus(bus, fidelity="fast")
    script = f"""
import select, signal, sys, thenar
signal.signal(signal.SIGINT, signal.default_int_handler)
robot = thenar.connect("wrist", {port.backend!r}, fidelity="fast")
print(flush=True)
while not select.select([sys.stdin], [], [], 0)[0]:
    robot.send([0, 0, 0])
1 / 0
"""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as host:
        host.stdout.readline()
        assert all(powered(port))
        if ending:
            host.send_signal(ending)
        host.communicate()
    if ending in (signal.SIGKILL, signal.SIGTERM):  # it is then the guardian that does it
        assert eventually(lambda: not any(powered(port)))
    assert not any(powered(port))


def test_a_program_that_thinks_for_long_is_still_guarded_from_heat(plug_bus):
    port = plug_bus("dynamixel")
    with thenar.connect("wrist", port.backend) as robot:
        port.servos["wrist_shaft_2"].celsius = 68.0
        assert eventually(lambda: not any(powered(port)))
        with pytest.raises(HardwareFault, match=r"wrist_shaft_2 \(ID 2\) reached 6. °C"):
            hold(robot, 1)


@both_buses
def test_an_unplugged_adapter_is_a_fault_until_plugged_in_and_rearmed(plug_bus, bus, tmp_path):
    first, second = plug_bus(bus, fidelity="fast"), plug_bus(bus, fidelity="fast")
    (name := tmp_path / "tty").symlink_to(first.path)
    with thenar.connect("wrist", f"{bus}:{name}", calibration=first.file) as robot:
        with pytest.raises(HardwareFault, match="port_busy"):
            thenar.connect("wrist", first.backend)
        first.unplug()
        name.unlink()
        with pytest.raises(HardwareFault, match="link_lost"):
            hold(robot, 1)
        name.symlink_to(second.path)
        robot.rearm()
        assert all(powered(second))


def test_the_studios_mirror_arms_follows_and_stops(plug_bus):
    port = plug_bus("feetech")
    mirror = Mirror(thenar.load_robot("wrist"), port.backend)
    assert not any(powered(port)) and mirror.arm(mirror.stops) is not None
    mirror.send(np.array([0, 0, 0.5]))
    assert [servo.goal() for servo in port.servos.values()] == [2048 + 512] * 3
    mirror.stop()
    assert not any(powered(port))
    assert_allclose(mirror.arm(mirror.stops), [0, 0, 0.5], atol=1e-6)
    mirror.close()


def test_the_studios_stop_ends_the_way_home(plug_bus):
    port = plug_bus("dynamixel", fidelity="fast")
    mirror, servo = Mirror(thenar.load_robot("wrist"), port.backend), port.servos["wrist_shaft_1"]
    for each in port.servos.values():
        each.held_at = 2900
    port.after_steps(40)
    goals, write = [], servo.write

    def stop_once_it_moves(address, data):
        error = write(address, data)
        goals.append(servo.goal() or 2900)
        if goals[-1] < 2800 and not mirror.stops:
            Thread(target=mirror.stop).start()
            assert eventually(lambda: mirror.stops)
        return error

    servo.write = stop_once_it_moves
    assert mirror.arm(mirror.stops) is None and not any(powered(port))
    assert 2600 < min(goals) < 2800


def test_a_log_has_what_the_servos_measured(plug_bus, cli, tmp_path):
    port = plug_bus("dynamixel", fidelity="fast")
    port.servos["wrist_shaft_3"].held_at = 2048
    words = "--robot", "wrist", "--seconds", 5, "--backend", port.backend
    assert cli("hw", "log", tmp_path / "run.csv", *words).code == 0
    log = read_log(tmp_path / "run.csv")
    assert np.ptp(log.measured["wrist_shaft_1"]) > 20 > 4 * np.ptp(log.measured["wrist_shaft_3"])


def test_the_doctor_names_each_servo_and_writes_nothing(plug_bus, cli):
    port = plug_bus("feetech", fidelity="fast")
    before = [bytes(servo.table[:56]) for servo in port.servos.values()]

    def doctor(*words):
        return cli("hw", "doctor", *words, "--robot", "wrist")

    found = doctor(port.backend).out
    assert "ok    wrist_shaft_3 (ID 3): sts3215, 7.4 V, 25 °C" in found and "ok    health" in found
    assert "a damaged goal can pass them" in found
    port.servos["wrist_shaft_1"].celsius = 69.0
    port.after_steps(1)
    hot = doctor(port.path, "--bus", "feetech")
    assert hot.code == 1 and "FAIL  wrist_shaft_1 (ID 1) reached 6" in hot.out
    assert [servo.table[:56] for servo in port.servos.values()] == before
    for servo in port.servos.values():
        servo.preset({servo.registers.BAUD: 3})
    assert "answered at 128,000 baud" in doctor(port.path, "--calibration", port.file).out


@pytest.mark.real_data
@pytest.mark.filterwarnings("ignore:.*was taken to be", "ignore:.*stalled")
@pytest.mark.parametrize(
    ("model", "preset"),
    [("leap/leap_hand_right.urdf", "leap"), ("amazing-hand/scene.xml", "amazing-hand")],
)
def test_an_imported_hand_spells_through_its_preset(data, model, preset):
    """In this word no digit jams on another. Where one does, where it ends depends on timing."""
    robot = data / "hands" / model
    command = [sys.executable, "-m", "thenar", "hw", "emulate", "--robot", robot]

    def tips(backend):
        with thenar.connect(robot, backend) as hand:
            assert joint_topics(hand)["joint_states"].sum() >= len(hand.description.actuators)
            letters = thenar.signs.spell(hand, "by", on_shortfall=lambda _: None)
        return np.array([letter.landmarks[4::4] for letter in letters])

    with subprocess.Popen([*command, "--calibration", preset], stdout=subprocess.PIPE) as server:
        try:
            bus = preset_calibration(preset, thenar.load_robot(robot)).bus
            real = tips(f"{bus}:{server.stdout.readline().decode().strip()},calibration={preset}")
        finally:
            server.terminate()
    assert np.linalg.norm(real - tips("sim"), axis=-1).max() < 0.003
    assert np.ptp(real, axis=0).max() > 0.03


def test_without_the_extra_the_backend_says_how_to_install_it(plug_bus, monkeypatch):
    monkeypatch.setitem(sys.modules, "scservo_sdk", None)
    with pytest.raises(thenar.ThenarError, match=r'pip install "\.\[servos\]"'):
        thenar.connect("wrist", plug_bus("feetech").backend)
