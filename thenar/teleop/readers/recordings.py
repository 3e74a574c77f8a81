"""A file of landmarks as one hand, to scale, with what had to be guessed about it."""

from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError, require_choice
from thenar.core.files import PathLike
from thenar.teleop.landmarks import has_palm, infer_side, rightness
from thenar.teleop.readers.columns import Tracks
from thenar.teleop.readers.formats import read_contents
from thenar.teleop.readers.units import check_scale, guess_scale

DEFAULT_FPS = 30.0
OTHER_HAND = 0.08
"""`rightness` of the opposite sign past which a frame is of the other hand."""


@dataclass(frozen=True, eq=False)
class Recording:
    landmarks: Array
    """(frames, 21, 3), with one scale along all axes. A frame without a hand is NaN."""
    side: str
    """Which hand they are the shape of."""
    fps: float
    notes: tuple[str, ...]
    """A sentence for each thing that was inferred."""


def read_recording(
    path: PathLike,
    *,
    hand: str | None = None,
    units: str | None = None,
    aspect: float | None = None,
) -> Recording:
    """Read MediaPipe's 21 hand points from a table, NumPy, JSON or ``.pose`` file.

    Args:
        path: The file.
        hand: "right" or "left": which to play if the file has both, or else which its one is.
        units: "metres", "pixels", "image" or "stretched".
        aspect: The image's width over its height.
    """
    if hand is not None:
        require_choice("hand", hand, ("right", "left"))
    check_scale(units, aspect)
    contents, notes = read_contents(path), []
    tracks = {label: track for label, track in contents.tracks.items() if has_palm(track).any()}
    if not tracks:
        raise FileError(f"{path}: no frame shows a hand")
    if len(tracks) > 1:
        label, stated = _chosen(tracks, hand), None
        name = f"the {label} one" if label in ("left", "right") else f"the one marked {label!r:.40}"
        if not hand:
            notes.append(
                f"The file has {len(tracks)} hands. Playing {name}. --hand overrides that."
            )
    else:
        label, stated = next(iter(tracks)), hand
    seen = has_palm(tracks[label])
    landmarks = np.where(seen[:, None, None], tracks[label], np.nan)
    scale, guesses = guess_scale(landmarks, units or (None if aspect else contents.units), aspect)
    landmarks = scale.undo(landmarks)
    seen = has_palm(landmarks)
    side = stated or infer_side(landmarks[seen])
    if not stated:
        notes += [f"Reading this as a {side} hand. --hand overrides that."] * (len(tracks) == 1)
        other = rightness(landmarks) * (1 if side == "right" else -1) < -OTHER_HAND
        landmarks[other] *= (-1, 1, 1)
        notes += [f"{other.sum()} frames show the other hand, and are mirrored."] * int(other.any())
    if not seen.all():
        notes.append(f"{(~seen).sum()} of {len(seen)} frames have no hand; the robot holds still.")
    return Recording(landmarks, side, contents.fps or DEFAULT_FPS, (*notes, *guesses))


def _chosen(tracks: Tracks, hand: str | None) -> str:
    """The one asked for, or else the one that is seen most."""
    if hand in tracks:
        return hand
    sides = {label: infer_side(track[has_palm(track)]) for label, track in tracks.items()}
    return max(tracks, key=lambda label: (sides[label] == hand, has_palm(tracks[label]).sum()))
