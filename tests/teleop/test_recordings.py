import contextlib
import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from thenar import ThenarError, load_robot
from thenar.robots.hand_model import HandModel
from thenar.teleop import Retargeter, read_recording
from thenar.teleop.landmarks import bones, log_ratios, median_error, sample
from thenar.teleop.readers.formats import read_contents

HANDS = HandModel(load_robot()).landmarks(np.linspace(0, 0.6, 4)[:, None] * np.ones(8)).round(5)
NAMES = [f"{axis}{point}" for point in range(21) for axis in "xyz"]


def read_landmarks(path):
    return read_recording(path).landmarks


def table(delimiter=",", header=True, index=False, label=False, decimal="."):
    rows = [[f"{value:.5f}".replace(".", decimal) for value in hand.ravel()] for hand in HANDS]
    rows = [[str(n)] * index + row + ["A"] * label for n, row in enumerate(rows)]
    rows = [[""] * index + NAMES + ["label"] * label] * header + rows
    return "\n".join(delimiter.join(row) for row in rows) + "\n"


def npy(array, **options):
    np.save(buffer := io.BytesIO(), array, **options)
    return buffer.getvalue()


@given(
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ",")]),
    st.tuples(st.booleans(), st.booleans(), st.booleans()),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["", "Recording 1\n\n", "sep=;\n"]),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path_factory, marks, has, encoding, title):
    path = tmp_path_factory.getbasetemp() / "hands.csv"
    path.write_text(title + table(marks[0], *has, marks[1]), encoding, newline="\r\n")
    assert_allclose(read_landmarks(path), HANDS)


@pytest.mark.parametrize("row_each", ["hand", "point"])
def test_two_hands_that_take_turns_are_told_apart(write, row_each):
    left = HANDS * (1, -1, 1)
    turns = [(k, "Right", hand) for k, hand in enumerate(HANDS)]
    turns = sorted([*turns, (1, "Left", left[1]), (3, "Left", left[3])], key=lambda t: t[:2])
    if row_each == "hand":
        rows = [["time_ms", "handedness", *NAMES], *([40 * k, s, *h.ravel()] for k, s, h in turns)]
    else:
        rows = [[40 * k, s, n, *point] for k, s, hand in turns for n, point in enumerate(hand)]
        rows.insert(0, ["Timestamp", "Hand", "Landmark", "X", "Y", "Z"])
    path = write("two.csv", "\n".join(",".join(map(str, row)) for row in rows))
    right, other = read_recording(path), read_recording(path, hand="left")
    assert_allclose(right.landmarks, HANDS)
    assert_allclose(other.landmarks[1::2], left[1::2])
    assert right.fps == 25 and np.isnan(other.landmarks[::2]).all()


def test_a_whole_body_row_with_visibilities_gives_its_hand(write):
    points = np.random.default_rng(0).uniform(0, 1, (len(HANDS), 543, 4))
    points[:, 501:522], points[:, 522:, :3] = 0, HANDS
    header = ["class", *(f"{axis}{point}" for point in range(1, 544) for axis in "xyzv")]
    rows = [header, *(["A", *frame.ravel()] for frame in points)]
    path = write("body.csv", "\n".join(",".join(map(str, row)) for row in rows))
    assert_allclose(read_landmarks(path), HANDS)


def test_a_spreadsheets_row_of_totals_is_no_frame(write):
    totals = "Total," + ",".join(map(str, HANDS.sum(axis=0).ravel()))
    assert_allclose(read_landmarks(write("hands.csv", table(index=True) + totals)), HANDS)


def test_named_columns_may_come_in_any_order(write):
    columns = zip(*(line.split(",") for line in table().splitlines()), strict=True)
    shuffled = "\n".join(",".join(row) for row in zip(*sorted(columns), strict=True))
    assert_allclose(read_landmarks(write("hands.csv", shuffled)), HANDS)


@pytest.mark.parametrize("shape", [(4, 21, 3), (4, 63), (4, 1, 21, 3)])
def test_arrays_are_read_in_their_usual_shapes(write, shape):
    assert_allclose(read_landmarks(write("hands.npy", npy(HANDS.reshape(shape)))), HANDS)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.npy", npy(HANDS)[:500], "damaged"),
        ("a.npy", npy(np.array([{}]), allow_pickle=True), "pickled"),
        ("a.npy", npy(HANDS[:, :10]), "needs 63"),
        ("a.npy", npy(np.random.default_rng(0).random((4, 70))), "cannot tell which columns"),
        ("a.npz", b"PK", "damaged"),
        ("a.json", '[{"landmarks": [', "not valid JSON"),
        ("a.json", '{"name": "hand"}', "no frame shows a hand"),
        ("a.pose", b"nonsense", "not a .pose file"),
        ("a.csv", "# Thenar teleoperation log, format 2\n" + table(), "later release"),
        ("a.npy", npy(0 * HANDS), "no frame shows a hand"),
        ("a.pkl", b"x", "pickle"),
        ("a.csv", table()[:-200], "cut short"),
        ("a.csv", table().replace("0.00000", "oops", 1), "line 2, column 1"),
        ("a.csv", table().replace("z20", "w20"), "no column for z20"),
        ("a.csv", "1,2,3\n4,5,6\n", "needs 63"),
    ],
    ids=range(15),
)
def test_a_bad_file_is_refused_with_the_cause(write, name, content, cause):
    with pytest.raises(ThenarError, match=cause):
        read_landmarks(write(name, content))


