"""Translates the terms of a `Handshape` into limits on a hand's landmarks."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, get_args

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.robots.anatomy import DIGITS
from thenar.robots.hand_model import KNUCKLES, HandModel, palm_frame
from thenar.signs.fitting.handshapes import Bend, FingerName, Handshape, Spacing
from thenar.teleop.landmarks import TYPICAL_BONES

ANY = (-np.inf, np.inf)
BENDS_DEG = {
    "any": (ANY, ANY, ANY),
    "straight": ((-15, 15), (-10, 14), (-10, 12)),
    "pointing": ((-15, 90), (-10, 55), (-10, 25)),
    "flat": ((52, 100), (35, 80), (-10, 30)),
    "hooked": ((75, 165), (-15, 28), (95, 160)),
    "curved": ((60, 110), (0, 50), (35, 100)),
    "round": ((105, 190), (10, 80), (70, 160)),
    "draped": ((125, 235), (25, 95), (80, 170)),
    "clawed": ((156, 225), (-15, 40), (145, 200)),
    "bent": ((135, 300), ANY, ANY),
    "closed": ((180, 300), (30, 100), (115, 200)),
    "tight": ((212, 300), (60, 100), (140, 200)),
}
"""For each term, the ranges of a finger's total bend, its knuckle's, and its other two joints'.

A finger with one servo has to meet only the first.
"""
NEEDS_JOINTS = {
    "flat": "A finger cannot bend at the knuckle alone, so the {} curves.",
    "hooked": "A finger cannot hook with its knuckle straight, so the {} curves.",
    "clawed": "A finger cannot curl with its knuckle straight, so the knuckles bend too.",
}
RAISED = ("straight", "pointing")
UNDER = ("under one", "under two", "under three")
CROSSING_DEG = 69.0
"""The most that the index bends, to pass in front of the middle finger."""
STEP_DEG = 30.0
"""The most that the bends of two neighbours with the same term may differ."""
RADIAN = 0.5
"""The cost of one radian of wrong bend, in palm lengths."""
LEANS = {"any": 0.17, "together": 0.22, "spread": 0.45, "crossed": 0.45}
"""How far a straight finger's tip may lean sideways, in palm lengths, for each spacing."""
TOUCH = 0.015
"""The largest gap between two pads that touch, in palm lengths."""
CLOSE_ENOUGH = 0.07
"""A sign is called approximate if it breaks a limit by more than this many palm lengths."""


class Violation(NamedTuple):
    """The violation of one limit, with the sentence that reports it and its weight in the fit."""

    excess: Array
    """Palm lengths past the limit, and zero within it."""
    sentence: str
    weight: float = 1.0


