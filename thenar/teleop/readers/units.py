"""Gives landmarks the same scale on all three axes, using the lengths of a hand's bones."""

import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from thenar.core.arrays import Array
from thenar.core.checks import number
from thenar.core.errors import InvalidValueError, require_choice
from thenar.teleop.landmarks import (
    PALM_BONES,
    PARENTS,
    TYPICAL_BONES,
    bones,
    has_palm,
    log_ratios,
    median_error,
    sample,
)

UNITS = ("metres", "pixels", "image", "stretched")
ASPECTS = (9 / 16, 3 / 4, 1.0, 4 / 3, 16 / 9)
HINT, PROOF = 0.01, 0.065
"""How much an aspect ratio must lower `median_error` to count: in image units, and otherwise."""
FLAT = 0.02
"""If depth spans less than this fraction of the hand's size, its unit differs from x and y's."""
DOUBTFUL, MAX_ERROR, SCRAMBLED = 0.42, 0.52, 0.8
"""Limits on `proportion_error` after scaling: to warn, to refuse a recording, and to drop a frame.

The public recordings reach 0.38, and misordered points start at 0.56.
"""
MAX_FLAT_ERROR = 0.64
"""Replaces `MAX_ERROR` without depth, where a hand that points at the camera has short bones."""
GLITCH = 1.0
"""Replaces `SCRAMBLED` if bad frames are rare. The public recordings' worst reach 0.96."""


@dataclass(frozen=True)
class Scale:
    """The distortion of a recording's coordinates.

    In the units "image", x and y are fractions of the image's width and height, and z is scaled
    like x. In "stretched", x and y are each stretched to a fixed range in every frame.
    """

    units: str
    aspect: float = 1.0
    depth: float | None = 1.0
    """The factor on z, or None if there is no z."""

    def undo(self, landmarks: Array) -> Array:
        """Remove the distortion from frames (n, 21, 3)."""
        if self.units == "stretched":
            landmarks = _unstretched(landmarks)
        landmarks = landmarks * (self.aspect, 1, self.aspect * (self.depth or 0))
        return landmarks if self.depth else _lifted(landmarks)


def check_scale(units: str | None, aspect: float | str | None) -> float | None:
    """Validate both, and return the aspect ratio as a number. It may be "16:9" or (16, 9)."""
    if units is not None:
        require_choice("units", units, UNITS)
    if aspect is None:
        return None
    sides = re.split("[:x×/]", aspect.replace(",", ".")) if isinstance(aspect, str) else aspect
    if isinstance(sides, list | tuple) and len(sides) == 2:
        with suppress(TypeError, ValueError, ZeroDivisionError):
            aspect = float(sides[0]) / float(sides[1])
    if units not in (None, "image"):
        raise InvalidValueError(f"an aspect goes with the units image, not with {units}")
    return number("aspect", aspect, 0.1, 10, "or like 16:9")


def guess_scale(
    landmarks: Array, units: str | None, aspect: float | None
) -> tuple[Scale, list[str]]:
    """Infer the parts of the scale that are not given, with a note for each guess."""
    known, notes = sample(landmarks, 300), []
    # OpenPose and similar trackers write a confidence in place of z.
    depths = known[..., 2]
    rated = np.ptp(known[..., :2]) > 20 and 0 <= depths.min() <= depths.max() <= 1.5
    if rated and np.median(depths[:, 0]) > 0.05:
        known = known * (1, 1, 0)
        notes.append("Reading each point's third number as a confidence.")
    if not (units or aspect):
        units = _guess_units(known)
        notes.append(f"Reading the units as {units}. --units overrides that.")
    if units == "image" and not aspect:
        aspect = _best_aspect(known, HINT)
        width, height = Fraction(aspect).limit_denominator(16).as_integer_ratio()
        notes.append(f"Reading the image as {width}:{height}. --aspect overrides that.")
    spans = np.ptp(known, axis=1)
    depth: float | None = 1.0
    if not spans[:, 2].any():
        depth = None
        notes.append("There is no z, so depth is guessed from how short the bones look.")
    elif units == "pixels" and np.median(spans[:, 2] / spans[:, :2].max(axis=1)) < FLAT:
        depth = _best_depth(known)
        notes.append(f"z is not in pixels, so it is multiplied by {depth:.0f} to fit the bones.")
    return Scale(units or "image", aspect or 1.0, depth), notes


def _guess_units(known: Array) -> str:
    spans = np.ptp(known[..., :2], axis=1)
    fills = np.allclose(spans, spans[0, 0], rtol=1e-3)
    if fills and (len(known) > 1 or np.isclose(spans[0, 0], 1)):
        return "stretched"
    centres = known[..., :2].mean(axis=1)
    in_image = (centres > 0.03).all() and (centres < 1.1).all() and abs(known[:, 0, 2]).max() < 1e-3
    if in_image or _best_aspect(known, PROOF) != 1:
        return "image"
    return "pixels" if np.median(spans) > 5 else "metres"


def _best_aspect(known: Array, margin: float) -> float:
    vectors = bones(known)
    return min(
        ASPECTS, key=lambda a: median_error(log_ratios(vectors * (a, 1, a))) + margin * (a != 1)
    )


def _best_depth(known: Array) -> float:
    """The factor on z that best fits the squared bone lengths to a typical hand's."""
    squares = (bones(known) / TYPICAL_BONES[:, None]) ** 2
    flat = squares[..., :2].sum(axis=-1)
    rows = np.stack([flat, squares[..., 2]], axis=-1) / flat.mean(axis=1)[:, None, None]
    across, deep = np.linalg.lstsq(rows.reshape(-1, 2), np.ones(flat.size))[0]
    return float(np.sqrt(max(deep / across, 1.0)))


def _unstretched(landmarks: Array) -> Array:
    """Undo stretching, with factors on x and y for each frame and one on z for all frames."""
    seen = has_palm(landmarks)
    squares = (bones(landmarks[seen]) / TYPICAL_BONES[:, None]) ** 2
    deep = max(float(np.median(np.linalg.pinv(squares).sum(axis=-1)[:, 2])), 0.0)
    rest = np.maximum(1 - deep * squares[..., 2:], 0)
    factors = np.ones((len(landmarks), 1, 3))
    factors[seen, 0, :2] = (np.linalg.pinv(squares[..., :2]) @ rest)[..., 0].clip(1e-12)
    factors[..., 2] = deep
    return np.asarray(landmarks * np.sqrt(factors))


def _lifted(landmarks: Array) -> Array:
    """Estimate depth from foreshortening, assuming that the palm faces the camera.

    A bone that looks short points towards the camera. The exception is a fingertip's bone that
    points back at the wrist, which is curling away again.
    """
    vectors = bones(np.nan_to_num(landmarks))
    lengths = np.linalg.norm(vectors, axis=-1)
    size = np.median((lengths / TYPICAL_BONES)[:, PALM_BONES], axis=1, keepdims=True)
    rise = np.sqrt(np.maximum((0.85 * size * TYPICAL_BONES) ** 2 - lengths**2, 0))
    rise[:, PALM_BONES] = 0
    rise[:, 7:20:4] *= np.sign((vectors[:, 7:20:4] * vectors[:, 8:9]).sum(axis=-1))
    lifted = landmarks.copy()
    for point, parent in enumerate(PARENTS, start=1):
        lifted[:, point, 2] = lifted[:, parent, 2] - rise[:, point - 1]
    return lifted
