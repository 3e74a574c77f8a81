"""Reads a file of landmarks as one undistorted hand, with notes on what had to be guessed."""

from dataclasses import dataclass, replace

import numpy as np

from thenar.core.arrays import Array
from thenar.core.checks import file_path, number
from thenar.core.errors import FileError, InvalidValueError, require_choice
from thenar.core.files import PathLike
from thenar.core.tables.names import counted
from thenar.teleop.landmarks import (
    as_landmarks,
    as_times,
    handedness,
    has_palm,
    infer_side,
    proportion_error,
)
from thenar.teleop.readers.contents import RawRecording
from thenar.teleop.readers.formats import read_contents
from thenar.teleop.readers.layouts import Tracks
from thenar.teleop.readers.pacing import MAX_FPS, MIN_FPS, pace
from thenar.teleop.readers.point_names import side_in
from thenar.teleop.readers.sides import CLEAR_HANDEDNESS, SIDE_SIGNS, shape_evidence, sorted_sides
from thenar.teleop.readers.units import (
    DOUBTFUL,
    GLITCH,
    MAX_ERROR,
    MAX_FLAT_ERROR,
    SCRAMBLED,
    Scale,
    check_scale,
    guess_scale,
)

BOTH = 0.15
"""A track with one hand a frame holds both hands if this fraction of it clearly shows each."""


@dataclass(frozen=True, eq=False)
class Recording:
    """One hand's landmarks over time. `read_recording` returns one, and `follow` plays it.

    Attributes:
        landmarks: MediaPipe's points, shape (frames, 21, 3), with the same unit on all axes. A
            frame without a hand is NaN.
        side: The hand whose shape they have, "right" or "left".
        fps: The mean rate, in frames per second.
        notes: A sentence for each thing that was skipped or inferred.
        times: Each frame's time in seconds from the first, with any pauses, shape (frames,). None
            means even steps at `fps`.
    """

    landmarks: Array
    side: str
    fps: float
    notes: tuple[str, ...]
    times: Array | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "landmarks", as_landmarks(self.landmarks))
        require_choice("side", self.side, SIDE_SIGNS)
        object.__setattr__(self, "fps", number("fps", self.fps, MIN_FPS, MAX_FPS))
        if not isinstance(self.notes, tuple | list):
            raise InvalidValueError(f"notes must be a tuple of sentences, not {self.notes!r:.60}")
        if self.times is not None:
            object.__setattr__(self, "times", as_times(self.times, len(self.landmarks)))


def read_recording(
    path: PathLike,
    *,
    hand: str | None = None,
    units: str | None = None,
    aspect: float | str | None = None,
) -> Recording:
    """Read a recording of MediaPipe's 21 hand landmarks.

    Whatever is not given here is inferred, and reported in the result's `notes`.

    Args:
        path: A table, NumPy, JSON, Parquet or `.pose` file, or a folder of them.
        hand: "right" or "left". If the file has both hands, it chooses one. Otherwise it says which
            hand the file shows.
        units: "metres"; "pixels"; "image", for fractions of the image's width and height; or
            "stretched", for x and y each scaled to a fixed range in every frame.
        aspect: The ratio of the image's width to its height, such as 1.78, "16:9" or "1280x720". It
            applies only to the units "image".

    Returns:
        One hand's landmarks and their times.

    Raises:
        ThenarError: If the file cannot be read, or no frame shows the hand.
    """
    file_path("path", path, "the path of a recording")
    if hand is not None:
        require_choice("hand", hand, SIDE_SIGNS)
    aspect = check_scale(units, aspect)
    contents = read_contents(path)
    pooled = np.concatenate(list(seen_tracks(contents.tracks, path)[0].values()))
    scale, guesses = guess_scale(pooled, units or (None if aspect else contents.units), aspect)
    recording = as_recording(contents, scale, hand, path)
    return replace(recording, notes=(*recording.notes, *guesses))


def as_recording(
    contents: RawRecording, scale: Scale, hand: str | None, path: PathLike
) -> Recording:
    """Choose one hand of `contents`, undo its distortion, and time its frames."""
    tracks, partial = seen_tracks(contents.tracks, path)
    pooled = np.concatenate(list(tracks.values()))
    scaled = dict(zip(tracks, np.split(scale.undo(pooled), len(tracks)), strict=True))

    notes: list[str] = []
    tracks, doubts = _drop_misshapen(scaled, MAX_ERROR if scale.depth else MAX_FLAT_ERROR, path)
    landmarks, side = _choose_hand(tracks, hand, scale.depth is None, path, notes)
    timing = list(contents.notes)
    places, times, fps = pace(contents, len(landmarks), path, timing)
    played = np.full((len(times), 21, 3), np.nan)
    played[places] = landmarks
    if missing := int((~has_palm(played)).sum()):
        notes.append(
            f"{missing} of {len(played)} frames have no hand; the robot holds still."
            + f" In {partial}, only some of its numbers are missing." * bool(partial)
        )
    return Recording(played, side, fps, (*notes, *doubts, *timing), times)


