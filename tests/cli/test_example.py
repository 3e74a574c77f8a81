from pathlib import Path

import numpy as np
import pytest

import thenar
from thenar.cli.example_files import EXAMPLE_FILES


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_with_no_name_it_lists_the_files_and_writes_none(cli):
    listed = cli("example", "--json").json
    assert listed["written"] == [] and list(listed["files"]) == list(EXAMPLE_FILES)
    assert not list(Path().iterdir())


def test_the_files_are_what_they_are_said_to_be(cli):
    assert cli("example", "hand.urdf", "mug.obj", "index.ply", "recording.csv").code == 0
    hand = cli("import", "hand.urdf", "--json").json
    assert (hand["side"], len(hand["digits"]), len(hand["actuators"])) == ("right", 5, 16)
    assert "a, b, c = 9.0" in cli("fit-tip", "index.ply").out
    recording = thenar.teleop.read_recording("recording.csv")
    last = recording.landmarks[-1]
    heel_to_tips = np.linalg.norm(last[8::4] - last[0], axis=1)
    assert recording.fps == pytest.approx(25) and heel_to_tips.argmax() == 3  # Y raises the pinky


def test_a_file_of_the_users_is_left_alone_and_nothing_else_is_written(cli):
    Path("hand.urdf").write_text("mine")
    done = cli("example", "mug.obj", "hand.urdf")
    assert done.code == 2 and "hand.urdf: already exists" in done.err
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
