"""Features, PPO config and expert for ``thenar/Spell-v0``."""

import numpy as np

from thenar.core.arrays import Action, Array
from thenar.learning.experts.spell import SpellExpert, sensed_values
from thenar.learning.features import Features, rows
from thenar.learning.setups import Setup
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.robots import RobotDescription
from thenar.robots.hand_jacobians import HandJacobians
from thenar.robots.hand_model import HandModel

_LOOKS = (0.0, 0.2)
"""Look-ahead distances: gaps are computed with each actuator this many radians nearer the goal."""
_WAVES = np.array([5.0, 14.0])  # radians of phase for each radian of a pose
_CLOSE = 0.01  # metres


class SpellFeatures(Features):
    """The last and goal poses, the error at three scales, and directions out of collision."""

    def __init__(self, description: RobotDescription) -> None:
        super().__init__(description)
        self._slopes = HandJacobians(HandModel(description))

    def __call__(self, observations: dict[str, Action]) -> Array:
        start, goal, _ = observations["poses"].swapaxes(0, 1)
        values, speeds, slack = sensed_values(
            self._robot, observations["observation"].astype(np.float64)
        )
        error, hand = goal - values, self._robot.hand_slice
        near = np.tanh(error / 0.06)
        parts = start, goal, error, np.tanh(error / 0.3), near, speeds[:, hand], slack[:, hand]
        ahead = [values + error.clip(-step, step) for step in _LOOKS]
        # Letters with similar angles may need different routes. Fourier features separate them.
        phases = _WAVES * np.stack([start[:, hand], goal[:, hand]], axis=1)[..., None]
        return rows(
            *parts, np.sin(phases), np.cos(phases), *(self._away(each[:, hand]) for each in ahead)
        )

    def _away(self, poses: Array) -> Array:
        """Returns the direction for each actuator that separates the digits close in `poses`."""
        gaps, gradients = self._slopes.gaps(self._slopes.place(poses))
        closeness = (1 - gaps / _CLOSE).clip(0, 2)
        return np.asarray(np.tanh(15 * (closeness[:, None] @ gradients)[:, 0]))


CONFIG = PPOConfig(
    frames=0,
    hold=2,
    episode=240,
    action_scale={"platform_*": (0, 0, 0), "*": (1, 0.1, 1.0)},
    discount=0.95,
    hidden=(256, 256, 256),
    rate=1e-4,
    noise=0.1,
    last_noise=0.05,
    teacher="expert",
    teaching_frames=500_000,
    teaching_noise=0.15,
)
"""Distillation only. Any `--frames` of PPO come after it."""

SETUP = Setup(lambda robot, sensing: CONFIG, {"": SpellFeatures}, SpellExpert)
