import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import thenar

EXAMPLES = sorted((Path(thenar.__file__).parents[1] / "examples").glob("*.py"))


def test_the_mathematics_works_without_pybullet():
    script = """
import sys; sys.modules["pybullet"] = None
import thenar
print(thenar.kinematics.SphericalWrist().condition([0, 0, 0]).round(3))
thenar.contact.Superellipsoid(1, 1, 1, 1, 1); thenar.load_robot(); thenar.design.Scara()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("2.449\n", "")


WITHOUT_POSIX = """
import os, signal, sys, warnings
import serial  # has a Windows side of its own
sys.modules.update(dict.fromkeys(["fcntl", "termios", "tty", "pty", "resource", "pwd", "grp"]))
for module, names in [
    (os, "fork openpty sched_getaffinity getuid geteuid setsid killpg mkfifo statvfs"),
    (signal, "SIG_BLOCK SIG_UNBLOCK SIGALRM SIGHUP SIGKILL SIGPIPE pthread_sigmask setitimer"),
]:
    for name in names.split():
        vars(module).pop(name, None)
warnings.filterwarnings("error", category=EncodingWarning, module="thenar")
from thenar.cli import main
main(sys.argv[1:])
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("spell a --hold 0.1 --out a.png", "Spelt A"),
        ("grasp sphere --episodes 1", "Lifted 1 of 1"),
        ("check physics-free-fall.scene.toml physics-friction.scene.toml --workers 2", "2 of 2"),
    ],
)
def test_the_first_commands_need_neither_posix_nor_a_utf_8_locale(command, expected, tmp_path):
    """A stand-in for Windows: what it lacks is hidden, and text files must name their encoding."""
    for scene in Path(thenar.__file__).with_name("scenes").glob("builtin/physics-*"):
        shutil.copy(scene, tmp_path)
    python = [sys.executable, "-X", "warn_default_encoding", "-c", WITHOUT_POSIX]
    done = subprocess.run([*python, *command.split()], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and expected in done.stdout, done.stderr


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_each_example_is_short_and_runs(example, tmp_path, request):
    if "emulator" in example.read_text():
        request.getfixturevalue("toolchain")
    assert len(example.read_text().splitlines()) < 40
    if example.name == "webcam.py":
        return  # it needs a camera, and has a test of its own
    done = subprocess.run([sys.executable, example], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout or "register(" in example.read_text()
