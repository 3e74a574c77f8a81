"""How reading grows with the frames, in each layout: ``python -m benchmarks.readers``.

It prints the processor time and the peak of Python's and NumPy's memory for a recording, and their
ratios for ten times the frames.
"""

import io
import json
import tempfile
import time
import tracemalloc
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tests.teleop.saving import (
    FACE,
    JOINTS,
    LEFT,
    NAMES,
    POSE,
    RIGHT,
    flat,
    npy,
    parquet,
    text,
    xyz,
)
from thenar.design.tracks import read_track
from thenar.hw_bridge.sysid.logs import read_log
from thenar.objects.point_files import read_points
from thenar.teleop import read_recording
from thenar.teleop.sources import read_volts

FRAMES = 300


class Unreserved(io.FileIO):
    """Reading up to a limit reserves that much untouched memory, which would hide the rest."""

    def read(self, size=-1):
        return self.readall()


def repeated(frames, count):
    return np.resize(frames, (count, *frames.shape[1:]))


def stamp(frame):
    return f"2026-03-01T10:{frame // 3000:02}:{frame % 3000 / 50:06.3f}"


def wide(count):
    rows = flat(repeated(RIGHT, count)).tolist()
    return text([["time", *NAMES], *([stamp(k), *row] for k, row in enumerate(rows))], ";", ",")


def tuples(count):
    return text([JOINTS, *(map(tuple, hand) for hand in repeated(RIGHT, count).tolist())])


def long_rows(count):
    parts = {"left_hand": LEFT, "pose": POSE, "right_hand": RIGHT}
    rows = [
        [k, kind, n, *point]
        for kind, frames in parts.items()
        for k, points in enumerate(repeated(frames, count).tolist())
        for n, point in enumerate(points)
    ]
    shuffled = map(rows.__getitem__, np.random.default_rng(0).permutation(len(rows)))
    return [["frame", "type", "landmark_index", "x", "y", "z"], *shuffled]


def bodies(count):
    return repeated(flat(np.dstack([POSE, POSE[..., 0]]), FACE, LEFT, RIGHT), count)


def two_hands(count):
    pairs = zip(repeated(LEFT, count), repeated(RIGHT, count), strict=True)
    return json.dumps([{"t": k / 50, "hands": [*map(xyz, pair)]} for k, pair in enumerate(pairs)])


def glove(count):
    return "".join(f"{stamp(k)[11:]} -> 541,521,430,409,409,409,409\n" for k in range(count))


def places(count):
    points = np.random.default_rng(0).uniform(-14, 14, (count, 3)).tolist()
    return text([["time", "x", "y", "z"], *([k / 50, *point] for k, point in enumerate(points))])


def servos(count):
    return text(
        [["millis", "a_command", "a_measured"], *([20 * k, 1.5, 1.4] for k in range(count))]
    )


CASES = {
    "wide.csv": (wide, read_recording),
    "tuples.csv": (tuples, read_recording),
    "long.csv": (lambda count: text(long_rows(count)), read_recording),
    "long.parquet": (lambda count: parquet(long_rows(count)), read_recording),
    "holistic.npy": (lambda count: npy(bodies(count)), read_recording),
    "folder": (bodies, read_recording),
    "two-hands.json": (two_hands, read_recording),
    "glove.txt": (glove, partial(read_volts, say=len)),
    "track.csv": (places, partial(read_track, axes=("x", "y", "z"))),
    "cloud.csv": (places, read_points),
    "servos.csv": (servos, read_log),
}


def cost(name, count):
    """Seconds, as the least of three runs, and bytes."""
    make, read = CASES[name]
    with tempfile.TemporaryDirectory() as folder:
        path, content = Path(folder, name), make(count)
        if isinstance(content, np.ndarray):
            path.mkdir()
            for index, frame in enumerate(content):
                np.save(path / f"{index}.npy", frame)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        seconds = []
        for _ in range(3):
            start = time.process_time()
            read(path)
            seconds.append(time.process_time() - start)
        tracemalloc.start()
        with patch.object(Path, "open", lambda file, mode: Unreserved(file)):
            read(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return np.array([min(seconds), peak])


if __name__ == "__main__":
    print(f"{'':16}{10 * FRAMES} frames     over {FRAMES} frames")
    for name in CASES:
        if name.endswith(".parquet") and not find_spec("pyarrow"):
            continue
        few, many = cost(name, FRAMES), cost(name, 10 * FRAMES)
        print(
            f"{name:16}{many[0]:5.2f} s {many[1] / 1e6:4.0f} MB "
            "{:5.1f} × time {:5.1f} × memory".format(*many / few)
        )