@given(
    st.sampled_from(["csv", "npy", "npz", "json"]),
    st.integers(0, 600),
    st.binary(max_size=8),
    st.booleans(),
)
def test_a_damaged_file_gives_hands_or_a_thenar_error(tmp_path_factory, kind, at, junk, cut):
    whole = {"csv": table().encode(), "npy": npy(HANDS), "npz": npz(a=HANDS)}.get(kind)
    whole = whole or FORMS["legacy.json"].encode()
    path = tmp_path_factory.getbasetemp() / f"damaged.{kind}"
    path.write_bytes(whole[:at] + junk + (b"" if cut else whole[at + len(junk) :]))
    with contextlib.suppress(ThenarError):
        assert read_landmarks(path).shape[1:] == (21, 3)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "skip_rows", "first_column"),
    [("lis-alphabet.csv", 1, 1), ("asl-no-header.csv", 0, 1)],
)
def test_public_tables_are_read_past_their_index_and_label(data, name, skip_rows, first_column):
    path, columns = data / "landmarks" / name, range(first_column, first_column + 63)
    expected = np.loadtxt(path, delimiter=",", skiprows=skip_rows, usecols=columns)
    (raw,) = read_contents(path).tracks.values()
    assert_allclose(raw.reshape(-1, 63), expected)


def npz(**arrays):
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def csv(values, names=None):
    lines = [names] * bool(names) + np.asarray(values).astype(str).tolist()
    return "\n".join(",".join(row) for row in lines)


def points(hand):
    return [dict(zip("xyz", point, strict=True)) for point in hand.tolist()]


FLAT, INDEX = HANDS.reshape(4, 63), np.arange(4)
GONE = np.zeros((4, 63))
POINT_NAMES = [
    "wrist",
    *(f"thumb_{joint}" for joint in ("cmc", "mcp", "ip", "tip")),
    *(
        f"{finger}_{joint}"
        for finger in ("index", "middle", "ring", "pinky")
        for joint in ("mcp", "pip", "dip", "tip")
    ),
]
WORDS = [f"{name.upper()}.{axis}" for name in POINT_NAMES for axis in "xyz"]
FORMS = {
    "from 1.csv": csv(FLAT, [f"lm_{point}_{axis}" for point in range(1, 22) for axis in "xyz"]),
    "named.csv": csv(FLAT, [word.replace("INDEX", "INDEX_FINGER") for word in WORDS]),
    "extras.csv": csv(np.column_stack([INDEX, INDEX / 30, FLAT, np.ones((4, 5)), INDEX])),
    "blocks.csv": csv(np.column_stack([INDEX, HANDS.swapaxes(1, 2).reshape(4, 63)])),
    "visibility.csv": csv(np.dstack([HANDS, np.full((4, 21), 0.9)]).reshape(4, 84)),
    "long.csv": csv(
        np.column_stack([INDEX.repeat(21), HANDS.reshape(-1, 3)]), ["frame", "x", "y", "z"]
    ),
    "two.csv": csv(np.hstack([GONE, FLAT]), [f"{s}_{n}" for s in ("left", "right") for n in NAMES]),
    "two unnamed.csv": csv(np.hstack([GONE, FLAT])),
    "holistic.npy": npy(np.hstack([np.zeros((4, 1536)), GONE, FLAT])),
    "two.npy": npy(np.stack([0 * HANDS, HANDS], axis=1)),
    "one row.npy": npy(HANDS.ravel()),
    "labelled.npz": npz(labels=np.array(list("abcd")), times=INDEX, landmarks=HANDS),
    "lists.json": json.dumps(HANDS.tolist()),
    "tasks.json": json.dumps(
        [
            {
                "handedness": [[{"categoryName": "Left", "displayName": "Left"}]],
                "landmarks": [points(2 * hand + 0.3)],
                "worldLandmarks": [points(hand)],
            }
            for hand in HANDS
        ],
        indent=1,
    ),
    "legacy.json": json.dumps(
        {"frames": [{"multi_hand_landmarks": [{"landmark": points(hand)}]} for hand in HANDS]}
    ),
    "lines.jsonl": "\n".join(json.dumps({"landmarks": hand.tolist()}) for hand in FLAT),
}


@pytest.mark.parametrize("name", FORMS)
def test_each_usual_form_gives_the_same_hand(write, name):
    assert_allclose(read_landmarks(write(name, FORMS[name])), HANDS)


