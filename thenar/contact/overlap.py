"""Whether two superellipsoids overlap, and by how much: Chaudhury (2017), section 2.5."""

import numpy as np
import scipy

from thenar.contact.hulls import sphere_points
from thenar.contact.placed import PlacedSuperellipsoid
from thenar.core.arrays import Array, Mask
from thenar.core.checks import instance, whole_number

COLLISION_VOLUME = 15e-9
"""Overlap in m³ that the thesis allows between soft fingertips. It is about 0.9 mm deep."""

_SEEDS = (np.random.Generator, np.random.SeedSequence, type(None))
_DIRECTIONS = sphere_points(600)


def overlap_volume(
    first: PlacedSuperellipsoid, second: PlacedSuperellipsoid, samples: int = 20_000, seed: int = 0
) -> float:
    """Estimates the volume that two shapes share, by Monte Carlo (algorithm 3, corrected).

    Uniform samples locate the overlap, and importance sampling from a normal distribution measures
    it. The uniform samples fill the intersection of the two bounding boxes, which finds far smaller
    overlaps than the thesis's box around both.

    Args:
        first: One shape.
        second: The other shape, in the same unit of length.
        samples: Number of points in each of the two stages, from 100 to 10,000,000.
        seed: Seed of the samples. The same seed gives the same result.

    Returns:
        The volume, in the cube of the shapes' unit.
    """
    _require_placed(first, second)
    samples = whole_number("samples", samples, 100, 10**7)

    def in_both(points: Array) -> Mask:
        inside = [shape.inside_outside(shape.to_local(points)) < 1 for shape in (first, second)]
        return np.asarray(inside[0] & inside[1])

    random = np.random.default_rng(seed if isinstance(seed, _SEEDS) else whole_number("seed", seed))
    low = np.max([np.diag(_furthest(shape, -np.eye(3))) for shape in (first, second)], axis=0)
    high = np.min([np.diag(_furthest(shape, np.eye(3))) for shape in (first, second)], axis=0)
    if (low >= high).any():
        return 0.0
    uniform = random.uniform(low, high, (samples, 3))
    hits = uniform[in_both(uniform)]
    if not len(hits):
        return 0.0
    # A few hits understate the spread, which is at least the spacing of the samples.
    deviation = np.maximum(0.25 * np.ptp(hits, axis=0), (high - low) / samples ** (1 / 3))
    normal = random.normal(size=(samples, 3))
    density = np.exp(-(normal**2).sum(axis=-1) / 2) / np.prod(np.sqrt(2 * np.pi) * deviation)
    middle = (hits.min(axis=0) + hits.max(axis=0)) / 2
    return float(np.mean(in_both(middle + deviation * normal) / density))


def collide(first: PlacedSuperellipsoid, second: PlacedSuperellipsoid) -> bool:
    """Tests whether two fingertips collide by the thesis's rule: over 15 mm³ of overlap.

    Args:
        first: One shape, in metres.
        second: The other shape, in metres.

    Returns:
        True if they collide.
    """
    return overlap_volume(first, second) > COLLISION_VOLUME


def signed_distance(
    first: PlacedSuperellipsoid, second: PlacedSuperellipsoid
) -> tuple[float, Array]:
    """Computes the gap between two shapes, or minus their penetration depth.

    For convex bodies both are the largest gap between their projections onto any line.

    Args:
        first: One shape.
        second: The other shape, in the same unit of length.

    Returns:
        The distance in the shapes' unit, and the unit vector of shape (3,) along which `second`
        moves away from `first`.
    """
    _require_placed(first, second)
    size = float(first.axes.max() + second.axes.max())

    def between(directions: Array) -> Array:
        return np.asarray(_furthest(second, -directions) - _furthest(first, directions)) / size

    def shortfall(vector: Array) -> tuple[float, Array]:
        length = np.linalg.norm(vector)
        link = between(along := vector / length)
        return -float(link @ along), -(link - (link @ along) * along) / length

    gaps, results = (between(_DIRECTIONS) * _DIRECTIONS).sum(axis=-1), []
    # Separate shapes have one optimum. Overlapping ones may have a local one on another side.
    for _ in range(1 if gaps.max() > 0 else 3):
        start = _DIRECTIONS[gaps.argmax()]
        results.append(
            scipy.optimize.minimize(
                shortfall, start, jac=True, method="BFGS", options={"gtol": 1e-7}
            )
        )
        gaps = np.where(_DIRECTIONS @ start > 0.85, -np.inf, gaps)
    best = min(results, key=lambda result: result.fun)
    return -size * float(best.fun), best.x / np.linalg.norm(best.x)


def _require_placed(first: object, second: object) -> None:
    for name, shape in (("first", first), ("second", second)):
        instance(name, shape, PlacedSuperellipsoid, "a placed shape: shape.placed(position)")


def _furthest(shape: PlacedSuperellipsoid, directions: Array) -> Array:
    return np.asarray(
        shape.position + shape.support(directions @ shape.rotation) @ shape.rotation.T
    )
