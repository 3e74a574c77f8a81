"""Made-up input files, for trying the commands and the manual's snippets."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from thenar.core.arrays import Array

TRACKER_NOISE = 0.0005
"""The standard deviation added to each landmark, in metres. Assumed."""
FPS = 25
LABELLED_STEPS = 16
"""The control steps at the end of each hold that are labelled with its letter."""
LANDMARK_COLUMNS = [f"{axis}{point}" for point in range(21) for axis in "xyz"]


@dataclass(frozen=True)
class ExampleFile:
    about: str
    content: Callable[[], bytes]


def _hand_model() -> bytes:
    return (files("thenar") / "assets" / "examples" / "hand.urdf").read_bytes()


def _mug() -> bytes:
    """A mug 60 mm across and 70 mm tall, as an OBJ in millimetres."""
    import trimesh

    body = trimesh.creation.revolve(
        [(0, 0), (30, 0), (30, 70), (26, 70), (26, 5), (0, 5)], sections=24
    )
    bars = [((10, 12, 6), (34, 0, z)) for z in (18, 54)] + [((6, 12, 42), (42, 0, 36))]
    handle = [trimesh.creation.box(size).apply_translation(centre) for size, centre in bars]
    return str(trimesh.util.concatenate([body, *handle]).export(file_type="obj")).encode()


def _fingertip_scan() -> bytes:
    """Noisy points on a superellipsoid, as a PLY in millimetres."""
    import trimesh

    from thenar.contact import Superellipsoid

    points = Superellipsoid(9, 8, 14, 0.9, 0.7).mesh(3).vertices
    noise = np.random.default_rng(0).normal(0, 0.1, points.shape)
    return bytes(trimesh.PointCloud(points + noise).export(file_type="ply"))


def _signed(text: str) -> tuple[Array, list[str]]:
    """Simulate the `dexterous` hand spelling `text`, and track it as a camera would.

    Returns:
        Its landmarks in metres at `FPS`, shape (pictures, 21, 3), and the letter that each picture
        holds, or "" between letters.
    """
    from thenar.backends import connect
    from thenar.robots.description import CONTROL_DT
    from thenar.signs import spell

    landmarks, letters = [], []
    with connect("dexterous", fidelity="fast") as robot:

        def track(place: int, end_of_hold: bool) -> None:
            landmarks.append(robot.read().landmarks)
            letters.append("")
            if end_of_hold:
                letters[-LABELLED_STEPS:] = [text[place]] * LABELLED_STEPS

        spell(robot, text, on_frame=track, on_shortfall=lambda _: None)
    stride = round(1 / (FPS * CONTROL_DT))
    seen = np.array(landmarks[::stride])
    return seen + np.random.default_rng(0).normal(0, TRACKER_NOISE, seen.shape), letters[::stride]


def _table(first_column: str, labels: list[str], landmarks: Array) -> bytes:
    table = csv.writer(text := io.StringIO(), lineterminator="\n")
    table.writerow([first_column, *LANDMARK_COLUMNS])
    for label, points in zip(labels, landmarks, strict=True):
        table.writerow([label, *(f"{value:.4f}" for value in points.ravel())])
    return text.getvalue().encode()


def _recording() -> bytes:
    landmarks, _ = _signed("LY")
    return _table("time_s", [f"{row / FPS:.2f}" for row in range(len(landmarks))], landmarks)


def _labelled_letters() -> bytes:
    landmarks, letters = _signed("ABLY")
    held = [row for row, letter in enumerate(letters) if letter]
    return _table("letter", [letters[row] for row in held], landmarks[held])


EXAMPLE_FILES = {
    "hand.urdf": ExampleFile("A five-fingered hand with 16 motors", _hand_model),
    "mug.obj": ExampleFile("A mug to grasp, in millimetres", _mug),
    "index.ply": ExampleFile("A noisy scan of a fingertip, in millimetres", _fingertip_scan),
    "recording.csv": ExampleFile("Landmarks of a simulated hand that signs L and Y", _recording),
    "letters.csv": ExampleFile("The same for A, B, L and Y, with labels", _labelled_letters),
}
