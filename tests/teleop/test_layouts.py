"""However a script laid a recording out, it reads as the same hand."""

import json
from importlib.util import find_spec

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.teleop.saving import (
    FACE,
    FRAMES,
    JOINTS,
    LEFT,
    NAMES,
    POSE,
    RIGHT,
    flat,
    npy,
    npz,
    parquet,
    text,
    xyz,
)
from thenar import ThenarError
from thenar.teleop import read_recording

NONE, SEEN = 0 * RIGHT, np.dstack([POSE, np.ones((FRAMES, 33))])
BOTH = [
    (k, side, hands[k]) for k in range(FRAMES) for side, hands in (("Left", LEFT), ("Right", RIGHT))
]
POINTS = [(k, n, *map(float, RIGHT[k, n])) for k in range(FRAMES) for n in range(21)]
TWO = [(k, side, n, *map(float, hand[n])) for k, side, hand in BOTH for n in range(21)]
CAMEL = [
    name.title().replace("_Finger", "").replace("_", "").replace("Pinky", "little")
    for name in JOINTS
]


def shuffled(rows):
    return [rows[k] for k in np.random.default_rng(0).permutation(len(rows))]


def wide(names, *parts):
    return text([names, *flat(*parts).tolist()])


def each(pattern, points=range(21)):
    return [pattern.format(p=point, a=axis) for point in points for axis in "xyz"]


def kaggle():
    parts = {"face": FACE[:, :30], "left_hand": np.nan * LEFT, "pose": POSE, "right_hand": RIGHT}
    return [["frame", "row_id", "type", "landmark_index", "x", "y", "z"]] + [
        [k + 20, f"{k + 20}-{kind}-{n}", kind, n, *point]
        for k in range(FRAMES)
        for kind, frames in parts.items()
        for n, point in enumerate(frames[k].tolist())
    ]


def frames(make):
    return json.dumps([make(k, hand) for k, hand in enumerate(RIGHT)])


