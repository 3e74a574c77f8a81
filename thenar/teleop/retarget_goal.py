"""The cost function of retargeting: targets and weights for the robot's points.

The 26 points are the 21 landmarks, followed by the centres of the five rounded fingertips. Lengths
are in metres, in the robot's palm frame: x out of the palm, y to the thumb and z to the tips.
"""

from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.hand_model import KNUCKLES, HandModel, palm_frame

# The gaps between the thumb's tip and a finger's, in palm lengths, at which a pinch counts fully
# and not at all. Tracked tips stay about a finger's width apart when the pads touch.
PINCHED, APART = 0.22, 0.5
NARROWING = 0.6
"""The fraction of a pinch's gap that the robot keeps."""
TIP_WEIGHTS = np.array([1.2, 1.6, 0.3, 0.3])
"""The weights of matching that gap's direction, for index to pinky."""
PAD_WEIGHTS = np.array([8.0, 6.0, 1.0, 1.0])
"""The weights of matching its length, measured between the two surfaces."""
# The index tip's offset from the middle one towards the thumb, in palm lengths, at three stages of
# crossing: as it moves forward, as it starts to pass, and once it has passed. It moves forward
# first, since fingers that are side by side would jam.
BESIDE, AHEAD, CROSSED = 0.13, 0.04, -0.08
CROSS_WEIGHT = 3.0
SIDE_WEIGHT = 2.0
"""The weight of keeping neighbours apart. A person's fingers converge more than a robot's can."""
SPREAD_WEIGHTS = (0.2, 0.8, 0.2)
"""The weights of the vector from each fingertip to the next, along x, y and z."""
MOST_CLOSED = 0.85
"""The most that a digit is closed in the initial guess. A tight fist would need more steps."""
BY_THUMB = (1.0, 0.1)
"""Palm lengths from the thumb's tip over which a finger's middle joint gains weight.

Matching the vector between them keeps the thumb beside, across or under the fingers.
"""

_ALONG = [(4 * digit + k, 4 * digit + 1) for digit in range(5) for k in (2, 3, 4)]
_PLACES = [(end, 0) for end, _ in _ALONG]
_TO_TIPS, _TO_JOINTS = [(tip, 4) for tip in (8, 12, 16, 20)], [(joint, 4) for joint in (6, 10, 14)]
_NEIGHBOURS = [(point, point + 4) for point in (6, 7, 8, 10, 11, 12, 14, 15, 16)]
_SPREADS = _NEIGHBOURS[2::3]
_SEEN = [*_PLACES, *_SPREADS, *_TO_JOINTS, *_TO_TIPS, *_NEIGHBOURS]
_ENDS, _STARTS = np.transpose([*_SEEN, *_ALONG, (22, 23)])
_DIFFERENCES = np.eye(26)[_ENDS] - np.eye(26)[_STARTS]
_PRODUCTS = (_DIFFERENCES[:, :, None] * _DIFFERENCES[:, None]).reshape(len(_ENDS), -1)
_PLACE, _SPREAD, _JOINT, _TIP, _SIDE, _BONE = map(
    slice, (0, 15, 18, 21, 25, 34), (15, 18, 21, 25, 34, 49)
)
_PLACE_WEIGHTS = np.array([0.35, 0.45, 0.55, *[0.4, 0.4, 0.2] * 4])
_BONE_WEIGHTS = np.array([0.45, 0.6, 0.75, *[0.5, 0.7, 1.0] * 4])


class QuadraticCost(NamedTuple):
    """A quadratic cost on the points. Along each axis, p (26,) costs pᵀ `form` p − 2 `pull`ᵀ p.

    The gaps between the pads add a cost of their own.
    """

    form: Array
    """The quadratic term, shape (frames, 3, 26, 26)."""
    pull: Array
    """The linear term, shape (frames, 3, 26, 1)."""
    lengths: Array
    """The target distance from the thumb tip's centre to each fingertip's, shape (frames, 4)."""
    pad_weights: Array
    closure: Array
    """How far each digit is bent, from 0 to 1, shape (frames, 5)."""


