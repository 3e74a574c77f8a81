"""Features: a network's input (worlds, features), scaled to about unit size.

A policy file refers to its features by name, so changing released features breaks its policies.
"""

from typing import Any

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.robots import RobotDescription


class Features:
    """Base class, which flattens the whole observation. A user's task uses it unchanged.

    Training standardises each feature by its own mean and deviation.
    """

    def __init__(self, description: RobotDescription) -> None:
        self._robot, self._count = description, len(description.actuators)

    def __call__(self, observations: Any) -> Array:
        """Computes the features, without side effects. Any state is updated in `remember`."""
        if isinstance(observations, dict):
            return rows(*(observations[key] for key in sorted(observations)))
        return rows(observations)

    def remember(self, observations: Any, worlds: Mask, *, first: bool) -> None:
        """Updates any state kept between decisions. It is called once before each decision.

        Args:
            observations: The observations of every world.
            worlds: Boolean mask (worlds,) of those to update. The others' state must not change.
            first: Whether the episodes of those worlds start here.
        """

    def start(self, observations: Any) -> Array | None:
        """Returns the task values that commands start from in an episode, or None for home."""
        return None


def as_batch(observation: Any) -> Any:
    """One observation as a batch of one."""
    if isinstance(observation, dict):
        return {key: np.asarray(value)[None] for key, value in observation.items()}
    return np.asarray(observation)[None]


def rows(*parts: Any) -> Array:
    """Flattens arrays (worlds, ...) and concatenates them to (worlds, n)."""
    return np.concatenate([part.reshape(len(part), -1) for part in parts], 1, dtype=np.float64)
