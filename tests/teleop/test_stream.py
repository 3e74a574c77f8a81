import io
import json
import os
import runpy
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from thenar.teleop import HandTracker, Retargeter, read_recording, sources
from thenar.teleop.readers.streams import timed_hands

MODEL = Retargeter().model
OPEN, BENT = (MODEL.landmarks(np.radians([10, d, d, d, d, 20, 0, 0])) for d in (15, 60))


def line(hand, **more):
    hands = [] if hand is None else [[dict(zip("xyz", p, strict=True)) for p in hand.tolist()]]
    return json.dumps({"worldLandmarks": hands, **more}) + "\n"


@pytest.fixture
def pipe(write, monkeypatch):
    files = []

    def pipe(text):
        files.append(write("stdin", text).open())
        monkeypatch.setattr(sys, "stdin", files[-1])

    yield pipe
    for file in files:
        file.close()


def test_lines_on_stdin_drive_the_hand_and_it_holds_when_they_lose_it(cli, pipe, tmp_path):
    pipe(line(OPEN) * 10 + line(None) * 5 + "INFO: not JSON\n" + line(BENT) * 20)
    done = cli("teleop", "-", "--fps", 50, "--json", "--record", tmp_path / "did.csv")
    actions = np.array(done.json["actions"])
    assert (len(actions), done.json["held_frames"]) == (36, 6)
    assert (actions[10:16] == actions[9]).all()
    assert actions[-1, 1] == pytest.approx(2 * 65 / 90 - 1, abs=0.08)
    assert "holding still: no hand is in view" in done.err
    again = read_recording(tmp_path / "did.csv")
    assert (again.fps, len(again.landmarks)) == (50, 36)
    assert_allclose(again.landmarks[-1], BENT, atol=1e-6)


def test_a_stream_with_no_hand_is_an_error(cli, pipe):
    pipe("hello\n" * 3)
    done = cli("teleop", "-")
    assert (done.code, "no reading from - could be used" in done.err) == (2, True)


def test_lines_last_as_long_as_their_times_say():
    text = "".join(line(OPEN, timestamp_ms=ms) for ms in (0, 100, 200, 400))
    assert len(list(sources.json_lines(io.StringIO(text), 50, None))) == 1 + 20


def test_a_live_stream_that_stalls_loses_the_hand_and_never_blocks(monkeypatch):
    monkeypatch.setattr(sources, "STALE", 0.05)
    read_end, write_end = os.pipe()
    with os.fdopen(read_end) as stream:
        live = sources.live_json_lines(stream, 30, None)
        assert np.isnan(next(live)).all()
        os.write(write_end, line(OPEN).encode())
        monkeypatch.setattr(sources, "STALE", 60)
        assert_allclose(next(hand for hand in live if np.isfinite(hand).all()), OPEN)
        monkeypatch.setattr(sources, "STALE", 0.01)
        time.sleep(0.02)
        assert np.isnan(next(live)).all()
        os.close(write_end)
        assert all(np.isnan(hand).all() for hand in live)


def test_the_wrist_is_level_where_the_palm_was_first_seen():
    tracker, camera = HandTracker(units="metres"), Rotation.from_rotvec([1, 2, 0.5])
    assert_allclose(tracker(camera.apply(OPEN))[8:], 0, atol=1e-9)
    turned = Rotation.from_euler("y", 0.4).apply(OPEN)
    assert_allclose(tracker(camera.apply(turned))[8:], (0, 0.4, 0), atol=0.04)


def test_the_webcam_example_prints_what_teleop_reads(monkeypatch, capsys):
    """With stand-ins for the camera and for MediaPipe."""
    mediapipe, cv2 = MagicMock(), MagicMock()
    cv2.VideoCapture().read.side_effect = [(True, 0), (True, 0), (False, None)]
    points = [SimpleNamespace(x=x, y=y, z=z) for x, y, z in OPEN.tolist()]
    landmarker = mediapipe.tasks.vision.HandLandmarker.create_from_options().__enter__()
    results = [SimpleNamespace(hand_world_landmarks=hands) for hands in ([points], [])]
    landmarker.detect_for_video.side_effect = results
    monkeypatch.setitem(sys.modules, "mediapipe", mediapipe)
    monkeypatch.setitem(sys.modules, "cv2", cv2)
    monkeypatch.setattr(sys, "argv", ["webcam.py", "model"])
    runpy.run_path(Path(__file__).parents[2] / "examples" / "webcam.py")
    (_, seen), (_, lost) = timed_hands(io.StringIO(capsys.readouterr().out), 30, None, print)
    assert_allclose(seen, OPEN)
    assert np.isnan(lost).all()