class CostBuilder:
    """Builds a `QuadraticCost` from vectors along each digit, from the wrist and across."""

    def __init__(self, model: HandModel, *, built_in: bool) -> None:
        rest = model.landmarks(model.home)
        self.axes = palm_frame(rest)
        self.palm_length = float(np.linalg.norm(rest[KNUCKLES].mean(axis=0) - rest[0]))
        self._bones = np.linalg.norm(np.diff(rest[1:].reshape(5, 4, 3), axis=1), axis=-1)[..., None]
        self._touching = model.tip_radii[0] + model.tip_radii[1:]
        self._abreast = np.repeat(model.tip_radii[1:4] + model.tip_radii[2:] + 0.002, 3)
        self._crosses = bool((model.moves & ~model.bends)[1:3].any(axis=1).all())
        present = np.concatenate([[True], np.repeat(model.present, 4), model.present])
        self._counted = (present[_ENDS] & present[_STARTS])[:, None]
        """Which vectors join digits that this hand has."""
        self._pads = PAD_WEIGHTS * model.present[1:]
        self._weights = np.zeros((len(_ENDS), 3))
        self._weights[_BONE] = _BONE_WEIGHTS[:, None]
        # An imported hand's proportions may be so unlike a person's that only directions match.
        self._like_a_person = float(built_in)
        self._weights[_PLACE] = self._like_a_person * _PLACE_WEIGHTS[:, None]
        self._weights[_SPREAD] = self._like_a_person * np.array(SPREAD_WEIGHTS)

    def __call__(self, hands: Array) -> QuadraticCost:
        """Build the cost for right hands (frames, 21, 3) in the palm's frame, in palm lengths."""
        count, digits = len(hands), hands[:, 1:].reshape(-1, 5, 4, 3)
        bones = digits[:, :, 1:] - digits[:, :, :-1]
        directions = bones / np.sqrt((bones * bones).sum(axis=-1, keepdims=True) + 1e-18)
        seen = _DIFFERENCES[: len(_SEEN), :21] @ hands
        apart = np.sqrt((seen * seen).sum(axis=-1))
        vectors, weights = np.zeros((count, len(_ENDS), 3)), np.tile(self._weights, (count, 1, 1))
        vectors[:, : len(_SEEN)] = self.palm_length * seen
        vectors[:, _BONE] = np.cumsum(directions * self._bones, axis=-2).reshape(count, 15, 3)
        weights[:, _JOINT] = self._like_a_person * ramp(apart[:, _JOINT, None], *BY_THUMB)

        pinched = ramp(apart[:, _TIP], APART, PINCHED)
        slack = NARROWING * self.palm_length * np.maximum(apart[:, _TIP] - PINCHED, 0)
        vectors[:, _TIP] *= NARROWING
        weights[:, _TIP] = (TIP_WEIGHTS * pinched)[..., None]

        # Crossed fingers: the index passes on the palm side of the middle, as it does in a sign.
        across = seen[:, _SPREAD.start, 1]
        straight = (directions[:, 1:3, 0] * directions[:, 1:3, 2]).sum(axis=-1).min(axis=-1)
        crossed = ramp(across, BESIDE, AHEAD) * ramp(straight, 0.3, 0.7) * self._crosses
        crossed *= ramp(apart[:, _SPREAD.start], 0.6, 0.4)
        vectors[:, -1, 0] = 3.2 * self._touching[0]
        vectors[:, -1, 1] = self._touching[0] * (1.2 - 2.4 * ramp(across, AHEAD, CROSSED))
        weights[:, -1, :2] = CROSS_WEIGHT * crossed[:, None]

        crowding = ramp(vectors[:, _SIDE, 1] - self._abreast, 0.002, -0.004)
        weights[:, _SIDE, 1] = SIDE_WEIGHT * crowding * ramp(apart[:, _SIDE], 0.5, 0.35)
        weights[:, _SIDE.start : _SIDE.start + 3] *= 1 - crossed[:, None, None]
        vectors[:, _SIDE, 1] = np.maximum(vectors[:, _SIDE, 1], self._abreast)

        squares = (np.square(weights) * self._counted).swapaxes(1, 2)
        turns = (directions[:, :, 1:] * directions[:, :, :-1]).sum(axis=-1)
        bends = np.arccos(np.minimum(np.maximum(turns, -1), 1)).sum(axis=-1)
        return QuadraticCost(
            (squares @ _PRODUCTS).reshape(count, 3, 26, 26),
            ((squares * vectors.swapaxes(1, 2)) @ _DIFFERENCES)[..., None],
            self._touching + slack,
            self._pads * pinched,
            np.minimum(bends / 3 + 0.1, MOST_CLOSED),
        )


def ramp(values: Array, none: float, full: float) -> Array:
    """Rise linearly from 0 at `none` to 1 at `full`, and stay within those."""
    return np.minimum(np.maximum((values - none) / (full - none), 0), 1)
