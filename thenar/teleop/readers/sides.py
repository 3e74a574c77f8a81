"""Tells left hands from right by shape, since labels may be mirrored or swap between frames."""

from collections.abc import Mapping

import numpy as np

from thenar.core.arrays import Array
from thenar.teleop.landmarks import MEMORY, handedness, has_palm
from thenar.teleop.readers.layouts import Tracks
from thenar.teleop.readers.point_names import side_in

SIDE_SIGNS = {"right": 1, "left": -1}
CLEAR_HANDEDNESS = 0.08
"""The size of `handedness` above which the shape alone decides. A flat hand scores less."""


class SideSorter:
    """Sorts each frame's hands into right and left.

    If a hand is too flat to tell, its label's history and each side's last position decide.
    """

    def __init__(self) -> None:
        self._by_label: dict[str, tuple[float, float]] = {}
        self._last: dict[str, Array] = {}

    def __call__(self, hands: Mapping[str, tuple[Array, float]]) -> dict[str, str]:
        """Map each side to a label, given each label's landmarks (21, 3) and `handedness`."""
        scores = {label: self._score(label, *seen) for label, seen in hands.items()}
        ranked = sorted(scores, key=scores.__getitem__)
        if len(ranked) > 1 and max(scores[ranked[0]], -scores[ranked[-1]]) < 2 * CLEAR_HANDEDNESS:
            sides = {"left": ranked[0], "right": ranked[-1]}
        else:  # one hand, or the same hand of several people
            sides = {}
            for side, sign in SIDE_SIGNS.items():
                matching = [label for label in hands if (scores[label] >= 0) == (sign > 0)]
                if matching:
                    sides[side] = min(matching, key=lambda label: self._gap(side, hands[label][0]))
        self._last |= {side: hands[label][0] for side, label in sides.items()}
        return sides

    def _score(self, label: str, hand: Array, shape: float) -> float:
        total, weight = self._by_label.get(label, (0.0, 0.0))
        self._by_label[label] = total, weight = MEMORY * total + shape, MEMORY * weight + 1
        palm = float(np.abs(hand[9] - hand[0]).sum())
        gaps = [min(self._gap(side, hand), palm) for side in ("left", "right")]
        nearer = (gaps[0] - gaps[1]) / max(gaps[0] + gaps[1], 1e-300)
        return (
            shape
            + min(max(total / weight, -CLEAR_HANDEDNESS / 3), CLEAR_HANDEDNESS / 3)
            + CLEAR_HANDEDNESS * nearer
        )

    def _gap(self, side: str, hand: Array) -> float:
        return float(np.abs(hand - self._last[side]).sum() / 21) if side in self._last else np.inf


def shape_evidence(label: str, hands: Array, flat: bool) -> Array:
    """Each frame's `handedness`. Without depth a palm looks like the other hand's back.

    In that case a label that names a side decides.
    """
    if flat and (side := side_in(label)):
        return np.full(len(hands), 3 * CLEAR_HANDEDNESS * SIDE_SIGNS[side])
    return handedness(hands)


def sorted_sides(tracks: Tracks, flat: bool) -> tuple[Tracks, dict[str, int]]:
    """Sort the tracks into right and left, and count each side's frames with the other's label."""
    seen = {label: has_palm(hands) for label, hands in tracks.items()}
    shapes = {label: shape_evidence(label, hands, flat) for label, hands in tracks.items()}
    labelled = {label: side_in(label) for label in tracks}
    sides = {side: np.full_like(next(iter(tracks.values())), np.nan) for side in SIDE_SIGNS}
    sorter, mislabelled = SideSorter(), dict.fromkeys(SIDE_SIGNS, 0)
    for k in range(len(sides["right"])):
        hands = {
            key: (track[k], float(shapes[key][k])) for key, track in tracks.items() if seen[key][k]
        }
        for side, label in sorter(hands).items():
            sides[side][k] = tracks[label][k]
            mislabelled[side] += labelled[label] not in ("", side)
    return {side: hands for side, hands in sides.items() if has_palm(hands).any()}, mislabelled
