"""One made-up recording, and the ways in which people's scripts write such a thing."""

import io

import numpy as np

from thenar import load_robot
from thenar.robots.hand_model import HandModel

FRAMES = 8
RIGHT = HandModel(load_robot()).landmarks(np.linspace(0.1, 0.7, FRAMES)[:, None] * np.ones(8))
RIGHT = np.add(RIGHT, (0.2, 0.3, 0.1)).round(5)
LEFT = (RIGHT[::-1] * (1, -1, 1)).round(5)
NAMES = [f"{axis}{point}" for point in range(21) for axis in "xyz"]
JOINTS = ["WRIST", *(f"THUMB_{joint}" for joint in ("CMC", "MCP", "IP", "TIP"))] + [
    f"{finger}_{joint}"
    for finger in ("INDEX_FINGER", "MIDDLE_FINGER", "RING_FINGER", "PINKY")
    for joint in ("MCP", "PIP", "DIP", "TIP")
]
FACE, POSE = (
    np.random.default_rng(0).uniform(0.2, 0.4, (FRAMES, n, 3)).round(5) for n in (468, 33)
)


def text(rows, delimiter=",", decimal="."):
    """Rows as lines. None and NaN are blank, and a cell with the delimiter is quoted."""

    def cell(value):
        if isinstance(value, float):
            value = "" if np.isnan(value) else f"{value:.6f}".replace(".", decimal)
        value = "" if value is None else str(value)
        return f'"{value}"' if delimiter in value or (delimiter == " " and not value) else value

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def parquet(rows):
    import pyarrow
    import pyarrow.parquet

    table = pyarrow.table({name: list(cells) for name, *cells in zip(*rows, strict=True)})
    pyarrow.parquet.write_table(table, buffer := io.BytesIO())
    return buffer.getvalue()


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def npz(**arrays):
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def flat(*parts):
    """A row for each frame."""
    return np.hstack([part.reshape(len(part), -1) for part in parts])


def xyz(hand):
    return [dict(zip("xyz", point, strict=True)) for point in hand.tolist()]