class HandshapeLimits:
    """Measures how far one hand's poses are from a `Handshape`.

    Lengths are in palm lengths, in the palm's frame: x out of it, y to the thumb, z to the tips.
    """

    def __init__(self, model: HandModel) -> None:
        rest = model.landmarks(model.home)
        self._heel, self._axes = rest[0], palm_frame(rest)
        self.palm_length = float(np.linalg.norm(rest[KNUCKLES].mean(axis=0) - rest[0]))
        self._radii = model.tip_radii / self.palm_length
        self._present, self._jointed = model.present, model.bends.sum(axis=1) > 1
        self._swings = (model.moves & ~model.bends).any(axis=1)

    def violations(self, shape: Handshape, points: Array) -> list[Violation]:
        """Evaluate each limit of `shape` on points (..., 26, 3) from `points_and_gaps`."""
        local = (points - self._heel) @ self._axes / self.palm_length
        return [
            *self._bends(shape, local),
            *self._abreast(shape, local),
            *self._spacing(shape, local),
            *self._touches(shape, local),
            *_thumb(shape.thumb, local),
        ]

    def shortfalls(self, shape: Handshape, points: Array) -> list[str]:
        """A sentence for each way in which one pose's `points` (26, 3) differ from `shape`."""
        sentences = [
            NEEDS_JOINTS[bend].format(f"{DIGITS[digit]} finger")
            for digit, bend in enumerate(shape.fingers, start=1)
            if bend in NEEDS_JOINTS and self._present[digit] and not self._jointed[digit]
        ]
        sentences += [f.sentence for f in self.violations(shape, points) if f.excess > CLOSE_ENOUGH]
        return [sentence for sentence in dict.fromkeys(sentences) if sentence]

    def _bends(self, shape: Handshape, local: Array) -> Iterator[Violation]:
        knuckles, curls = finger_bends(local)
        for digit, bend in enumerate(shape.fingers, start=1):
            if bend != "any" and self._present[digit]:
                if bend in (RAISED if shape.spacing in ("spread", "crossed") else ("straight",)):
                    lean = local[..., 4 * digit + 4, 1] - local[..., 4 * digit + 1, 1]
                    yield Violation(_outside(np.abs(lean), high=LEANS[shape.spacing]), "")
                knuckle, curl = knuckles[..., digit - 1], curls[..., digit - 1]
                angles = (knuckle + curl, knuckle, curl)[: 3 if self._jointed[digit] else 1]
                for angle, limits in zip(angles, BENDS_DEG[bend], strict=False):
                    excess = RADIAN * _outside(angle, *np.radians(limits))
                    yield Violation(excess, f"The {DIGITS[digit]} finger is not fully {bend}.", 2.0)

    def _abreast(self, shape: Handshape, local: Array) -> Iterator[Violation]:
        """Keep bent neighbours side by side and level, unless the thumb goes between them."""
        knuckles, curls = finger_bends(local)
        parted = UNDER.index(shape.thumb) + 1 if shape.thumb in UNDER else 0
        for first, second in pairwise(range(1, 5)):
            bends = shape.fingers[first - 1 : second]
            if not self._present[second] or first == parted or {"any", *RAISED} & set(bends):
                continue
            y, z = local[..., 4 * first + 1 :, 1], local[..., 4 * second + 1 :, 1]
            splay = (y[..., 1] - z[..., 1]) - (y[..., 0] - z[..., 0])
            yield Violation(_outside(splay, high=0.05), "")
            if bends[0] == bends[1]:
                for angles in (knuckles, knuckles + curls):
                    step = np.abs(angles[..., first - 1] - angles[..., second - 1])
                    yield Violation(RADIAN * _outside(step, high=np.radians(STEP_DEG)), "", 0.5)

    def _spacing(self, shape: Handshape, local: Array) -> Iterator[Violation]:
        for first, second in pairwise(range(1, 5)):
            raised = shape.fingers[first - 1] in RAISED and shape.fingers[second - 1] in RAISED
            if shape.spacing == "any" or not raised or not self._present[second]:
                continue
            tips = local[..., 21 + first, 1] - local[..., 21 + second, 1]
            knuckles = local[..., 1 + 4 * first, 1] - local[..., 1 + 4 * second, 1]
            width = self._radii[first] + self._radii[second]
            # If a finger cannot abduct, its neighbour should not lean far to make up for it.
            weight = 1.0 if first == 1 or self._swings[second] else 0.05
            pair = f"The {DIGITS[first]} and {DIGITS[second]} fingers"
            if shape.spacing == "together":
                excess = _outside(tips, width + 0.035, width + 0.07)
                yield Violation(excess, f"{pair} do not close up." * (weight == 1), weight)
            elif shape.spacing == "spread":
                wide = 0.3 if shape.fingers[2] not in RAISED else 0.15
                yield Violation(_outside(tips - knuckles, wide), f"{pair} do not spread.", weight)
            elif first == 1:
                yield Violation(_outside(tips, high=-0.9 * width), f"{pair} do not cross.")
                ahead = local[..., 22, 0] - local[..., 23, 0]
                bend = np.add(*finger_bends(local))[..., 0]
                most = np.radians(CROSSING_DEG if self._swings[1:3].any() else 15.0)
                yield Violation(_outside(ahead, 0) + RADIAN * _outside(bend, high=most), "", 2.0)

    def _touches(self, shape: Handshape, local: Array) -> Iterator[Violation]:
        for name in shape.touches:
            if self._present[digit := DIGITS.index(name)]:
                apart = np.linalg.norm(local[..., 21 + digit, :] - local[..., 21, :], axis=-1)
                gap = apart - self._radii[0] - self._radii[digit]
                yield Violation(
                    _outside(gap, high=TOUCH), f"The thumb does not reach the {name} tip."
                )


