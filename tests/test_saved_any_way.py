"""One recording, track or cloud in generated combinations of the ways that people save them."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from tests.teleop.saving import FRAMES, JOINTS, LEFT, NAMES, POSE, RIGHT, text, xyz
from thenar import ThenarError
from thenar.design.tracks import read_track
from thenar.objects.point_files import read_points
from thenar.teleop import read_recording

START = datetime(2026, 2, 28, 23, 59, 59, 800_000)
CLOCKS = {
    "time": lambda t: t,
    "Elapsed (s)": lambda t: t + 12,
    "timestamp": lambda t: 1_772_000_000 + t,
    "Timestamp": lambda t: 1_772_000_000_000 + round(1e3 * t),
    "stamp": lambda t: 1_772_000_000 * 10**9 + round(1e9 * t),
    "t": lambda t: round(1e3 * t),
    "millis": lambda t: 5000 + round(1e3 * t),
    "timeUs": lambda t: round(1e6 * t),
    "time_ns": lambda t: round(1e9 * t),
    "created": lambda t: (START + timedelta(seconds=t)).isoformat(timespec="milliseconds") + "Z",
    "datetime": lambda t: str(START + timedelta(seconds=t)),
    "Zeit": lambda t: (START + timedelta(seconds=t)).strftime("%d.%m.%Y %H:%M:%S,%f"),
    "clock": lambda t: (START + timedelta(seconds=t)).strftime("%H:%M:%S.%f"),
}
STEADY = np.arange(FRAMES) * 0.04
TIMES = [STEADY, STEADY + 3 * (STEADY > 0.1), STEADY + 0.007 * (np.arange(FRAMES) % 3)]
LENGTHS = {"": 1, " (mm)": 1, "_cm": 10, " [m]": 1000, "_in": 25.4}
PLACES = np.random.default_rng(0).uniform(-14, 14, (FRAMES, 3)).round(2)
TURNS = Rotation.random(FRAMES, rng=0)

marks = st.sampled_from([(d, m) for d in ",;\t| " for m in ".,"])
clocks, timings = st.sampled_from(list(CLOCKS)), st.sampled_from(TIMES)
gaps = st.sets(st.integers(1, FRAMES - 2), max_size=3)
orders = st.sampled_from(["kept", "reversed", "shuffled"])
AMBIGUOUS = "goes back and forth"
"""Shuffled rows with uneven times and no frame numbers might as well be short takes."""


def ordered(items, order):
    shuffle = np.random.default_rng(1).permutation(len(items))
    return {"kept": items, "reversed": items[::-1], "shuffled": [items[k] for k in shuffle]}[order]


def saved(folder, header, rows, mark, rows_order, columns_order):
    columns = ordered(list(range(len(header))), columns_order)
    table = [[row[k] for k in columns] for row in (header, *ordered(rows, rows_order))]
    (path := folder.getbasetemp() / "any.csv").write_text(text(table, *mark))
    return path


def laid_out(layout, hands):
    """The names, and each frame's rows."""
    if layout == "wide":
        return NAMES, [[hand.ravel().tolist()] for hand in hands]
    if layout == "named":
        names = [
            f"{side}.{joint}.{a}" for side in ("left", "right") for joint in JOINTS for a in "xyz"
        ]
        return names, [[[*map(float, np.ravel(pair))]] for pair in zip(LEFT, hands, strict=True)]
    if layout == "tuples":
        return JOINTS, [[[tuple(point) for point in hand.tolist()]] for hand in hands]
    if layout == "a row for each hand":
        pairs = zip(LEFT, hands, strict=True)
        rows = [[["Left", *a.ravel().tolist()], ["Right", *b.ravel().tolist()]] for a, b in pairs]
        return ["handedness", *NAMES], rows
    parts = [{"pose": POSE[k, :3], "right_hand": hand} for k, hand in enumerate(hands)]
    return ["type", "landmark", "x", "y", "z"], [
        [[kind, n, *p] for kind, own in part.items() for n, p in enumerate(own.tolist())]
        for part in parts
    ]