def seen_tracks(raw: Tracks, path: PathLike) -> tuple[Tracks, int]:
    """Keep the tracks that ever show a hand, with NaN elsewhere. Also counts incomplete hands."""
    tracks, partial = {}, 0
    for label, hands in raw.items():
        if np.isnan(hands[..., 2]).all():
            hands = np.dstack([hands[..., :2], np.zeros(hands.shape[:2])])
        counts = np.isfinite(hands[..., :2]).sum(axis=(1, 2))
        partial += int(((counts > 0) & ~np.isfinite(hands).all(axis=(1, 2))).sum())
        if (seen := has_palm(hands)).any():
            tracks[label] = np.where(seen[:, None, None], hands, np.nan)
    if not tracks:
        cause = f", and in {partial} some of its numbers are missing" * bool(partial)
        raise FileError(f"{path}: no frame shows a hand{cause}")
    return tracks, partial


def _drop_misshapen(tracks: Tracks, limit: float, path: PathLike) -> tuple[Tracks, list[str]]:
    """Drop the frames and tracks that lack a hand's proportions. Returns the rest, and notes."""
    kept, notes, dropped = {}, list[str](), 0
    for label, hands in tracks.items():
        seen = has_palm(hands)
        scores = np.full(len(hands), np.inf)
        scores[seen] = proportion_error(hands[seen])
        usual = np.median(scores[seen]) if seen.any() else np.inf
        rare = (scores[seen] >= SCRAMBLED).sum() <= 0.1 * seen.sum()
        good = (scores < (GLITCH if rare else SCRAMBLED)) & (usual < limit)
        dropped += int((seen & ~good).sum())
        if good.any():
            kept[label] = np.where(good[:, None, None], hands, np.nan)
        if good.any() and usual > DOUBTFUL and not notes:
            notes.append("The bones' proportions are unusual. Are the points in MediaPipe's order?")
    if not kept:
        raise FileError(
            f"{path}: its points do not have a hand's proportions. They must be MediaPipe's 21, in "
            "its order or by name: the wrist, and then four up each digit from thumb to pinky."
        )
    if dropped:
        notes.append(f"Skipped {counted(dropped, 'set of points')} without a hand's proportions.")
    return kept, notes


def _choose_hand(
    tracks: Tracks, hand: str | None, flat: bool, path: PathLike, notes: list[str]
) -> tuple[Array, str]:
    """Choose the hand to play. Returns its landmarks, and the side whose shape they have."""
    seen = {label: has_palm(hands) for label, hands in tracks.items()}
    shapes = [shape_evidence(key, hands[seen[key]], flat) for key, hands in tracks.items()]
    means, every = [scores_by_frame.mean() for scores_by_frame in shapes], np.concatenate(shapes)
    together = np.sum(list(seen.values()), axis=0).max() > 1
    opposite = min(means) < -CLEAR_HANDEDNESS / 2 and max(means) > CLEAR_HANDEDNESS / 2
    mixed = (
        hand
        and not flat
        and min((every > CLEAR_HANDEDNESS).mean(), (every < -CLEAR_HANDEDNESS).mean()) > BOTH
    )
    if not (together or opposite or mixed):
        landmarks = np.fmax.reduce(list(tracks.values()))
        return _single_hand(
            landmarks, {side_in(label) for label in tracks}, hand, flat, path, notes
        )

    sides, mislabelled = sorted_sides(tracks, flat)
    counts = {side: int(has_palm(hands).sum()) for side, hands in sides.items()}
    if hand and hand not in sides:
        raise _missing_hand_error(path, hand)
    side = hand or max(counts, key=counts.__getitem__)
    if len(sides) == 1:
        notes.append(f"The file has several {side} hands. Following the one that is seen first.")
    elif not hand:
        notes.append(f"The file has 2 hands. Playing the {side} one. --hand overrides that.")
    if mislabelled[side]:
        notes.append(
            f"The {side} hand is chosen by its shape. The file labels it as the other in "
            f"{mislabelled[side]} of {counts[side]} frames, as it would in a mirror."
        )
    # Without depth, the fingers were assumed to bend towards the camera, for either hand.
    return sides[side], infer_side(sides[side][has_palm(sides[side])]) if flat else side


def _single_hand(
    landmarks: Array,
    labels: set[str],
    hand: str | None,
    flat: bool,
    path: PathLike,
    notes: list[str],
) -> tuple[Array, str]:
    """Decide the side of a file's only hand. `labels` are the sides that the file gives it."""
    shapes, seen = handedness(landmarks), has_palm(landmarks)
    side = infer_side(landmarks[seen])
    contradicted = hand and shapes[seen].mean() * SIDE_SIGNS[hand] < -CLEAR_HANDEDNESS / 2
    if hand and labels == set(SIDE_SIGNS) - {hand} and (contradicted or flat):
        raise _missing_hand_error(path, hand)
    if hand and not (contradicted and hand in labels):
        if contradicted:
            notes.append(
                f"Reading this as a {hand} hand, as asked, but it has the shape of a {side} one, "
                "so its fingers may bend backwards. If the picture was mirrored, leave out --hand."
            )
        return landmarks, hand
    if hand:
        notes.append(f"The hand labelled {hand} has a {side} one's shape, and is read as mirrored.")
    else:
        notes.append(f"Reading this as a {side} hand. --hand overrides that.")
    other = shapes * SIDE_SIGNS[side] < -CLEAR_HANDEDNESS
    landmarks[other] *= (-1, 1, 1)
    notes += [f"{other.sum()} frames show the other hand, and are mirrored."] * int(other.any())
    return landmarks, side


def _missing_hand_error(path: PathLike, hand: str) -> FileError:
    return FileError(f"{path}: no frame shows a {hand} hand. Leave out --hand to play the other.")
