"""Features, PPO config and expert for ``thenar/Roll-v0``."""

from dataclasses import replace
from typing import Any

import numpy as np

from thenar.controllers import RollingController
from thenar.core.arrays import Action, Array, Mask
from thenar.envs.env import without_touch
from thenar.envs.roll import BALL_FRICTION, BALL_MASS
from thenar.learning.experts.roll import RollExpert
from thenar.learning.features import Features, rows
from thenar.learning.setups import Setup
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.robots import RobotDescription

HOLD = 4
INTEGRAL_GAIN, MAX_INTEGRAL = 0.22, 1.2
"""The integral's gain per decision, and its bound in `_UNITS`."""
_UNITS = np.repeat([0.003, 0.1], 3)  # metres and radians
_STRIDES = HOLD * np.array([0.0003, np.radians(0.5)]) / _UNITS[::3]  # as fast as the expert


class RollFeatures(Features):
    def __call__(self, observations: Action | dict[str, Action]) -> Array:
        parts = np.split(without_touch(observations), [3, 6, 9, 12, 21], axis=1)
        position, turn, goal, goal_turn, joints, servos = parts
        errors = (goal - position) / 0.003, (goal_turn - turn) / 0.08
        return rows(*errors, position / 0.005, 8 * turn, 40 * (servos - joints))

    def start(self, observations: Action | dict[str, Action]) -> Array:
        return without_touch(observations)[:, -9:]


class TrackingFeatures(Features):
    """A reference that moves steadily to the goal, and the integral of the ball's error from it.

    The integral lets the network cancel servo offsets that it cannot observe. Both are a position
    and a rotation vector, in `_UNITS`.
    """

    def __init__(self, description: RobotDescription) -> None:
        super().__init__(description)
        model = RollingController(description, BALL_MASS, BALL_FRICTION)
        self._grip, self._start = model.command(), np.r_[model.start.position, 0, 0, 0]
        self._memory: Array = np.zeros((1, 2, 6))
        """(worlds, 2, 6): the reference and the integral."""

    def remember(self, observations: Any, worlds: Mask, *, first: bool) -> None:
        ball, goal = self._ball_and_goal(observations)
        reference, integral = (self._memory * (not first)).swapaxes(0, 1)
        integral = integral + INTEGRAL_GAIN * (reference - ball) * (not first)
        left = goal - reference
        decisions = np.linalg.norm(left.reshape(-1, 2, 3), axis=2) / _STRIDES
        reference = reference + left / np.maximum(decisions.max(axis=1, keepdims=True), 1)
        fresh = np.stack([reference, integral.clip(-MAX_INTEGRAL, MAX_INTEGRAL)], axis=1)
        self._memory = np.where(worlds[:, None, None], fresh, self._memory)

    def __call__(self, observations: Any) -> Array:
        ball, goal = self._ball_and_goal(observations)
        reference, integral = self._memory.swapaxes(0, 1)
        errors = np.tanh(2 * (goal - ball)), np.tanh(4 * (reference - ball))
        return rows(reference, reference + integral, integral, *errors)

    def start(self, observations: Any) -> Array:
        return np.tile(self._grip, (len(without_touch(observations)), 1))

    def _ball_and_goal(self, observations: Any) -> Array:
        poses = without_touch(observations)[:, :12].reshape(-1, 2, 6).swapaxes(0, 1)
        return np.asarray((poses - self._start) / _UNITS)


FIRST_CONFIG = PPOConfig(  # to follow cloning
    frames=60_000,
    hold=4,
    episode=60,
    action_scale={"*": (1, 0.012, 0.04)},
    discount=0.9,
    hidden=(128, 128),
    rate=1.5e-4,
    noise=0.25,
    rollout=1024,
    worlds=32,
)

CONFIG = replace(
    FIRST_CONFIG,
    hold=HOLD,
    action_scale={"*": (0, 0.08, 0.12)},
    noise=0.04,
    rate=2e-5,
    features="tracking",
    teacher="expert",
    teaching_frames=36_000,
    teaching_noise=0.02,
)

SETUP = Setup(
    lambda robot, sensing: CONFIG,
    {"": RollFeatures, "tracking": TrackingFeatures},
    RollExpert,
    FIRST_CONFIG,
)