def infer_handshape(hand: Array) -> Handshape:
    """Infer a `Handshape` from a person's `hand` (21, 3), for a sign that has no description.

    `hand` is in the palm's frame. Only clear features are kept. The thresholds allow for a tracker
    that reports too little bend, and leaves touching tips a finger's width apart.
    """
    totals = np.degrees(np.add(*finger_bends(hand)))
    reaches = np.linalg.norm(hand[8::4] - hand[5::4], axis=-1)
    reaches /= TYPICAL_BONES[4:20].reshape(4, 4)[:, 1:].sum(axis=1)
    # A finger that is folded out of the camera's sight may be tracked as short, rather than bent.
    bent = (reaches < (0.58, 0.58, 0.7, 0.7)) | (totals > 155)
    bends: list[Bend] = [
        "closed" if total > 185 else "bent" if down else "straight" if total < 25 else "any"
        for total, down in zip(totals, bent, strict=True)
    ]
    index, middle, ring, pinky = bends
    gaps = np.linalg.norm(hand[8::4] - hand[4], axis=-1)
    names: tuple[FingerName, ...] = get_args(FingerName)
    nearest = int(gaps.argmin())
    # In a fist every tip is near the thumb, but none touches it.
    ring_made = gaps[nearest] < 0.24 and totals[nearest] < 175 and hand[4, 0] > 0.4
    touches = (names[nearest],) * bool(ring_made)
    spacing: Spacing = "any"
    if max(totals[:2]) < 60:
        apart = hand[8, 1] - hand[12, 1]
        spacing = "crossed" if apart < 0 else "spread" if apart > 0.42 else "any"
        spacing = "together" if 0.08 < apart < 0.26 else spacing
        if spacing != "any":
            index = "pointing" if spacing == "crossed" or index == "any" else index
            middle = "pointing" if middle == "any" else middle
    return Handshape((index, middle, ring, pinky), touches=touches, spacing=spacing)


def finger_bends(local: Array) -> tuple[Array, Array]:
    """Each finger's bend (..., 4) in radians: at its knuckle, and in its other two joints.

    `local` is landmarks in the palm's frame.
    """
    bones = np.diff(local[..., 5:21, :].reshape(*local.shape[:-2], 4, 4, 3), axis=-2)
    slopes = np.arctan2(bones[..., 0], bones[..., 2])
    turns = (np.diff(slopes, axis=-1) + np.pi / 2) % (2 * np.pi) - np.pi / 2
    return slopes[..., 0], turns.sum(axis=-1)


def _thumb(place: str, local: Array) -> Iterator[Violation]:
    """Yield the limits for one of the `Thumb` placements."""
    x, y, z = np.moveaxis(local, (-1, -2), (0, 1))

    def apart(first: int, second: int) -> Array:
        return np.asarray(np.linalg.norm(local[..., first, :] - local[..., second, :], axis=-1))

    inward, weight = y[5] - y[4], 1.0
    if place == "out":
        limits, fault = [_outside(-inward, 0.55)], "stand out from the hand"
    elif place == "beside":
        limits = [_outside(y[4] - y[6], 0.15, 0.33), _outside(z[4] - z[5], -0.1)]
        fault = "lie against the index"
    elif place == "opposed":
        limits = [_outside(x[4], 0.55), _outside(apart(4, 8), 0.35, 0.9), _outside(inward, -0.3)]
        fault = "face the fingers"
    elif place == "parallel":
        thumb, index = (unit(local[..., k + 2, :] - local[..., k, :]) for k in (2, 6))
        limits = [
            0.5 * _outside((thumb * index).sum(axis=-1), 0.75),
            _outside(apart(4, 8), 0.3, 0.7),
        ]
        fault = "lie parallel to the index"
    elif place == "on middle":
        limits, fault = [_outside(apart(4, 10), high=0.3)], "reach the middle finger"
    elif place == "in":
        limits, fault = [_outside(inward, -0.02)], "close over the fingers"
    elif place == "folded":
        limits = [_outside(inward, 0.15), _outside(x[4], high=0.6)]
        fault = "fold across the palm"
    elif place == "across":
        limits = [_outside(inward, 0.1), _outside(x[4] - (x[10] + x[11]) / 2, 0.08)]
        limits.append(_outside(z[4] - z[11], -0.1))
        fault = "cross in front of the fingers"
    elif place == "below":
        limits = [_outside(inward, 0.2), _outside(z[4] - np.minimum(z[8], z[12]), high=0)]
        limits += [_outside(x[4] - x[12], high=0), _outside(z[4], 0.55)]
        fault = "fold below the fingertips"
    elif place in UNDER:
        last = 6 + 4 * UNDER.index(place)
        behind = (x[3] + x[4]) / 2 - np.maximum(x[6], x[7])
        yield Violation(_outside(behind, high=0), "The thumb does not go under the fingers.")
        limits = [_outside(y[4], y[last + 4], y[last] - 0.05), _outside(z[4] - z[last + 1], 0)]
        fault, weight = "come up between the fingers", 0.15
    else:
        return
    for excess in limits:
        yield Violation(excess, f"The thumb does not {fault}.", weight)


def _outside(value: Array, low: Array | float = -np.inf, high: Array | float = np.inf) -> Array:
    """How far `value` is outside `low` to `high`, and 0 within them."""
    return np.asarray(np.maximum(low - value, 0) + np.maximum(value - high, 0))
