import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import thenar

# A program written against a released name keeps working, so this list only grows.
PUBLIC = {
    "thenar": "Robot RobotState ThenarError UnreachableError connect contact controllers "
    "design hw_bridge kinematics load_policy load_robot objects robots scenes signs sim tasks "
    "teleop",
    "thenar.contact": "PlacedSuperellipsoid RollingContact Superellipsoid collide ferrari_canny "
    "overlap_volume signed_distance",
    "thenar.controllers": "Force MultiPointController Orientation PlatformController Position "
    "Posture RollingController Spot Velocity WristController",
    "thenar.design": "Design FiveBar HeldBall Mechanism PlatformRange Problem Scara Workspace "
    "WristRange synthesize workspace",
    "thenar.hw_bridge": "BoardRobot Calibration HardwareFault load_calibration",
    "thenar.kinematics": "GroupDriveFinger HumanThumb RadialProjection RobotThumb SphericalWrist "
    "StewartPlatform ThreeFingerHand fit_tendon_weights grasp_map tendon_angle",
    "thenar.objects": "Item load_object random_object",
    "thenar.robots": "ActionMap Robot RobotDescription RobotState Skin heat_map load_robot "
    "write_urdf",
    "thenar.scenes": "SceneResult check_scenes",
    "thenar.signs": "Alphabet Sign SignedLetter load_alphabet spell",
    "thenar.sim": "Ball Box Camera Contact Cylinder Physics SimRobot World",
    "thenar.tasks": "DistanceWatch Event Moment Network ReachedToForce ReachedToPosition State "
    "TimeUp Trace Visited WatchIntegratedError When perform",
    "thenar.teleop": "HandTracker Profile Recording Retargeter ThumbTracker TrackingLostError "
    "follow load_profile read_recording teleoperate",
}
EXAMPLES = sorted((Path(thenar.__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("package", PUBLIC)
def test_the_public_names_are_pinned(package):
    module = importlib.import_module(package)
    assert sorted(module.__all__) == PUBLIC[package].split()
    assert all(getattr(module, name) for name in module.__all__)


def test_the_mathematics_works_without_pybullet():
    script = """
import sys; sys.modules["pybullet"] = None
import thenar
print(thenar.kinematics.SphericalWrist().condition([0, 0, 0]).round(3))
thenar.contact.Superellipsoid(1, 1, 1, 1, 1); thenar.load_robot(); thenar.design.Scara()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("2.449\n", "")


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_each_example_is_short_and_runs(example, tmp_path, request):
    if "emulator" in example.read_text():
        request.getfixturevalue("toolchain")
    assert len(example.read_text().splitlines()) < 40
    if example.name == "webcam.py":
        return  # it needs a camera, and has a test of its own
    done = subprocess.run([sys.executable, example], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout
