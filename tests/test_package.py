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
