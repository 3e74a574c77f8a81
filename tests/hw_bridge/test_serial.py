"""The unchanged pyserial path, against the firmware behind a pseudo-terminal."""

import os
import random
import signal
import subprocess
import sys
import time

import gymnasium as gym
import numpy as np
import pytest

import thenar
from tests.driving import hold
from thenar.hw_bridge import HardwareFault
from thenar.hw_bridge.arduino.toolchain import build_firmware


def pulses(port, after=0.06):
    """What the servos get, once the board has run this much longer."""
    end = port.on_board(lambda board: board.now()) + after
    while port.on_board(lambda board: board.now()) < end:
        time.sleep(0.005)
    return port.on_board(lambda board: board.pulses_us())


def fault_of(function):
    with pytest.raises(HardwareFault) as caught:
        function()
    return caught.value.name


def test_a_two_second_boot_with_junk_is_waited_out(plug_in):
    port = plug_in(boot_seconds=2.0, boot_noise=random.Random(0).randbytes(90))
    with thenar.connect("wrist", port.backend) as robot:
        hold(robot, 15, wrist_yaw=22.5)
        assert list(pulses(port).values()) == [pytest.approx(1983, abs=4)] * 3
    assert pulses(port) == {}


def test_a_reboot_in_mid_motion_is_a_fault_until_rearmed(plug_in):
    port = plug_in()
    with thenar.connect("wrist", port.backend) as robot:
        hold(robot, 3, wrist_yaw=40)
        port.on_board(lambda board: board.reboot())
        assert [fault_of(lambda: hold(robot, 1)) for _ in "ab"] == ["rebooted"] * 2
        assert pulses(port) == {}
        robot.rearm()
        hold(robot, 20)
        assert list(pulses(port).values()) == [pytest.approx(1525, abs=4)] * 3


def test_an_unplugged_cable_is_a_fault_until_plugged_in_and_rearmed(plug_in, tmp_path):
    (name := tmp_path / "tty").symlink_to((first := plug_in()).path)
    with thenar.connect("wrist", f"serial:{name}", calibration="original") as robot:
        second = plug_in()
        first.unplug()
        name.unlink()
        assert fault_of(lambda: hold(robot, 1)) == "link_lost"
        assert fault_of(robot.rearm) == "no_port"
        name.symlink_to(second.path)
        robot.rearm()
        assert len(pulses(second)) == 3


def test_a_program_that_thinks_for_long_keeps_its_servos_and_stop_releases_them(plug_in):
    port = plug_in()
    with thenar.connect("wrist", port.backend) as robot:
        assert len(pulses(port, after=2.3)) == 3
        robot.stop()
        assert pulses(port) == {} and fault_of(lambda: hold(robot, 1)) == "stopped"


@pytest.mark.parametrize("ending", ["kill", "interrupt", "exception"])
def test_however_the_host_ends_the_servos_are_released(plug_in, ending):
    port = plug_in()
    script = f"""
import signal, sys, thenar
signal.signal(signal.SIGINT, signal.default_int_handler)
robot = thenar.connect("wrist", {port.backend!r})
print(flush=True)
sys.stdin.readline()
1 / 0
"""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as host:
        host.stdout.readline()
        assert len(pulses(port)) == 3
        if ending != "exception":
            host.send_signal(signal.SIGKILL if ending == "kill" else signal.SIGINT)
        host.communicate()
    # A killed host cannot say stop, so the board holds for 2 s by itself.
    assert len(pulses(port)) == (3 if ending == "kill" else 0)
    assert ending != "kill" or pulses(port, after=2.1) == {}


def test_a_missing_busy_silent_or_outdated_board_is_named(plug_in, tmp_path, monkeypatch):
    def fault(path):
        return fault_of(lambda: thenar.connect("wrist", f"serial:{path}", calibration="original"))

    assert fault(tmp_path / "gone") == "no_port"
    with thenar.connect("wrist", (port := plug_in()).backend):
        assert fault(port.path) == "port_busy"
    assert (
        fault(plug_in(build_firmware(defines=["THENAR_PROTOCOL_VERSION=2"])).path)
        == "wrong_version"
    )
    monkeypatch.setattr("thenar.hw_bridge.arduino.board.BOOT_SECONDS", 0.5)
    assert fault(plug_in(boot_seconds=99).path) == "no_answer"


