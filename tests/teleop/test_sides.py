"""Which hand is played, and when, in files and live."""

import io
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thenar
from tests.teleop.saving import FRAMES, LEFT, NAMES, RIGHT, flat, npy, npz, text, xyz
from thenar import ThenarError
from thenar.teleop import HandTracker, Recording, TrackingLostError, follow, read_recording
from thenar.teleop.readers.streams import timed_hands
from thenar.teleop.sources import json_lines


def legacy(k, hands):
    """As MediaPipe's older solution has an unmirrored image: each hand labelled as the other."""
    own = [("Left", RIGHT[k]), ("Right", LEFT[k])][:: 1 if k % 3 else -1]
    own = [(label, hand) for label, hand in own if label in hands]
    return {
        "multi_handedness": [{"classification": [{"label": label}]} for label, _ in own],
        "multi_hand_landmarks": [{"landmark": xyz(hand)} for _, hand in own],
    }


LINES = "".join(json.dumps(legacy(k, ["Left", "Right"][k == 4 :])) + "\n" for k in range(FRAMES))
EXPECTED = np.where(np.arange(FRAMES)[:, None, None] == 4, np.nan, RIGHT)


def test_in_a_file_the_shape_decides_against_mirrored_labels(write):
    path = write("a.jsonl", LINES)
    right, left = (read_recording(path, hand=hand, units="metres") for hand in ("right", "left"))
    assert_allclose(right.landmarks, EXPECTED)
    assert_allclose(left.landmarks, LEFT)
    assert "labels it as the other in 7 of 7 frames" in right.notes[0]


def test_live_the_shape_decides_and_the_other_hand_never_stands_in():
    lines = timed_hands(io.StringIO(LINES), None, "right", (said := []).append)
    assert_allclose([hand for _, hand in lines], EXPECTED)
    assert "30 fps is assumed" in said[0] and "by its shape" in said[1]


def test_a_hand_too_flat_to_tell_stays_the_one_that_it_was(write):
    right = RIGHT.copy()
    right[3:5, :, 0] = 0.2 - 0.05 * (right[3:5, :, 0] - 0.2)  # bent a little backwards
    left = np.where(np.arange(FRAMES)[:, None, None] < 2, LEFT, np.nan)
    pairs = np.stack([right, left], axis=1)
    pairs[3:] = pairs[3:, ::-1]
    assert_allclose(read_recording(write("a.npy", npy(pairs)), units="metres").landmarks, right)


def test_a_hand_that_the_file_lacks_is_refused(write):
    with pytest.raises(ThenarError, match="no frame shows a left hand"):
        read_recording(write("a.npz", npz(left=0 * LEFT, right=RIGHT)), hand="left")


def test_a_stated_side_that_the_shape_contradicts_is_questioned(write):
    recording = read_recording(write("a.npy", npy(LEFT)), hand="right")
    assert recording.side == "right" and "shape of a left one" in recording.notes[0]
    tracker = HandTracker(hand="right", units="metres", say=(said := []).append)
    for hand in LEFT:
        tracker(hand)
    assert len(said) == 1 and "shape of a left hand" in said[0]


def test_live_points_that_are_no_hand_are_not_played():
    with pytest.raises(TrackingLostError, match="proportions"):
        HandTracker()(RIGHT[0, np.random.default_rng(0).permutation(21)])


@pytest.mark.parametrize(
    "stamp",
    [lambda t: 1.77e9 + t, lambda t: round(1e6 * t), lambda t: f"2026-03-01T10:00:{t:06.3f}Z"],
)
def test_a_stream_keeps_its_pause_in_any_unit(stamp):
    lines = (
        json.dumps({"timestamp": stamp(t), "hand": xyz(RIGHT[k])})
        for k, t in enumerate([0, 0.1, 3.1])
    )
    played = list(json_lines(io.StringIO("\n".join(lines)), 50, None))
    assert_allclose(played, RIGHT[:3].repeat([5, 150, 1], axis=0))


@pytest.mark.parametrize(
    ("numbers", "fps", "frames"), [([0, 1, 2, 6], 30, 7), ([5, 10, 15, 25], 6, 5)]
)
def test_frames_that_were_left_out_keep_their_time(write, numbers, fps, frames):
    rows = [[k, *row] for k, row in zip(numbers, flat(RIGHT).tolist(), strict=False)]
    recording = read_recording(write("a.csv", text([["frame", *NAMES], *rows])))
    assert (recording.fps, len(recording.landmarks)) == (fps, frames)
    assert_allclose(recording.landmarks[-1], RIGHT[3])


def test_frames_that_share_a_whole_second_are_not_two_hands(write):
    rows = [[f"10:00:0{k // 2}", n, *RIGHT[k, n]] for k in range(FRAMES) for n in range(21)]
    recording = read_recording(write("a.csv", text([["time", "landmark", *"xyz"], *rows])))
    assert_allclose(recording.landmarks, RIGHT)
    assert recording.fps == 2


def test_the_robot_holds_its_pose_through_a_pause():
    recording, sent = Recording(RIGHT[[0, 0, 7, 7]], "right", 2, (), [0, 0.1, 1.4, 1.5]), []
    with thenar.connect(fidelity="fast") as robot:
        actions = follow(robot, recording, on_frame=lambda: sent.append(robot.applied))
    # 25 frames lead in, and the move takes the last 0.1 s before the next pose is due.
    assert len(sent) == 25 + 75 + 25
    assert_allclose(sent[25 + 64], actions[0], atol=1e-6)
    assert_allclose(sent[-1], actions[-1], atol=1e-6)
