"""Fits collision spheres and capsules to an imported hand, for motion planning."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from thenar.contact import hulls
from thenar.core.arrays import Array, unit, vector
from thenar.kinematics.segments import segment_distance
from thenar.robots.anatomy import Capsule
from thenar.robots.imported.frames import moved

STATIONS = ((0, 0.25), (0, 0.75), (1, 0.2), (1, 0.7), (2, 0.1), (2, 0.5))
"""The bone of each sphere except the tip's, and the fraction of the way along that bone."""
COVERED_PERCENT = 80
"""The percentage of a link's edge points that its capsules' margins must cover."""
DEFAULT_RADIUS = 0.1
"""The radius of a digit that has no shape, as a fraction of its length."""


def surface_points(pieces: Sequence[Array]) -> Array:
    """Returns the hulls' vertices, and points along their edges."""
    samples = [np.zeros((0, 3))]
    for vertices, faces in map(hulls.triangles, pieces):
        corners = vertices[faces]
        samples.append(np.linspace(corners, np.roll(corners, 1, axis=1), 12).reshape(-1, 3))
    return np.concatenate(samples)


def digit_spheres(
    points: Array,
    chain: Sequence[tuple[str, Array]],
    frames: dict[str, Array],
    skins: dict[str, Array],
) -> list[Capsule]:
    """Fits seven spheres along a digit, from its knuckle to its tip.

    Args:
        points: The digit's four landmarks (4, 3), in the same frame as `frames`.
        chain: Its links from the first landmark's onwards, each with its joint's position.
        frames: Each link's (4, 4) pose.
        skins: Each link's `surface_points`.
    """
    bones = np.diff(points, axis=0)
    length = float(np.linalg.norm(bones, axis=1).sum())
    everything = np.concatenate([moved(frames[link], skins[link]) for link, _ in chain])

    def ball(link: str, centre: Array, direction: Array) -> tuple[Array, float]:
        for cloud in (moved(frames[link], skins[link]), everything):
            slab = cloud[np.abs((cloud - centre) @ direction) < 0.04 * length] - centre
            if len(slab) > 8:
                flat = slab - np.outer(slab @ direction, direction)
                axes = _tightest(flat, direction)
                low, high = (flat @ axes.T).min(axis=0), (flat @ axes.T).max(axis=0)
                return centre + (low + high) / 2 @ axes, max(float((high - low).mean() / 2), 0.002)
        return centre, DEFAULT_RADIUS * length

    spheres = []
    for bone, share in STATIONS:
        centre, direction = points[bone] + share * bones[bone], unit(bones[bone])
        passed = [link for link, joint in chain if (centre - joint) @ direction > 0]
        link = (passed or [chain[0][0]])[-1]
        spheres.append((link, *ball(link, centre, direction)))
    link, direction = chain[-1][0], unit(bones[2])
    beyond = (moved(frames[link], skins[link]) - points[3]) @ direction
    end, radius = (
        points[3] + direction * (beyond.max() if len(beyond) else 0.0),
        DEFAULT_RADIUS * length,
    )
    for _ in range(3):
        centre, radius = ball(link, end - radius * direction, direction)
    spheres.append((link, centre, radius))
    local = [(k, vector(moved(np.linalg.inv(frames[k]), at)), size) for k, at, size in spheres]
    return [Capsule(link, at, at, radius) for link, at, radius in local]


def digit_capsules(spheres: Sequence[Capsule]) -> Iterator[Capsule]:
    """Joins consecutive spheres on the same link into capsules, starting at the tip."""
    tip = spheres[-1]
    for outer, inner in pairwise(spheres[::-1]):
        if outer.link == inner.link:
            radius = tip.radius if outer is tip else (inner.radius + outer.radius) / 2
            yield Capsule(outer.link, inner.start, outer.start, radius)
    links = [sphere.link for sphere in spheres]
    yield from (sphere for sphere in spheres if links.count(sphere.link) == 1)


def palm_capsules(link: str, piece: Array) -> Iterator[Capsule]:
    """Fits parallel capsules to one convex piece of palm, each as thick as the piece."""
    _, centre, inertia = hulls.mass_properties([piece])
    moments, axes = np.linalg.eigh(inertia)
    long, wide, thick = np.sqrt(np.maximum(3 * (moments.sum() / 2 - moments), 1e-8))
    count = int(np.clip(np.ceil(wide / thick - 0.3), 1, 4))
    half = (long - thick) * axes[:, 0]
    for across in np.linspace(-1, 1, count) * (wide - thick) * (count > 1):
        middle = centre + across * axes[:, 1]
        yield Capsule(link, vector(middle - half), vector(middle + half), float(thick))


def with_margins(capsules: Sequence[Capsule], skins: dict[str, Array]) -> Iterator[Capsule]:
    """Gives each capsule a margin that covers most of the `surface_points` nearest to it."""
    for capsule in capsules:
        siblings = [each for each in capsules if each.link == capsule.link]
        starts, ends, radii = map(
            np.array, zip(*((k.start, k.end, k.radius) for k in siblings), strict=True)
        )
        points = skins[capsule.link][:, None]
        outside = segment_distance(points, points, starts, ends) - radii
        beyond = outside.min(axis=1)[outside.argmin(axis=1) == siblings.index(capsule)]
        margin = np.percentile(beyond, COVERED_PERCENT) if len(beyond) else 0.0
        yield replace(capsule, margin=float(np.clip(margin, 0, 0.5 * capsule.radius)))


def _tightest(flat: Array, normal: Array) -> Array:
    """Returns the axes (2, 3) of the smallest rectangle around points in `normal`'s plane."""
    first = unit(flat[np.linalg.norm(flat, axis=1).argmax()])
    angles = np.linspace(0, np.pi, 36, endpoint=False)[:, None]
    axes = np.cos(angles) * first + np.sin(angles) * np.cross(normal, first)
    widths = np.ptp(flat @ axes.T, axis=0)
    best = (widths[:18] * widths[18:]).argmin()
    return np.asarray(axes[[best, best + 18]])
