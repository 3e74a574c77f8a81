"""The shapes of the hand's printed parts, in metres. A finger link points along +z."""

from itertools import product

import numpy as np

from thenar.contact import Superellipsoid
from thenar.core.arrays import Array, vector
from thenar.robots.assembly import Part
from thenar.robots.materials import PLA, PLA_DARK, PLA_SHELL, RUBBER
from thenar.robots.solids import Rod, RoundedHull, Tip

PALM_RADIUS = 1.3
"""Half the palm's thickness, in finger radii."""


def phalanx(length: float, radius: float, end_radius: float) -> tuple[Part, ...]:
    """Returns a tapered shell of rounded square section, and the hinge at its base."""
    corner = 0.72 * end_radius
    ends = ((0.1 * radius + corner, radius), (length - 0.1 * end_radius - corner, end_radius))
    centres = [
        (0.8 * x * (half - corner), 0.9 * y * (half - corner), z)
        for (z, half), x, y in product(ends, (-1, 1), (-1, 1))
    ]
    return Part(RoundedHull(tuple(centres), corner), PLA), hinge(radius)


def hinge(radius: float) -> Part:
    return Part(Rod((0, -0.78 * radius, 0), (0, 0.78 * radius, 0), 0.76 * radius), PLA_DARK)


def fingertip(length: float, radius: float, exponents: tuple[float, float]) -> Tip:
    """Returns the rubber tip, which fills the last phalanx beyond its hinge."""
    half = (length + 0.1 * radius) / 2
    return Tip(Superellipsoid(0.95 * radius, radius, half, *exponents), (0, 0, length - half))


def heel(knuckles: Array, thumb: Array) -> Array:
    """Returns the base of the palm. On a human it is about a third of the palm below the thumb."""
    _, across, along = knuckles.mean(axis=0)
    return np.array([0.0, 0.7 * across, thumb[2] - 0.57 * (along - thumb[2])])


def palm_hinges(knuckles: Array, thumb: Array) -> Array:
    """Returns the hinges of ring and pinky: two points on a line at 45° across the palm."""
    ring, pinky = knuckles[2:]
    along = ring[2] - 0.6 * (ring[2] - thumb[2])
    return np.array([[0, ring[1], along], [0, pinky[1], along - (ring[1] - pinky[1])]])


def palm(knuckles: Array, thumb: Array, radius: float, mirror: Array) -> tuple[Part, ...]:
    """Returns the palm's fixed shell, its rubber pad, the ball of the thumb and the stem."""
    half = PALM_RADIUS * radius
    index, middle = knuckles[:2]
    base, (_, pinky_hinge) = heel(knuckles, thumb), palm_hinges(knuckles, thumb)
    mm = (index[1] - knuckles[3, 1]) / 82  # one millimetre, scaled with the knuckles
    setback = half + 0.2 * radius
    outline = np.array(
        [
            base + np.array([0, -20, 5]) * mm,
            base + np.array([0, 20, 5]) * mm,
            [0, thumb[1], thumb[2] + 4 * mm],
            index - (0, 0.2 * radius, setback),
            middle - (0, 0.5 * radius, setback),
            pinky_hinge + np.array([0, 12, -7]) * mm,
        ]
    )
    inset = outline.mean(axis=0) + 0.78 * (outline - outline.mean(axis=0))
    shield = inset + np.array([0.6 * half + 0.0005, 0, 0])
    ball = [thumb - (0.45 * radius, 0.2 * radius, 0.3 * radius), outline[1] + (0.2 * half, 0, 0)]
    return (
        Part(rounded_hull(outline * mirror, half), PLA_SHELL),
        Part(rounded_hull(shield * mirror, 0.4 * half), RUBBER),
        Part(rounded_hull(np.array(ball) * mirror, 0.9 * half), PLA_SHELL),
        Part(Rod((0, 0, 0.004), vector(base * (0, 0, 1)), 0.9 * half, 0.98 * half), PLA_DARK),
    )


def metacarpal(knuckle: Array, radius: float, half_width: float, mirror: Array) -> RoundedHull:
    """Returns the strip of palm from a 45° hinge, at the origin, to a knuckle."""
    half = 0.92 * PALM_RADIUS * radius
    spare = max(half_width - 0.9 * half, 0.0002)
    top = knuckle - (0, 0, half + 0.2 * radius)
    slant = np.array([0, spare, spare])
    side = np.array([0, spare, 0])
    return rounded_hull(np.array([slant, -slant, top + side, top - side]) * mirror, half)


def rounded_hull(centres: Array, radius: float) -> RoundedHull:
    return RoundedHull(tuple(vector(centre) for centre in centres), radius)
