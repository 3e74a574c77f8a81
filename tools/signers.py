"""The public recordings that the alphabets are fitted to and read against. See docs/signs.md."""

import csv
from pathlib import Path
from string import ascii_uppercase

import numpy as np
from pose_format import Pose

from thenar.teleop import read_recording
from thenar.teleop.landmarks import infer_side

DATA = Path(__file__).parents[2] / "shared" / "data" / "landmarks"


def _as_right_hands(takes):
    side = infer_side(np.concatenate(list(takes.values())))
    return {letter: take * (1, 1, 1 if side == "right" else -1) for letter, take in takes.items()}


def table_signer():
    """Boris Graudt's ASL recordings, whose bone lengths are steadiest at 16:9."""
    path = DATA / "asl-alphabet.csv"
    with path.open() as file:
        labels = np.array([row["label"] for row in csv.DictReader(file)])
    hands = read_recording(path, hand="right", aspect=16 / 9).landmarks
    return _as_right_hands({letter: hands[labels == letter] for letter in ascii_uppercase})


def clip_signer(alphabet):
    """The middle third of each of ZurichNLP's clips, where the letter is held."""
    hand = {"asl": "RIGHT_HAND_LANDMARKS", "lis": "LEFT_HAND_LANDMARKS"}[alphabet]
    takes = {}
    for letter in ascii_uppercase:
        pose = Pose.read((DATA / f"{alphabet}-clips" / f"{letter}.pose").read_bytes())
        body = pose.get_components([hand]).body
        points = np.array(body.data.data[:, 0], dtype=float)[body.confidence[:, 0, 0] > 0]
        points[..., 2] = 750 * (points[..., 2] - points[:, :1, 2])  # x and y are pixels
        takes[letter] = points[len(points) // 3 : 2 * len(points) // 3]
    return _as_right_hands(takes)
