"""Samplers of the unit cube. Each returns points, and weights whose expected mean is 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.cluster.vq import vq
from scipy.special import gammaln
from scipy.stats import qmc

from thenar.core.arrays import Array

Random = np.random.Generator
Draw = Callable[[int, int, Random], tuple[Array, Array]]

PILOT, WALKERS, SURVIVORS = 16_384, 2048, 0.2
MAX_LEVELS, MOVES = 16, 5
CLUSTERS, T_DOF = 12, 5
BROAD_FRACTION = 0.4
"""The mixture's weight on one broad component, which finds what the clusters miss."""
UNIFORM_FRACTION = 0.25
"""The uniform fraction of importance samples. It bounds the weights, and covers the whole box."""


def uniform(count: int, dimensions: int, random: Random) -> tuple[Array, Array]:
    return random.random((count, dimensions)), np.ones(count)


def sobol(count: int, dimensions: int, random: Random) -> tuple[Array, Array]:
    """Draw a freshly scrambled Sobol net, so that batches are independent and give an error bar."""
    return qmc.Sobol(dimensions, seed=random).random(count), np.ones(count)


def chebyshev(count: int, dimensions: int, random: Random) -> tuple[Array, Array]:
    """Draw the Chebyshev grid of equation 3.8, with each node weighted by its cell.

    The thesis's grid is fixed. Shifting its angles at random gives an error bar, and no bias.
    """
    side = max(round(count ** (1 / dimensions)), 2)
    angles = np.pi * (np.arange(side) + random.random((dimensions, 1))) / side
    grid = np.stack(np.meshgrid(*(1 - np.cos(angles)) / 2, indexing="ij"), axis=-1)
    weights = reduce(np.multiply.outer, np.pi / 2 * np.sin(angles))
    return grid.reshape(-1, dimensions), np.ravel(weights)


@dataclass(frozen=True, eq=False)
class Mixture:
    """Importance sampling (section 2.2.3), with a Student's t mixture in place of one normal."""

    shares: Array
    centres: Array
    factors: Array
    """The Cholesky factors of the components' scale matrices."""

    def __call__(self, count: int, dimensions: int, random: Random) -> tuple[Array, Array]:
        component = random.choice(len(self.shares), count, p=self.shares)
        steps = random.standard_normal((count, dimensions))
        steps *= np.sqrt(T_DOF / random.chisquare(T_DOF, (count, 1)))
        points = self.centres[component] + np.einsum("nij,nj->ni", self.factors[component], steps)
        plain = random.random(count) < UNIFORM_FRACTION
        points[plain] = random.random((plain.sum(), dimensions))
        inside = ((points >= 0) & (points <= 1)).all(axis=1)
        density = UNIFORM_FRACTION + (1 - UNIFORM_FRACTION) * self._density(points)
        return points.clip(0, 1), inside / density

    def _density(self, points: Array) -> Array:
        size, total = points.shape[1], np.zeros(len(points))
        power = (T_DOF + size) / 2
        peak = np.exp(gammaln(power) - gammaln(T_DOF / 2)) / (T_DOF * np.pi) ** (size / 2)
        for share, centre, factor in zip(self.shares, self.centres, self.factors, strict=True):
            squares = (((points - centre) @ np.linalg.inv(factor).T) ** 2).sum(axis=1)
            total += share * peak / np.diag(factor).prod() * (1 + squares / T_DOF) ** -power
        return total


def importance_sampler(margin: Callable[[Array], Array], dimensions: int, random: Random) -> Draw:
    """Find the workspace by subset simulation, and fit a `Mixture` to it.

    At each level the walkers with the best margins are copied, and then take random steps that keep
    them above that level. Each separate part of a workspace therefore keeps its walkers.
    """
    points = random.random((PILOT, dimensions))
    margins = margin(points)
    for _ in range(MAX_LEVELS):
        level = min(np.partition(margins, -(kept := int(SURVIVORS * WALKERS)))[-kept], 0.0)
        parents = random.choice(np.flatnonzero(margins >= level), WALKERS)
        points, margins = points[parents], margins[parents]
        for _ in range(MOVES):
            strides = points[random.permutation(WALKERS)] - points[random.permutation(WALKERS)]
            tried = points + strides * 10 ** random.uniform(-1.3, -0.2, (WALKERS, 1))
            tried_margins = margin(tried.clip(0, 1))
            moved = (tried_margins >= level) & ((tried >= 0) & (tried <= 1)).all(axis=1)
            points[moved], margins[moved] = tried[moved], tried_margins[moved]
        if level == 0:
            break
    return _fitted(points)


def _fitted(points: Array) -> Mixture:
    """Fit a mixture to points, with a component for each k-means cluster and a broad one."""
    size = points.shape[1]
    spread = np.cov(points.T).reshape(size, size) + 1e-8 * np.eye(size)
    whitened = points @ np.linalg.inv(np.linalg.cholesky(spread)).T
    middles = whitened[:1]
    while len(middles) < CLUSTERS:  # farthest-point initialisation
        middles = np.vstack([middles, whitened[vq(whitened, middles)[1].argmax()]])
    for _ in range(4):
        nearest = vq(whitened, middles)[0]
        groups = [nearest == cluster for cluster in np.unique(nearest)]
        middles = np.array([whitened[group].mean(axis=0) for group in groups])
    counts = np.array([group.sum() for group in groups])
    scatters = [np.cov(points[g].T, ddof=0) + 2 * spread / (g.sum() + 10) for g in groups]
    return Mixture(
        np.append((1 - BROAD_FRACTION) * counts**0.5 / (counts**0.5).sum(), BROAD_FRACTION),
        np.array([points[group].mean(axis=0) for group in (*groups, slice(None))]),
        np.linalg.cholesky([*scatters, 1.5 * spread]),
    )