def test_without_a_calibration_of_its_own_there_is_a_warning(plug_in):
    with pytest.warns(UserWarning, match="hw calibrate"):
        thenar.connect("stewart-crossed", f"serial:{plug_in().path}").close()


@pytest.mark.parametrize("task", ["Grasp", "Balance", "Roll"])
def test_a_task_that_needs_an_objects_pose_refuses_before_opening_the_port(task, tmp_path):
    with pytest.raises(thenar.ThenarError, match="object_pose="):
        gym.make(f"thenar/{task}-v0", backend=f"serial:{tmp_path}/gone")


def test_a_users_tracker_supplies_the_object(plug_in):
    where = np.array([0.01, 0.02, 0.2])
    options = {"backend": plug_in().backend, "object_pose": lambda: (where, [0, 0, 0, 1])}
    with gym.make("thenar/Grasp-v0", objects="sphere", **options) as env:
        env.reset(seed=0)
        where[2] += 0.04
        observation, _, _, _, info = env.step(env.unwrapped.robot.actions.action())
    np.testing.assert_allclose(observation["object"][:3], where, atol=1e-6)
    assert info["lift"] == pytest.approx(0.04) and info["estimated"] and "contacts" not in info
    with gym.make("thenar/Balance-v0", **options | {"backend": plug_in().backend}) as env:
        np.testing.assert_allclose(env.reset(seed=0)[0][:2], where[:2], atol=1e-5)


def test_the_emulate_command_serves_doctor_and_spell(toolchain, cli, tmp_path):
    command = [sys.executable, "-m", "thenar", "hw", "emulate"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            port = server.stdout.readline().strip()
            findings = cli("hw", "doctor", port).out
            done = cli(
                "spell", "v", "--backend", f"serial:{port}", "--json", "--out", tmp_path / "v.png"
            )
        finally:
            server.terminate()
    assert "ok    firmware: protocol 1" in findings and "ok    outputs" in findings
    assert done.json["estimated"] and "twin" in done.err and (tmp_path / "v.png").exists()
    missing = cli("hw", "doctor", tmp_path / "gone")
    assert missing.code == 1 and "no_port" in missing.out


def test_flash_builds_and_hands_the_image_to_avrdude(plug_in, cli, write, tmp_path, monkeypatch):
    write("avrdude", f'#!/bin/sh\necho "$@" > {tmp_path}/arguments\n').chmod(0o755)
    build_firmware("nano-old")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cli("hw", "flash", (port := plug_in().path), "--board", "nano-old").code == 0
    arguments = (tmp_path / "arguments").read_text().split()
    assert arguments[4:8] == ["-P", port, "-b", "57600"]
    with open(arguments[-1].split(":")[2]) as image:  # noqa: PTH123
        assert image.read().strip().endswith(":00000001FF")


def test_flash_prefers_arduino_cli_and_otherwise_says_what_to_install(
    cli, write, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    done = cli("hw", "flash", "--build-only")
    assert done.code == 2 and "arduino-cli core install" in done.err and "apt-get" in done.err
    write("arduino-cli", f'#!/bin/sh\necho "$1 $2 $3" >> {tmp_path}/calls\n').chmod(0o755)
    ends = os.openpty()
    assert cli("hw", "flash", os.ttyname(ends[1])).code == 0
    for end in ends:
        os.close(end)
    calls = (tmp_path / "calls").read_text().splitlines()
    assert calls == [f"{verb} --fqbn arduino:avr:uno" for verb in ("compile", "upload")]


def test_ports_lists_only_usb_ones(cli, monkeypatch):
    from serial.tools.list_ports_common import ListPortInfo

    onboard, usb = ListPortInfo("ttyS9", True), ListPortInfo("ttyACM9", True)
    usb.vid, usb.description = 0x2341, "Arduino Uno"
    monkeypatch.setattr("thenar.hw_bridge.ports.comports", lambda: [onboard, usb])
    assert cli("hw", "ports").out == "ttyACM9  Arduino Uno\n"
