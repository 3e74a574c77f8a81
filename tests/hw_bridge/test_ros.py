import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

CLIENT = Path(__file__).with_name("ros_client.py")


@pytest.fixture
def isolated(tmp_path):
    """Runs Python in a network namespace of its own, where ROS can discover no other machine."""
    if not find_spec("rclpy"):
        pytest.skip("needs the ros-test extra")
    if not (shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("needs unshare and ip")
    prefix = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable]
    environment = os.environ | {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_HOME": str(tmp_path),
    }
    return lambda *arguments: subprocess.run(
        [*prefix, *arguments], env=environment, capture_output=True, text=True, timeout=200
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sim", "emulator", "serial", "dynamixel"])
def test_reliable_and_best_effort_publishers_move_the_hand_and_bad_commands_are_ignored(
    kind, isolated, plug_in, plug_bus
):
    backend = plug_in().backend if kind == "serial" else kind
    topics = ["/estimated_joint_states" if kind == "serial" else "/joint_states"]
    if kind == "dynamixel":  # which measures the wrist's shafts, but no joint on a tendon
        backend = plug_bus(kind, "parloma").backend
        topics = ["/estimated_joint_states", "/joint_states", "/servo_states"]
    done = isolated(CLIENT, ",".join(topics), "--backend", backend)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout.splitlines()[-1])
    assert result["joints"]["index_1"] == pytest.approx(0.8, abs=0.05)
    assert result["joints"]["wrist_shaft_2"] == pytest.approx(0.3, abs=0.01)
    assert sorted(name for name in result["topics"] if "_states" in name) == topics
    if kind == "dynamixel":
        measured = result["names"]["/joint_states"]
        assert "wrist_shaft_2" in measured and "index_1" not in measured
        assert "index_flexion" in result["names"]["/servo_states"]
        assert "/servo_temperatures" in result["topics"]
    assert result["code"] == 0 and "ignoring a command" in done.stderr


@pytest.mark.slow
def test_a_subscription_that_is_made_reliable_hears_only_the_reliable_publisher(isolated):
    override = "qos_overrides./joint_commands.subscription.reliability:=reliable"
    remap = "joint_states:=hand_states"
    done = isolated(CLIENT, "/hand_states", "--", "--ros-args", "-p", override, "-r", remap)
    assert done.returncode == 0, done.stderr
    joints = json.loads(done.stdout.splitlines()[-1])["joints"]
    assert joints["index_1"] == pytest.approx(0.8, abs=0.05)
    assert joints["wrist_shaft_2"] == pytest.approx(0, abs=0.01)


@pytest.mark.slow
def test_a_bad_ros_argument_is_named_without_a_traceback(isolated):
    done = isolated("-m", "thenar", "hw", "ros", "--robot", "wrist", "--", "--ros-args", "--colour")
    assert done.returncode == 2 and "--colour" in done.stderr and "Traceback" not in done.stderr


def test_without_ros_the_command_says_what_is_needed_before_it_opens_the_port(
    cli, monkeypatch, tmp_path
):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    done = cli("hw", "ros", "--robot", "wrist", "--backend", f"serial:{tmp_path / 'no-port'}")
    assert done.code == 2 and "setup.bash" in done.err and "Jazzy" in done.err


def test_a_ros_that_was_built_for_another_python_shows_its_import_error(
    cli, monkeypatch, write, tmp_path
):
    write("rclpy.py", "raise ImportError('no _rclpy_pybind11.cpython-310.so\\nSee the guide.')")
    monkeypatch.delitem(sys.modules, "rclpy", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    done = cli("hw", "ros", "--robot", "wrist")
    assert done.code == 2 and "no _rclpy_pybind11.cpython-310.so See the guide." in done.err
    assert f"Python 3.{sys.version_info.minor}" in done.err
