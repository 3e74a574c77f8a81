"""Features, PPO config and expert for ``thenar/WristTrack-v0``."""

import numpy as np

from thenar.core.arrays import Action, Array
from thenar.envs.env import without_touch
from thenar.learning.experts.wrist import WristExpert
from thenar.learning.features import Features, rows
from thenar.learning.setups import Setup
from thenar.learning.training.ppo_configs import PPOConfig


class WristFeatures(Features):
    def __call__(self, observations: Action | dict[str, Action]) -> Array:
        now, target, coming, _ = np.split(without_touch(observations), 4, axis=1)
        return rows(3 * target, np.tanh(20 * (target - now)), 100 * (coming - target))


FIRST_CONFIG = PPOConfig(
    frames=200_000,
    hold=2,
    episode=100,
    action_scale={"wrist_*": (1, 0.05, 0.1)},
    discount=0.7,
    rate=2e-3,
    rollout=512,
    worlds=16,
    batch=128,
)


SETUP = Setup(lambda robot, sensing: FIRST_CONFIG, {"": WristFeatures}, WristExpert, FIRST_CONFIG)
