"""A cost for how near a hand is to the examples of one sign, and how far from other signs'."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import combinations

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.teleop.landmarks import bones

Examples = Mapping[str, Mapping[str, Array]]
"""Right hands (frames, 21, 3) in the palm's frame, keyed by sign and then by signer."""

READERS, KNOWN = 24, 3
"""The number of simulated nearest-neighbour readers, and each one's examples of every sign."""
KEEP, BORROW, SIMILAR = 0.95, 0.35, 6
"""How a synthetic example deviates from its sign's mean.

It is `KEEP` times a real example's deviation, plus `BORROW` times a deviation from one of the
`SIMILAR` nearest signs.
"""
NEAR, MARGIN, LINEAR = 0.25, 3.0, 0.6
"""The weights of the distance to the mean, the readers' loss and the linear discriminant's loss."""
SOFT, SHARP = 0.12, 0.25
"""The scales of those losses: squared distance per unit for readers, and units per logit."""
SHRINKAGE = 0.5
"""The fraction by which the discriminant's covariance is shrunk towards a spherical one."""

_JOINTS = (0, 2, 3, 4, 5, 6, 8, 9, 10, 12, 14, 16, 17, 18, 20)
_FIRST, _SECOND = np.transpose(list(combinations(_JOINTS, 2)))


def mean_shape(takes: Mapping[str, Array]) -> Array:
    """One sign's mean landmarks (21, 3), with each signer weighted equally."""
    return np.asarray(np.mean([take.mean(axis=0) for take in takes.values()], axis=0))


def _positions(hands: Array) -> Array:
    return hands.reshape(*hands.shape[:-2], 63)


def _directions(hands: Array) -> Array:
    return unit(bones(hands)[..., :20, :]).reshape(*hands.shape[:-2], 60)


def _distances(hands: Array) -> Array:
    apart = hands[..., _FIRST, :] - hands[..., _SECOND, :]
    return np.asarray(np.sqrt(np.einsum("...i,...i", apart, apart)))


class _FeatureSpace:
    """The examples in one feature space, scaled by the spread within a sign."""

    def __init__(self, features: Callable[[Array], Array], hands: Array, usual: float) -> None:
        """`hands` has shape (signs, examples, 21, 3), and `usual` is the least spread to assume."""
        self._features, values = features, features(hands)
        means = values.mean(axis=1)
        within = (values - means[:, None]).reshape(-1, size := values.shape[-1])
        # One signer's frames are much alike, and understate how another signer's would differ.
        self._unit = max(float(np.sqrt(np.square(within).sum(axis=-1).mean())), usual)
        self._means, self._values = means / self._unit, values / self._unit
        self._squares = np.square(self._values).sum(axis=-1)
        spread = (1 - SHRINKAGE) * within.T @ within / len(within) / self._unit**2
        spread += (1 - spread.trace()) * np.eye(size) / size
        self._coefficients = np.linalg.solve(spread, self._means.T)
        self._offsets = (self._means.T * self._coefficients).sum(axis=0) / 2

    def residuals(self, hands: Array, family: Sequence[int], rivals: Sequence[int]) -> Array:
        seen = self._features(hands) / self._unit
        near = NEAR * (seen - self._means[family[0]])
        if not rivals:
            return np.asarray(near)
        signs, mine = [*family, *rivals], len(family)
        size = seen.shape[-1]
        products = seen.reshape(-1, size) @ self._values[signs].reshape(-1, size).T
        squares = self._squares[signs].ravel() - 2 * products
        nearest = squares.reshape(*seen.shape[:-1], len(signs), KNOWN, READERS).min(axis=-2)
        behind = (nearest[..., :mine, :].min(axis=-2) - nearest[..., mine:, :].min(axis=-2)) / SOFT
        misread = np.log1p(np.logaddexp(0, behind + 1))
        scores = seen @ self._coefficients - self._offsets
        lead = scores[..., family].max(axis=-1) - scores[..., rivals].max(axis=-1)
        linear_loss = np.logaddexp(0, 1 - SHARP * lead)
        losses = np.concatenate(
            [MARGIN**2 * misread / READERS, LINEAR**2 * linear_loss[..., None]], -1
        )
        return np.concatenate([near, np.sqrt(losses + 1e-12)], axis=-1)


class Likeness:
    """Scores a hand as a sign, by landmark positions, bone directions and joint distances.

    In each feature space the hand should be near its sign's mean, and on the right side of a linear
    discriminant. Many simulated readers should also read it correctly, each by the nearest of a few
    examples.
    """

    def __init__(self, examples: Examples) -> None:
        self._signs = list(examples)
        self.means = {sign: mean_shape(takes) for sign, takes in examples.items()}
        hands = self._synthetic_examples(examples)
        self._spaces = [
            (1.0, _FeatureSpace(_positions, hands, 0.6)),
            (0.45, _FeatureSpace(_directions, hands, 1.3)),
            (0.35, _FeatureSpace(_distances, hands, 0.9)),
        ]

    def residuals(self, hands: Array, family: Sequence[str], rivals: Collection[str]) -> Array:
        """Residuals (..., n) whose squares sum to the cost of `hands` (..., 21, 3) as a sign.

        `family` is that sign, followed by any with the same shape, which also count as correct.
        """
        mine, others = ([*map(self._signs.index, signs)] for signs in (family, rivals))
        terms = [weight * space.residuals(hands, mine, others) for weight, space in self._spaces]
        return np.concatenate(terms, axis=-1)

    def _synthetic_examples(self, examples: Examples) -> Array:
        """Synthesise examples (signs, examples, 21, 3): real ones, varied as similar signs vary."""
        random, count = np.random.default_rng(0), KNOWN * READERS
        names = list(dict.fromkeys(name for takes in examples.values() for name in takes))
        signers = random.permutation(np.arange(max(count, len(names))) % len(names))[:count]

        def deviation(sign: str, signer: str = "") -> Array:
            takes = list(examples[sign].values())
            take = examples[sign].get(signer, takes[random.integers(len(takes))])
            return np.asarray(take[random.integers(len(take))] - self.means[sign])

        hands = []
        for sign, mean in self.means.items():
            similar = sorted(self.means, key=lambda s: np.square(self.means[s] - mean).sum())
            mine = np.array([deviation(sign, names[signer]) for signer in signers])
            borrowed = np.array(
                [deviation(other) for other in random.choice(similar[:SIMILAR], count)]
            )
            borrowed *= random.choice([-1, 1], (count, 1, 1))
            hands.append(mean + KEEP * mine + BORROW * borrowed)
        return np.array(hands)