def test_of_two_hands_the_one_seen_most_is_played_unless_the_other_is_asked_for(write):
    left = np.where(INDEX[:, None, None] < 2, HANDS * (1, -1, 1), np.nan)
    path = write("both.npz", npz(left_hand=left, right_hand=HANDS, fps=24))
    usual, asked = read_recording(path), read_recording(path, hand="left")
    assert (usual.side, usual.fps, asked.side) == ("right", 24, "left")
    assert "Playing the right one. --hand" in usual.notes[0]
    assert "2 of 4 frames have no hand" in asked.notes[0]
    assert_allclose(asked.landmarks, left)


def test_a_pose_file_plays_the_hand_that_it_has(tmp_path):
    from pose_format import Pose
    from pose_format.numpy import NumPyPoseBody
    from pose_format.pose_header import PoseHeader, PoseHeaderComponent, PoseHeaderDimensions

    parts = [
        PoseHeaderComponent(f"{side}_HAND_LANDMARKS", POINT_NAMES, [(0, 1)], [(0, 0, 0)], "XYZC")
        for side in ("LEFT", "RIGHT")
    ]
    data = np.concatenate([HANDS, 1000 * HANDS], axis=1)[:, None]
    body = NumPyPoseBody(25, data, np.tile(np.repeat([0.0, 1.0], 21), (4, 1, 1)))
    with (tmp_path / "a.pose").open("wb") as file:
        Pose(PoseHeader(0.2, PoseHeaderDimensions(640, 480, 0), parts), body).write(file)
    recording = read_recording(tmp_path / "a.pose")
    assert recording.fps == 25
    assert_allclose(recording.landmarks, 1000 * HANDS, atol=1e-3)


def in_image(aspect):
    """As a camera that faces the palm would have `HANDS`: y down, and z from the wrist."""
    seen = 3 * (HANDS - HANDS[:, :1])[..., [1, 2, 0]] * (1, -1, -1)
    seen[..., 0] *= 0.85  # the printed palm is wider than a person's
    return seen, seen / (aspect, 1, aspect) + (0.5, 0.8, 0)


@pytest.mark.parametrize(("aspect", "words"), [(16 / 9, "16:9"), (9 / 16, "9:16")])
def test_an_images_aspect_is_inferred_and_announced(write, aspect, words):
    true, normalised = in_image(aspect)
    recording = read_recording(write("a.npy", npy(normalised)))
    assert f"Reading the image as {words}. --aspect overrides that." in recording.notes
    assert_allclose(recording.landmarks - recording.landmarks[:, :1], true, atol=1e-9)
    assert_allclose(read_recording(write("a.npy", npy(normalised)), aspect=1).landmarks, normalised)


@pytest.mark.parametrize("form", ["no z", "z not in pixels", "stretched"])
def test_a_distorted_recording_still_bends_the_fingers(write, form):
    true = in_image(1)[0]
    true[:, 1:5] = true[0, 1:5]  # a guessed depth can make a pinch of a thumb that is in front
    low, size = true.min(axis=1, keepdims=True), np.ptp(true, axis=1, keepdims=True)
    values = {
        "no z": 500 * true[..., :2],
        "z not in pixels": true * (500, 500, 1),
        "stretched": np.dstack([((true - low) / size)[..., :2], true[..., 2]]),
    }[form]
    bends = Retargeter()(read_recording(write("a.npy", npy(values))).landmarks)[:, 1:5]
    assert_allclose(bends[2:], np.linspace(0, 0.6, 4)[2:, None] * np.ones(4), atol=0.2)


@pytest.mark.real_data
def test_every_public_recording_is_read(data):
    files = [path for path in (data / "landmarks").rglob("*") if path.is_file()]
    assert len(files) > 50
    for path in files:
        hands = sample(read_recording(path).landmarks, 20)
        assert median_error(log_ratios(bones(hands))) < 0.25, path
        assert np.isfinite(Retargeter()(hands[:2])).all()


@pytest.mark.real_data
@pytest.mark.parametrize("name", ["asl-alphabet.csv", "lis-alphabet.csv", "right-hand-motion.npy"])
def test_public_recordings_saved_again_moved_or_mirrored_give_the_same_fingers(data, write, name):
    (raw,) = read_contents(data / "landmarks" / name).tracks.values()
    raw, retarget = raw[::12], Retargeter("dexterous")
    forms = {
        "a.csv": csv(raw.reshape(-1, 63).round(7))
        .replace(",", ";")
        .replace(".", ",")
        .encode("utf-16"),
        "b.json": json.dumps([{"landmarks": [points(hand)]} for hand in raw]),
        "moved.npy": npy(0.3 * raw + (2, -1, 5)),
        "mirrored.npz": npz(x=(raw * (-1, 1, 1) + (1, 0, 0)).astype(np.float32)),
    }
    if "motion" in name:  # an image's distortion has axes, and cannot be turned
        forms["turned.npy"] = npy(1000 * raw @ Rotation.from_rotvec([1, 2, 3]).as_matrix())
    expected = retarget(read_landmarks(write("raw.npy", npy(raw))))
    for form, content in forms.items():
        change = 2 * np.abs(retarget(read_landmarks(write(form, content))) - expected)
        assert (change / (retarget.model.high - retarget.model.low)).max() < 0.02, form
