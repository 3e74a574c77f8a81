"""Features, PPO config and expert for ``thenar/Balance-v0``."""

from dataclasses import replace
from typing import Any

import numpy as np

from thenar.core.arrays import Action, Array
from thenar.envs.task import Info
from thenar.learning.experts.balance import BalanceExpert
from thenar.learning.features import Features, rows
from thenar.learning.setups import Setup
from thenar.learning.training.ppo_configs import PPOConfig


class BalanceFeatures(Features):
    def __call__(self, observations: Action) -> Array:
        position, velocity, goal = np.split(observations[:, :6], 3, axis=1)
        error, tilt = goal - position, observations[:, 9:11]
        parts = position / 0.05, velocity / 0.05, error / 0.05, np.tanh(error / 0.015), tilt / 0.02
        return rows(*parts)


def _shape_balance(observations: Any, rewards: Array, info: Info) -> tuple[Array, bool]:
    """Adds a sharp bonus, since the task's reward is nearly flat over the last millimetres."""
    return rewards + np.exp(-info["error"] / 0.006), False


FIRST_CONFIG = PPOConfig(
    frames=900_000,
    hold=6,
    episode=240,
    action_scale={"platform_roll": (0, 0.06, 0.08), "platform_pitch": (0, 0.06, 0.08)},
    discount=0.95,
    shaping=_shape_balance,
    rollout=1024,
    worlds=32,
)
CONFIG = replace(FIRST_CONFIG, hold=4, history=2, discount=0.96, privileged_critic=True)
"""The history of commands lets the network infer the robot's latency, backlash and slope."""

SETUP = Setup(lambda robot, sensing: CONFIG, {"": BalanceFeatures}, BalanceExpert, FIRST_CONFIG)
