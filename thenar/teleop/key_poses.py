"""Key poses: for each handshape that signers use, the robot pose that shows it most clearly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from thenar.core.archives import read_archive
from thenar.core.arrays import Array
from thenar.robots import RobotDescription
from thenar.robots.builtin.presets import ROBOTS

FILE = Path(__file__).with_name("key_poses.npz")
DIRECTIONS = 0.45
"""The weight of the bones' directions, relative to the landmarks' positions in palm lengths."""
SHRINKAGE = 0.5
"""The fraction by which the covariance is shrunk towards a multiple of the identity."""
DEPTH_ERROR = 0.2
"""The assumed relative difference between two cameras' depth scales."""
SOFTNESS = 0.14
"""Softmax temperature: a squared distance this much less makes a handshape e times as likely."""
KNOWN, UNKNOWN = 0.8, 1.35
"""The distances at which a hand counts fully as a known shape, and not at all.

Half of a new signer's frames are within 0.7.
"""


@dataclass(frozen=True, eq=False)
class KeyPoses:
    """Classifies a hand among known handshapes, and blends their key poses.

    It uses the Mahalanobis distance, with the covariance of one handshape across signers.
    """

    whitening: Array
    """The transform that makes that distance Euclidean, shape (features, features)."""
    centres: Array
    """Each handshape's whitened mean, shape (handshapes, features)."""
    poses: Array
    """Each handshape's key pose in radians, shape (handshapes, actuators)."""

    @classmethod
    def learnt(cls, examples: Sequence[Sequence[Array]], poses: Array) -> "KeyPoses":
        """Fit to each handshape's takes: right hands (frames, 21, 3) in the palm's frame."""
        means, deviations = [], []
        for takes in examples:
            take_features = [_features(take) for take in takes]
            means.append(np.mean([each.mean(axis=0) for each in take_features], axis=0))
            for take, features in zip(takes, take_features, strict=True):
                deeper = _features(take * (1 + DEPTH_ERROR, 1, 1)) - features
                deviations.append(
                    np.vstack([features - means[-1], deeper]) / np.sqrt(len(features))
                )
        rows = np.concatenate(deviations)
        spread, size = rows.T @ rows / len(deviations), rows.shape[1]
        spread = (1 - SHRINKAGE) * spread + SHRINKAGE * spread.trace() / size * np.eye(size)
        variances, axes = np.linalg.eigh(spread)
        whitening = axes / np.sqrt(size * variances)
        return cls(whitening, np.array(means) @ whitening, poses)

    def __call__(self, hands: Array) -> tuple[Array, Array]:
        """Classify right hands (n, 21, 3) in the palm's frame.

        Returns the key poses blended by likelihood (n, actuators), and the confidence (n, 1), from
        0 to 1, that each hand is any known shape.
        """
        apart = _features(hands)[:, None] @ self.whitening - self.centres
        squares = np.einsum("nkf,nkf->nk", apart, apart)
        least = squares.min(axis=1, keepdims=True)
        chances = np.exp((least - squares) / SOFTNESS)
        known = (UNKNOWN - np.sqrt(least)) / (UNKNOWN - KNOWN)
        return chances @ self.poses / chances.sum(axis=1, keepdims=True), known.clip(0, 1)


def _features(hands: Array) -> Array:
    digits = hands[:, 1:].reshape(-1, 5, 4, 3)
    bones = digits[:, :, 1:] - digits[:, :, :-1]
    directions = bones / np.sqrt((bones * bones).sum(axis=-1, keepdims=True) + 1e-12)
    return np.hstack([digits.reshape(-1, 60), DIRECTIONS * directions.reshape(-1, 45)])


def key_poses_of(robot: RobotDescription) -> KeyPoses | None:
    """The key poses of ASL's letters and digits. None unless the hand is a stock built-in."""
    hand = robot.dimensions.hand
    if hand is None or hand != ROBOTS[hand.model].hand:
        return None
    stored = _stored()
    return KeyPoses(stored["whitening"], stored["centres"], stored[hand.model])


@lru_cache(maxsize=1)
def _stored() -> Mapping[str, Array]:
    arrays = read_archive(FILE, "file of key poses")[1]
    return {name: values.astype(np.float64) for name, values in arrays.items()}
