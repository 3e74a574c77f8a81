"""Features, PPO config and expert for ``thenar/Sign-v0``."""

from dataclasses import replace
from typing import Any

import numpy as np

from thenar.core.arrays import Action, Array, cross, unit
from thenar.envs.task import Info
from thenar.learning.experts.sign import SignExpert
from thenar.learning.features import Features, rows
from thenar.learning.setups import Setup
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.robots import RobotDescription
from thenar.robots.hand_model import HandModel

_DAMPING = 0.015  # metres for each radian


class SignFeatures(Features):
    """The goal and the error, with the hand's shape separated from its orientation."""

    def __init__(self, description: RobotDescription) -> None:
        super().__init__(description)
        self._model = HandModel(description) if description.imported else None

    def __call__(self, observations: dict[str, Action]) -> Array:
        (goal_axes, axes), points = in_palm(observations)
        (wanted, now), turn = _hand_shape(points), axes.swapaxes(1, 2) @ goal_axes
        twist = (turn - turn.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]]
        servos = observations["observation"][:, self._robot.hand_slice]
        features = rows(wanted, goal_axes[:, :, 2], np.tanh(3 * rows(wanted - now, twist)), servos)
        if self._model is None:
            return features
        errors = _in_actuator_terms(self._model, servos.astype(np.float64), points[0] - points[1])
        return rows(features, np.tanh(errors / 0.4), np.tanh(errors / 0.08))


def in_palm(observations: dict[str, Action]) -> tuple[Array, Array]:
    """Returns the palm's rotation and the landmarks in its frame, for the goal and then the hand.

    The shapes are (2, worlds, 3, 3) and (2, worlds, 21, 3).
    """
    both = np.array([observations["desired_goal"], observations["achieved_goal"]], np.float64)
    points = both.reshape(2, -1, 21, 3)
    points = points - points[:, :, :1]
    axes = _palm_axes(points)
    return axes, points @ axes


def _palm_axes(points: Array) -> Array:
    """Returns the palm's rotation, from landmarks (..., 21, 3) relative to the heel of the hand."""
    thumb, index, middle = points[..., 1, :], points[..., 5, :], points[..., 9, :]
    along = unit(index + middle)
    out = unit(cross(thumb + index - middle, along))
    return np.stack([out, cross(along, out), along], axis=-1)


def _in_actuator_terms(model: HandModel, poses: Array, errors: Array) -> Array:
    """Maps landmark errors (worlds, 21, 3) in the palm's frame to actuator errors.

    It uses the Jacobian's damped inverse. An imported hand's joints may turn about any axes, so the
    angles between its bones would not show their errors.
    """
    points, jacobian = model.points_and_jacobian(poses)
    errors = errors @ _palm_axes(points[:, :21] - points[:, :1]).swapaxes(1, 2)
    masked = jacobian[:, :21].reshape(len(poses), 63, -1) * model.moves.any(axis=0)
    normal = masked.swapaxes(1, 2) @ masked + _DAMPING**2 * np.eye(poses.shape[1])
    steps = np.linalg.solve(normal, masked.swapaxes(1, 2) @ errors.reshape(-1, 63, 1))
    return np.asarray(steps[..., 0])


def _hand_shape(points: Array) -> Array:
    """The direction of each digit's first bone, and how far its other two joints bend."""
    lead = points.shape[:2]
    bones = unit(np.diff(points[:, :, 1:].reshape(*lead, 5, 4, 3), axis=3))
    bends = np.linalg.norm(np.diff(bones, axis=3), axis=-1)
    return np.concatenate([bones[..., 0, :].reshape(*lead, 15), bends.reshape(*lead, 10)], axis=-1)


def _shape_sign(observations: Any, rewards: Array, info: Info) -> tuple[Array, bool]:
    """Scores digits in the palm's frame, so that the wrist's error does not swamp theirs."""
    (goal_axes, axes), (goal, now) = in_palm(observations)
    digits = np.linalg.norm(goal - now, axis=-1)[:, 1:].reshape(-1, 5, 4).max(axis=2)
    turn = np.linalg.norm(goal_axes - axes, axis=(1, 2)) / 2**0.5
    return 0.5 * info["is_success"] - np.sqrt(digits / 0.05).mean(1) - 0.7 * np.sqrt(turn), False


FIRST_CONFIG = PPOConfig(
    frames=1_600_000,
    hold=5,
    episode=70,
    action_scale={"platform_*": (0, 0, 0), "wrist_*": (1, 0.1, 0.3), "*": (1, 0.2, 0.5)},
    discount=0.9,
    shaping=_shape_sign,
    hidden=(128, 128),
    noise=0.9,  # with less, it does not find that the fingers must close before the thumb
    last_noise=0.2,
    batch=512,
)
CONFIG = replace(
    FIRST_CONFIG,
    frames=400_000,
    episode=100,
    rate=1.5e-4,
    noise=0.15,
    last_noise=0.06,
    clones_routes=True,
)
"""Starts by cloning routes, as PPO from scratch misses letters whose digits must move in order.

With sixteen or more joints that can tangle, PPO from scratch takes millions of control steps.
"""
IMPORTED_CONFIG = replace(CONFIG, frames=300_000)

SETUP = Setup(
    lambda robot, sensing: IMPORTED_CONFIG if robot.imported else CONFIG,
    {"": SignFeatures},
    SignExpert,
    FIRST_CONFIG,
)
