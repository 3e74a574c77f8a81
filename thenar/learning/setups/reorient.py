"""Features, PPO config and expert for ``thenar/Reorient-v0``."""

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Action, Array, Mask
from thenar.envs.reorient import (
    PROGRESS_STEPS,
    TOLERANCE,
    cube_side,
    heading_and_tilt,
    turn_to,
)
from thenar.envs.task import Info
from thenar.learning.features import Features, rows
from thenar.learning.policies import Policy, load_policy
from thenar.learning.setups import Setup
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.robots import RobotDescription
from thenar.robots.hand_model import HandModel

CRADLE = np.array([0.6, 0.55, 0.55, 0.55, 0.55])
"""Each digit's closure in the pose that the network's actions are centred on.

Exploration from this pose touches the cube, and from the open hand it does not.
"""
SETTLED_STEPS = 40
"""A training episode ends after the cube stays at its last goal for this many control steps."""
_LAST_TWO_JOINTS = [3, 4, 7, 8, 11, 12, 15, 16, 19, 20]
_POSITION, _QUATERNION, _VELOCITY = slice(-13, -10), slice(-10, -6), slice(-6, None)


class ReorientFeatures(Features):
    """The remaining turn, the cube's pose, and each digit's position against the cube.

    The cube's heading is multiplied by four, since its four sides are alike. Velocities are left
    out, because a real tracker measures them poorly.
    """

    def __init__(self, description: RobotDescription) -> None:
        super().__init__(description)
        self._half, self._cradle = cube_side(description) / 2, description.home.copy()
        self._cradle[description.hand_slice] = HandModel(description).gripping(CRADLE)

    def __call__(self, observations: dict[str, Action]) -> Array:
        body = observations["observation"].astype(np.float64)
        position, axes = body[:, _POSITION], Rotation.from_quat(body[:, _QUATERNION]).as_matrix()
        landmarks = body[:, self._count : self._count + 63].reshape(-1, 21, 3)
        points = (landmarks[:, _LAST_TWO_JOINTS] - position[:, None]) / self._half
        nearest = (local := points @ axes).clip(-1, 1)
        gaps = np.linalg.norm(outward := local - nearest, axis=-1)
        # The moment about the cube's vertical of a push from each point.
        levers = np.cross(outward, nearest)[..., 2] / (gaps + 0.04)
        turn = turn_to(observations["achieved_goal"], observations["desired_goal"])
        direction, corner = np.tanh(turn / 0.15), 4 * heading_and_tilt(body[:, _QUATERNION])[0]
        sided = rows(np.cos(corner), np.sin(corner), levers[:, 1::2])
        return rows(
            np.tanh(turn / 0.6),
            direction,
            np.tanh(abs(turn) / TOLERANCE),
            sided,
            direction[:, None] * sided,
            levers[:, ::2],
            2.5 * position / self._half,
            5 * axes[:, :2, 2],
            points[:, 1::2],
            2 * np.tanh(gaps),
        )

    def start(self, observations: dict[str, Action]) -> Array:
        return np.tile(self._cradle, (len(observations["observation"]), 1))


class ReorientCritic(Features):
    """The remaining goals, the cube's velocity, and the randomised mass, friction and latency."""

    def __call__(self, observations: dict[str, Action]) -> Array:
        velocity = observations["observation"][:, _VELOCITY] * np.repeat([20, 1], 3)
        build = observations["randomization"][:, :3] * [5, 5, 50]
        return rows(observations["course"] / [1, 1, 10], np.tanh(velocity / 2), build)


def _shape_reorient(privileged: Any, rewards: Array, info: Info) -> tuple[Array, Mask]:
    """Rewards turning most, and penalises drift and tilt, which are hard to recover from."""
    body, dropped = privileged["observation"], info["dropped"]
    stray = np.linalg.norm(body[:, _POSITION][:, :2], axis=1) / 0.03
    tilt = heading_and_tilt(body[:, _QUATERNION])[1]
    still = (info["frames_near"] > 0) * np.exp(-((info["error"] / TOLERANCE) ** 2))
    settled = info["is_success"] & (info["frames_near"] >= SETTLED_STEPS)
    gains = 3 * info["progress"].clip(-0.25, 0.25) * ~dropped + 0.25 * still + 2 * settled + 0.03
    return gains - 0.1 * stray**2 - 0.15 * tilt**2 - 3 * dropped, settled


CONFIG = PPOConfig(
    frames=12_000_000,
    hold=PROGRESS_STEPS,
    episode=400,
    action_scale={"wrist_*": (0.6, 0.08, 0.15), "*": (0.6, 0.33, 0.7)},
    discount=0.96,
    shaping=_shape_reorient,
    hidden=(128, 128),
    noise=0.6,
    last_noise=0.3,
    rollout=4096,
    batch=256,
    epochs=4,
    worlds=128,
    privileged_critic=True,
)


def _pretrained(robot: RobotDescription, control: str) -> Policy:
    """No scripted controller does this task, so the trained one is its expert."""
    return load_policy("thenar/Reorient-v0", "pretrained", robot=robot, control=control)


SETUP = Setup(
    lambda robot, sensing: CONFIG, {"": ReorientFeatures}, _pretrained, critic=ReorientCritic
)
