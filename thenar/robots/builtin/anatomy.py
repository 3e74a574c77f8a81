"""Derives a built-in hand's anatomy from the names of its links and actuators."""

import re
from itertools import combinations

import numpy as np

from thenar.core.arrays import Array, vector
from thenar.robots.anatomy import DIGITS, Anatomy, Capsule, Digit
from thenar.robots.assembly import Link
from thenar.robots.builtin.hand import grasp_centre
from thenar.robots.builtin.hand_links import PHALANGES
from thenar.robots.builtin.presets import GRIPS_DEG
from thenar.robots.description import RobotDescription
from thenar.robots.solids import RoundedHull, Tip


def built_in_digits(robot: RobotDescription) -> tuple[Digit, ...]:
    """Returns the digits of a five- or three-fingered hand. Metacarpals count as palm."""
    digits = []
    for name in DIGITS:
        links = tuple(k for k in robot.link_columns if re.match(f"{name}_(?!metacarpal)", k))
        actuators = tuple(each for each in robot.actuator_names if each.startswith(f"{name}_"))
        if links:
            phalanges = tuple(f"{name}_{phalanx}" for phalanx in PHALANGES)
            digits.append(Digit(name, phalanges[-1], links, phalanges, actuators))
    return tuple(digits)


def built_in_anatomy(robot: RobotDescription, links: list[Link]) -> Anatomy:
    """Returns a five-fingered hand's anatomy. `links` are the palm and its descendants."""
    hand, actuators = robot.dimensions.hand, robot.actuators[robot.hand_slice]
    assert hand
    names, (low, high) = [a.name for a in actuators], np.array([a.limits for a in actuators]).T
    bends = np.array(
        [[re.fullmatch(f"{d}_.*(flexion|curl)", n) is not None for n in names] for d in DIGITS]
    )
    grip = np.array([low, 0.8 * high]) * bends.any(axis=0)
    for name, degrees in GRIPS_DEG[hand.model].items():
        if name in names:
            grip[:, names.index(name)] = np.radians(degrees)
    grip = grip.clip(low, high)
    opened = grip[0] * (bends.any(axis=0) + 1) / 2
    return Anatomy(
        built_in_digits(robot),
        bends,
        opened,
        np.where(bends.any(axis=0), grip[1], opened),
        grip,
        vector(grasp_centre(hand, robot.dimensions.side)),
        tuple(
            Capsule(link.name, vector(ends[0]), vector(ends[1]), radius)
            for link in links
            for ends, radius in _as_capsules(link)
        ),
        tuple(link.name for link in links if link.name.endswith(("palm", "metacarpal"))),
        scale=hand.scale,
    )


def _as_capsules(link: Link) -> list[tuple[Array, float]]:
    """Approximates a link by capsules: one for a tip or a phalanx, several for a piece of palm."""
    shape = link.collider
    if isinstance(shape, Tip):
        thick, wide, long = shape.turn @ shape.shape.axes
        radius = (thick + wide) / 2
        reach = np.array([0, 0, max(long - 0.92 * radius, 0)])
        return [(np.array([shape.centre - reach, shape.centre + reach]), radius)]
    if not isinstance(shape, RoundedHull):
        return []
    centres = np.array(shape.centres, dtype=float)
    if len(centres) == 4:
        centres = centres.reshape(2, 2, 3).mean(axis=1)
    if len(centres) == 2:
        return [(centres, shape.radius)]
    return [(centres[[a, b]], shape.radius) for a, b in combinations(range(len(centres)), 2)]
