"""Made-up files in layouts that people really save, each of which was once misread."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from thenar import ThenarError, load_robot
from thenar.scenes import check_scenes
from thenar.teleop import read_recording
from thenar.teleop.sources import read_volts

FIELD = Path(__file__).with_name("field")
CLEAN = np.loadtxt(FIELD / "time-ok.csv", delimiter=",", skiprows=1)[:, 1:].reshape(30, 21, 3)
COUNTS = np.loadtxt(FIELD / "glove-ok.csv", delimiter=",", skiprows=1)[:, 1:]


def read(name, **options):
    return read_recording(FIELD / name, **options)


@pytest.mark.parametrize("name", ["holistic-1662.npy", "holistic-543.npy"])
def test_a_whole_body_gives_its_right_hand(name):
    recording, last = read(name), np.load(FIELD / name).reshape(12, -1)[:, -63:]
    assert recording.side == "right" and np.isnan(recording.landmarks[:4]).all()
    assert_allclose(recording.landmarks[4:].reshape(8, 63), last[4:])


def test_a_whole_body_without_hands_is_refused():
    with pytest.raises(ThenarError, match="no frame shows a hand"):
        read("holistic-no-hand.npy")


def test_a_long_table_gives_the_rows_of_its_right_hand():
    rows = [line.split(",") for line in (FIELD / "long-with-type.csv").read_text().splitlines()]
    expected = np.array([row[3:] for row in rows if row[1] == "right_hand"], dtype=float)
    assert_allclose(read("long-with-type.csv").landmarks, expected.reshape(7, 21, 3))


def test_axes_may_have_a_prefix():
    expected = np.loadtxt(FIELD / "long-prefixed-axes.csv", delimiter=",", skiprows=1)[:, 2:]
    assert_allclose(read("long-prefixed-axes.csv").landmarks[..., :2], expected.reshape(2, 21, 2))


@pytest.mark.parametrize(
    "name", ["long-sorted-by-landmark", "tuples", "label-hash", "label-word-mean"]
)
def test_all_thirty_frames_are_read_at_an_announced_rate(name):
    recording = read(f"{name}.csv")
    assert_allclose(recording.landmarks, CLEAN)
    assert recording.side == "right" and "30 fps is assumed" in " ".join(recording.notes)


def test_points_go_by_their_names():
    named = json.loads((FIELD / "named-points-sorted.json").read_text())
    expected = [named[name] for name in ("WRIST", "THUMB_TIP", "INDEX_FINGER_DIP", "PINKY_MCP")]
    assert_allclose(read("named-points-sorted.json").landmarks[0, [0, 4, 7, 17]], expected)


def test_the_right_hand_is_followed_as_it_changes_places():
    thumbs = read("javascript-two-hands.json", hand="right", aspect=1).landmarks[:, 1, 0]
    assert_allclose(thumbs, [0.5495] * 8)


@pytest.mark.parametrize(
    "name", ["time-ok", "time-iso", "time-us", "time-elapsed", "time-one-blank", "long-with-time"]
)
def test_each_clock_gives_ten_frames_a_second(name):
    recording = read(f"{name}.csv")
    assert recording.fps == 10
    assert_allclose(recording.times, np.arange(30) / 10, atol=1e-6)
    assert_allclose(recording.landmarks, CLEAN)


def test_an_epoch_in_json_gives_the_rate():
    assert read("timestamp-seconds.json").fps == pytest.approx(15, rel=1e-3)


def test_a_pause_is_played(cli):
    assert read("time-uneven.csv").times[[14, 15, -1]] == pytest.approx([1.4, 6.5, 7.9])
    # Half a second goes to reach the first pose, and half to settle into the last.
    assert "30 frames in 8.9 s" in cli("follow", FIELD / "time-uneven.csv").out


@pytest.mark.parametrize("name", ["no-hand-blank-rows.csv", "no-hand-short-rows.csv"])
def test_frames_without_a_hand_keep_their_place(name):
    recording, expected = read(name), CLEAN.copy()
    expected[10:20] = np.nan
    assert_allclose(recording.landmarks, expected)
    assert "10 of 30 frames have no hand" in " ".join(recording.notes)


@pytest.mark.parametrize("name", ["glove-ok.csv", "glove-micros.csv", "glove-arduino-monitor.txt"])
def test_each_glove_log_lasts_two_seconds(name):
    volts = read_volts(FIELD / name, say=print)
    assert_allclose(volts, COUNTS.repeat(5, axis=0)[:101] * 5 / 1023)


def test_a_cut_first_line_is_skipped_and_said():
    volts = read_volts(FIELD / "glove-cut-first-line.csv", say=(said := []).append)
    assert_allclose(volts, COUNTS * 5 / 1023)
    assert said[0] == "Skipped 1 cut first line." and "50 rows a second are assumed" in said[1]


def test_a_position_is_found_after_a_quaternion(cli):
    log = FIELD / "track-quaternion-first.csv"
    assert "12 of 12 points" in cli("workspace", "stewart", "--log", log, "--samples", 2000).out


@pytest.mark.parametrize(
    "name", ["cloud-cm.csv", "cloud-paraview.csv", "cloud-space-decimal-comma.xyz"]
)
def test_each_cloud_gives_the_fingertip(cli, name):
    axes = cli("fit-tip", FIELD / name, "--json").json["semi_axes_mm"]
    assert sorted(axes) == pytest.approx([8, 9, 14], abs=0.05)


def test_a_word_without_quotes_gets_its_line_and_its_cure(write):
    with pytest.raises(ThenarError, match=r'line 2: .*Write: side = "left"'):
        load_robot(write("a.toml", "# mine\nside = left\n"))


def test_one_expect_table_gets_its_line_and_its_cure(write):
    text = (FIELD / "falling-ball.scene.toml").read_text().replace("[[expect]]", "[expect]")
    (result,) = check_scenes(write("a.scene.toml", text))
    assert "line 7: " in result.error and "[[expect]]" in result.error