FORMS = {
    "pose and hands.npy": lambda: npy(flat(SEEN, NONE, RIGHT)),
    "hands and pose.npy": lambda: npy(np.hstack([LEFT, RIGHT, POSE])),
    "irises.npy": lambda: npy(flat(SEEN, FACE, FACE[:, :10], LEFT, RIGHT)),
    "clips of bodies.npy": lambda: npy(flat(SEEN, FACE, NONE, RIGHT).reshape(2, 4, -1)),
    "stacked bodies.npy": lambda: npy(np.hstack([FACE, NONE, POSE, RIGHT]).reshape(-1, 3)),
    "a clip to a row.npy": lambda: npy(RIGHT.reshape(1, -1)),
    "two rows of 63.npy": lambda: npy(np.stack([flat(LEFT), flat(RIGHT)], axis=1)),
    "parts.npz": lambda: npz(face=FACE, pose=POSE, left_hand=LEFT, right_hand=RIGHT),
    "labelled body.csv": lambda: text(
        [k, *row, 3] for k, row in enumerate(flat(SEEN, NONE, RIGHT).tolist())
    ),
    "a clip to a row.csv": lambda: text([["wave", *RIGHT.ravel().tolist()]]),
    "named body.csv": lambda: wide(
        each("{a}_pose_{p}", range(33)) + each("{a}_right_hand_{p}"), POSE, RIGHT
    ),
    "counted on.csv": lambda: wide(each("hand_{a}{p}", range(33, 54)), RIGHT),
    "numbered hands.csv": lambda: wide(each("{a}{p}_h0") + each("{a}{p}_h1"), LEFT, RIGHT),
    "names twice.csv": lambda: wide(NAMES + NAMES, LEFT, RIGHT),
    "glued sides.csv": lambda: wide(each("l{a}{p}") + each("r{a}{p}"), LEFT, RIGHT),
    "world too.csv": lambda: wide(NAMES + each("w{a}{p}"), 3 * RIGHT, RIGHT),
    "pixels too.csv": lambda: wide(each("px_{a}{p}") + NAMES, 640 * RIGHT, RIGHT),
    "camel case.csv": lambda: wide(each("{p}_{a}", CAMEL[::-1]), RIGHT[:, ::-1]),
    "number and name.csv": lambda: wide(
        each("{p}_{a}", [f"{n}_{j}" for n, j in enumerate(JOINTS)]), RIGHT
    ),
    "two header rows.csv": lambda: text(
        [["bodyparts", *np.repeat(JOINTS[::-1], 3)], ["coords", *"xyz" * 21]]
        + [[k, *row] for k, row in enumerate(flat(RIGHT[:, ::-1]).tolist())]
    ),
    "numpy's header.txt": lambda: "# " + text([NAMES, *flat(RIGHT).tolist()], " "),
    "r's row names.csv": lambda: text(
        [NAMES] + [[k + 1, *row] for k, row in enumerate(flat(RIGHT).tolist())]
    ),
    "a second hand at times.csv": lambda: text(
        row[: 63 * (1 + k % 2)] for k, row in enumerate(flat(RIGHT, LEFT).tolist())
    ),
    "appended twice.csv": lambda: wide(NAMES, RIGHT[:3]) + wide(NAMES, RIGHT[3:]),
    "a hand to a cell.csv": lambda: text(
        [["label", "landmarks"], *(["A", hand] for hand in RIGHT.tolist())]
    ),
    "objects in a cell.csv": lambda: text(
        [["frame", "landmarks"], *([k, xyz(h)] for k, h in enumerate(RIGHT))]
    ),
    "numpy in cells.csv": lambda: text([JOINTS, *(map(str, hand) for hand in RIGHT)]),
    "printed landmarks.csv": lambda: text(
        [JOINTS, *(['"x: {}\ny: {}\nz: {}\n"'.format(*p) for p in hand] for hand in RIGHT)]
    ),
    "by picture.json": lambda: json.dumps(dict(zip("hgfedcba", map(xyz, RIGHT), strict=True))),
    "bare tuples.txt": lambda: "".join(f"{[*map(tuple, hand)]}\n" for hand in RIGHT.tolist()),
    "bare lists.txt": lambda: "".join(f"{row}\n" for row in flat(RIGHT).tolist()),
    "a row for each hand.csv": lambda: text(
        [["frame", "hand_index", *NAMES]]
        + [[k, (k + (side == "Left")) % 2, *hand.ravel()] for k, side, hand in BOTH]
    ),
    "unmarked hands.csv": lambda: text(
        [["frame", *NAMES], *([k, *hand.ravel()] for k, _, hand in BOTH)]
    ),
    "hand after hand.csv": lambda: text(
        [["frame", "hand", *NAMES]]
        + [[k, side, *hand.ravel()] for k, side, hand in sorted(BOTH, key=lambda row: row[1])]
    ),
    "hands in turn.csv": lambda: text(
        [["handedness", *NAMES], *([side, *hand.ravel()] for _, side, hand in BOTH)]
    ),
    "kaggle.csv": lambda: text(kaggle()[:1] + shuffled(kaggle()[1:])),
    "kaggle.parquet": lambda: parquet(kaggle()),
    "wide.parquet": lambda: parquet(
        [["frame", *each("{a}_right_hand_{p}")]]
        + [[k, *row] for k, row in enumerate(flat(RIGHT).tolist())]
    ),
    "long by name.csv": lambda: text(
        [
            ["frame", "joint", "x", "y", "z"],
            *shuffled([(k, f"HandLandmark.{JOINTS[n]}", *p) for k, n, *p in POINTS]),
        ]
    ),
    "long from 1.csv": lambda: text(
        [["Frame", "ID", "X", "Y", "Z"], *((k + 1, n + 1, *p) for k, n, *p in POINTS[::-1])]
    ),
    "long by image.csv": lambda: text(
        [["image", "point", "x", "y", "z"]]
        + [(f"{'abcdefgh'[k]}.jpg", n, *p) for k, n, *p in sorted(POINTS, key=lambda row: row[1])]
    ),
    "long clips.csv": lambda: text(
        [["video", "frame", "lm", "x", "y", "z"]]
        + [("ab"[k // 4], k % 4, n, *p) for k, n, *p in sorted(POINTS, key=lambda row: row[1])]
    ),
    "long restarting.csv": lambda: text(
        [["frame", "lm", "x", "y", "z"], *((k % 4, n, *p) for k, n, *p in POINTS)]
    ),
    "long unmarked hands.csv": lambda: text(
        [["frame", "lm", "x", "y", "z"], *((k, *rest) for k, _, *rest in TWO)]
    ),
    "long without frames.csv": lambda: text(
        [["hand", "landmark", "x", "y", "z"], *(row[1:] for row in TWO)]
    ),
    "long without points.csv": lambda: text(
        [["frame", "hand", "x", "y", "z"], *((k, s, *p) for k, s, _, *p in TWO)]
    ),
    "long with sides in names.csv": lambda: text(
        [
            ["frame", "name", "x", "y", "z"],
            *shuffled([(k, f"{side}_{JOINTS[n]}", *p) for k, side, n, *p in TWO]),
        ]
    ),
    "long world.csv": lambda: text(
        [["frame", "id", "x", "y", "z", "world_x_m", "world_y_m", "world_z_m"]]
        + [(k, n, *np.multiply(p, 3), *p) for k, n, *p in POINTS]
    ),
    "long tuples.csv": lambda: text(
        [["frame", "landmark", "position"], *((k, n, tuple(p)) for k, n, *p in POINTS)]
    ),
    "long headerless.csv": lambda: text(sorted(POINTS, key=lambda row: row[1])),
    "long headerless hands.csv": lambda: text(TWO),
    "bare points.txt": lambda: text((row[2:] for row in POINTS), " "),
    "long records.json": lambda: json.dumps(
        [dict(zip(["frame", "id", *"xyz"], row, strict=True)) for row in POINTS]
    ),
    "wide records.json": lambda: json.dumps(
        [dict(zip(NAMES, row, strict=True)) for row in flat(RIGHT).tolist()], sort_keys=True
    ),
    "named points.json": lambda: frames(
        lambda _, hand: {
            "keypoints": [p | {"z": 0} for p in xyz(500 * hand)],
            "keypoints3D": [
                p | {"name": j.lower()} for j, p in zip(JOINTS, xyz(hand), strict=True)
            ][::-1],
        }
    ),
    "numbered points.json": lambda: json.dumps(
        [dict(zip(map(str, range(21)), xyz(hand), strict=True)) for hand in RIGHT], sort_keys=True
    ),
    "numbered frames.json": lambda: json.dumps(
        {f"frame_{k + 6}": xyz(hand) for k, hand in enumerate(RIGHT)}, sort_keys=True
    ),
    "axes apart.json": lambda: frames(
        lambda _, hand: dict(zip("xyz", hand.T.tolist(), strict=True))
    ),
    "by sign.json": lambda: json.dumps(
        {"A": flat(RIGHT[:5]).tolist(), "B": flat(RIGHT[5:]).tolist()}
    ),
    "clips.json": lambda: json.dumps(
        [{"label": "A", "frames": clip.tolist()} for clip in np.split(RIGHT, 2)]
    ),
    "hands apart.json": lambda: json.dumps({"left": LEFT.tolist(), "right": RIGHT.tolist()}),
    "holistic.json": lambda: frames(
        lambda k, hand: {
            "poseLandmarks": xyz(POSE[k]),
            "faceLandmarks": xyz(FACE[k, :42]),
            "leftHandLandmarks": None,
            "rightHandLandmarks": xyz(hand),
        }
    ),
    "body numbers.json": lambda: json.dumps(
        [{"keypoints": row} for row in flat(SEEN, LEFT, RIGHT).tolist()]
    ),
    "126 numbers.json": lambda: json.dumps(flat(LEFT, RIGHT).tolist()),
    "a line for each hand.jsonl": lambda: "\n".join(
        json.dumps({"frame": k, "hand": s, "landmarks": xyz(h)}) for k, s, h in BOTH
    ),
}
REFUSED = {
    "face.npy": (lambda: npy(FACE), "no frame shows a hand"),
    "pose and face.csv": (
        lambda: wide(each("{a}{p}", range(501)), POSE, FACE),
        "no frame shows a hand",
    ),
    "not a hand.npy": (lambda: npy(FACE[:, :21]), "a hand's proportions"),
    "alphabetical.npy": (lambda: npy(RIGHT[:, np.argsort(JOINTS)]), "a hand's proportions"),
    "only a face.csv": (
        lambda: text(row for row in kaggle() if "hand" not in row[2]),
        "only face, pose",
    ),
    "no pinky tip.csv": (
        lambda: text([["frame", "landmark", *"xyz"], *(r for r in POINTS if r[1] < 20)]),
        "lacks 20",
    ),
    "unmarked and shuffled.csv": (
        lambda: text([["frame", "lm", *"xyz"], *shuffled([(k, *r) for k, _, *r in TWO])]),
        "same point twice",
    ),
    "not.parquet": (lambda: b"PAR1 and no more", "not a Parquet file"),
}


def saved(write, name, make):
    if name.endswith(".parquet") and not find_spec("pyarrow"):
        pytest.skip("needs the parquet extra")
    return write(name, make())


@pytest.mark.parametrize("name", FORMS)
def test_each_layout_gives_the_right_hand(write, name):
    recording = read_recording(saved(write, name, FORMS[name]), hand="right", units="metres")
    assert_allclose(recording.landmarks, RIGHT, atol=1e-6)


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_no_hand_or_cannot_be_told_is_refused(write, name):
    make, cause = REFUSED[name]
    with pytest.raises(ThenarError, match=cause):
        read_recording(saved(write, name, make))


@pytest.mark.parametrize("suffix", [".npy", ".json", ".txt"])
def test_a_folder_plays_in_its_numbers_order_and_keeps_the_place_of_a_missing_file(write, suffix):
    for k in (0, 1, 2, 4, 5, 6, 7):
        content = {
            ".npy": npy(flat(SEEN, FACE, NONE, RIGHT * (k != 1))[k]),
            ".json": json.dumps({"hands": [xyz(RIGHT[k])] * (k != 1)}),
            ".txt": text(RIGHT[k].tolist(), " ") * (k != 1),
        }
        folder = write(f"{k + 6}{suffix}", content[suffix]).parent
    write("6.jpg", b"a picture")
    recording, expected = read_recording(folder), RIGHT.copy()
    expected[[1, 3]] = np.nan
    assert_allclose(recording.landmarks, expected)
    assert f"7 {suffix} files, 6{suffix} to 13{suffix}. Skipped 1 other" in " ".join(
        recording.notes
    )


def test_a_tutorials_folder_of_sequences_plays_one_after_another(tmp_path):
    for k, row in enumerate(flat(SEEN, FACE, NONE, RIGHT)):
        (sequence := tmp_path / "hello" / str(9 + k // 4)).mkdir(parents=True, exist_ok=True)
        np.save(sequence / f"{k % 4}.npy", row)
    assert_allclose(read_recording(tmp_path).landmarks, RIGHT)


def test_a_confidence_is_not_taken_for_depth(write):
    pixels = 1000 * RIGHT[:3, :, 1:]
    rated = np.dstack([pixels, np.random.default_rng(0).uniform(0.4, 1, (3, 21))])
    people = [{"people": [{"hand_right_keypoints_2d": row}]} for row in flat(rated).tolist()]
    expected = read_recording(write("flat.npy", npy(pixels))).landmarks
    assert_allclose(read_recording(write("a.npy", npy(rated))).landmarks, expected)
    assert_allclose(read_recording(write("a.json", json.dumps(people))).landmarks, expected)