@settings(max_examples=80)
@given(
    st.sampled_from(["wide", "named", "tuples", "a row for each hand", "long", "json"]),
    marks,
    clocks,
    timings,
    gaps,
    st.sampled_from([np.nan, 0.0]),
    st.booleans(),
    orders,
    orders,
)
def test_a_recording_reads_as_the_same_frames_at_the_same_times(
    tmp_path_factory, layout, mark, clock, times, lost, blank, numbered, rows_order, columns_order
):
    hands, expected = RIGHT.copy(), RIGHT.copy()
    hands[list(lost)], expected[list(lost)] = blank, np.nan
    leads = [[CLOCKS[clock](float(t)), k][: 1 + numbered] for k, t in enumerate(times)]
    keys = [clock, "frame"][: 1 + numbered]
    if layout == "json":
        frames = [
            dict(zip(keys, lead, strict=True)) | {"hands": [xyz(hands[k])] * (k not in lost)}
            for k, lead in enumerate(leads)
        ]
        path = tmp_path_factory.getbasetemp() / "any.json"
        path.write_text(json.dumps(ordered(frames, rows_order), sort_keys=columns_order != "kept"))
    else:
        names, frames = laid_out(layout, hands)
        rows = [lead + row for lead, own in zip(leads, frames, strict=True) for row in own]
        path = saved(tmp_path_factory, keys + names, rows, mark, rows_order, columns_order)
    try:
        recording = read_recording(path, hand="right", units="metres")
    except ThenarError as error:
        assert rows_order == "shuffled" and not numbered and AMBIGUOUS in str(error)
    else:
        assert_allclose(recording.landmarks, expected, atol=1e-6)
        assert_allclose(recording.times, times, atol=1e-5)


def with_others(style, unit, others):
    """Names and rows for `PLACES`, beside the `others` of: a rotation, normals and colours."""
    names, values = (
        [style.format(a=a, k=k) + unit for k, a in enumerate("xyz")],
        PLACES / LENGTHS[unit],
    )
    extra = {
        "rotation": (["qx", "qy", "qz", "qw"], TURNS.as_quat()),
        "normals": (["Normals:0", "Normals:1", "Normals:2"], TURNS.apply([0, 0, 1])),
        "speed": (["velocity.x", "velocity.y", "velocity.z"], 7 * PLACES[::-1]),
        "colour": (["R", "G", "B"], np.abs(9 * PLACES).round()),
    }
    for other in others:
        names, values = extra[other][0] + names, np.hstack([extra[other][1], values])
    return names, values


styles = st.sampled_from(
    ["{a}", "Position {a}", "pos{a}", "t{a}", "Points:{k}", "pose.position.{a}"]
)
units = st.sampled_from(list(LENGTHS))
besides = st.lists(st.sampled_from(["rotation", "normals", "speed", "colour"]), unique=True)


@given(styles, units, besides, marks, clocks, timings, gaps, orders, orders)
def test_a_track_reads_as_the_same_points_at_the_same_times(
    tmp_path_factory, style, unit, others, mark, clock, times, lost, rows_order, columns_order
):
    names, values = with_others(style, unit, others)
    values[list(lost)] = np.nan
    rows = [[CLOCKS[clock](float(t)), *row] for t, row in zip(times, values.tolist(), strict=True)]
    path = saved(tmp_path_factory, [clock, *names], rows, mark, rows_order, columns_order)
    try:
        track = read_track(path, ("x", "y", "z"), "mm")
    except ThenarError as error:
        assert rows_order == "shuffled" and AMBIGUOUS in str(error)
    else:
        assert_allclose(track.points, np.delete(PLACES, list(lost), axis=0), atol=1e-3)
        assert_allclose(track.times, np.delete(times, list(lost)), atol=1e-5)
        assert (f"{len(lost)} of {FRAMES} rows" in " ".join(track.notes)) == bool(lost)


@given(styles, units, besides, marks, gaps, orders, orders)
def test_a_cloud_reads_as_the_same_points(
    tmp_path_factory, style, unit, others, mark, lost, rows_order, columns_order
):
    names, values = with_others(style, unit, others)
    values[list(lost)] = np.nan
    path = saved(tmp_path_factory, names, values.tolist(), mark, rows_order, columns_order)
    expected = [PLACES[k] for k in ordered(list(range(FRAMES)), rows_order) if k not in lost]
    assert_allclose(read_points(path), expected, atol=1e-3)


@pytest.mark.parametrize("mark", [(",", "."), (" ", ","), (";", ",")], ids=str)
@pytest.mark.parametrize("others", [[], ["normals"], ["rotation"]], ids=str)
def test_without_names_a_count_and_unit_vectors_are_passed_over(write, mark, others):
    rows = [[k, *row] for k, row in enumerate(with_others("{a}", "", others)[1].tolist())]
    path = write("bare.txt", text(rows, *mark))
    assert_allclose(read_points(path), PLACES)
    assert_allclose(read_track(path, ("x", "y", "z")).points, PLACES)
