"""Features, PPO config and expert for ``thenar/Grasp-v0``."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.contact.hulls import sphere_points
from thenar.core.arrays import Action, Array, Mask
from thenar.envs.task import Info
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.learning.experts.grasp import GraspExpert
from thenar.learning.experts.grasping.completion import completed, largest_cluster, seen_points
from thenar.learning.features import Features, rows
from thenar.learning.setups import Setup
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.robots import RobotDescription
from thenar.robots.builtin.stewart import WORK_HEIGHT

HELD_STEPS = 60
"""A training episode ends after holding for this many control steps. Few grasps fail later."""
OUTLINE_POINTS = 256
ON_TABLE = 0.015
"""Metres above the table under which a point counts as not lifted."""
_UNSEEN = np.array([0, 0, WORK_HEIGHT - 0.02]) + 0.02 * sphere_points(OUTLINE_POINTS)
"""A placeholder outline, used until the camera sees an object."""
_TIPS = [4, 8, 12, 16, 20]
_GRIPPING = [0, 3, 4, 7, 8, 11, 12, 16, 20]
_RINGS = [(0.0, 12), (0.8, 6), (-0.8, 6)]
_BEARINGS = np.array(
    [
        matrix_from_rpy(np.array([0, -elevation, 2 * np.pi * step / count]))[:, 0]
        for elevation, count in _RINGS
        for step in range(count)
    ]
)


class GraspFeatures(Features):
    """The hand and the object's outline, relative to the object's centre and the hand's heading."""

    def __call__(self, observations: dict[str, Action]) -> Array:
        row = observations["object"].astype(float)
        surface = observations["surface"].reshape(len(row), -1, 6)[..., :3]
        upright = surface @ Rotation.from_quat(row[:, 3:7]).as_matrix().swapaxes(1, 2)
        return self._of(observations["observation"], row[:, :3], upright, row[:, 17:], row[:, 16])

    def _of(self, body: Action, centre: Array, upright: Array, table: Array, mass: Array) -> Array:
        """Computes the features.

        `upright` (worlds, points, 3) is the surface relative to `centre`, along the world's axes.
        """
        landmarks = body[:, -69:-6].reshape(-1, 21, 3).astype(float)
        x, y, _ = (landmarks[:, 9] - landmarks[:, 0]).T
        heading = np.arctan2(y, x)
        axes = matrix_from_rpy(np.outer(heading, [0, 0, 1]))
        points, hand = upright @ axes, (landmarks - centre[:, None]) @ axes
        tips = hand[:, _TIPS]
        apart = (points * points).sum(axis=2)[:, None] - 2 * tips @ points.swapaxes(1, 2)
        nearest = np.take_along_axis(points, apart.argmin(axis=2)[..., None], 1) - tips
        flat, rise = upright[..., 0] + 1j * upright[..., 1], upright[..., 2]
        across = -(flat**2).sum(1) / (np.abs(flat) ** 2).sum(1)  # twice the short axis's angle
        askew = across * np.exp(-2j * heading)
        heights = centre[:, 2:] - table + rows(0 * x, rise.min(axis=1), rise.max(axis=1))
        lengths = rows(
            hand[:, _GRIPPING].clip(-0.2, 0.2),
            (_BEARINGS @ points.swapaxes(1, 2)).max(axis=2),
            rows(centre[:, :2], table, heights).clip(-0.3, 0.3),
            landmarks[:, _TIPS, 2] - table,
            body[:, -75:-72],
        )
        return rows(
            lengths / 0.02,
            np.tanh(nearest / 0.025),
            *(rows(z.real, z.imag, abs(z) * np.angle(z)) for z in (across, askew)),
            heading,
            10 * mass,
            np.tanh(4 * body[:, -6:]),
            body[:, self._robot.hand_slice],
            3 * body[:, self._count : self._count + 3],
            3 * body[:, -72:-69],
        )


class CriticFeatures(GraspFeatures):
    def __call__(self, privileged: dict[str, Action]) -> Array:
        velocity, build = privileged["object"][:, 7:10], privileged["randomization"][:, :2]
        return rows(super().__call__(privileged), np.tanh(velocity / 0.03), build)


class CameraFeatures(GraspFeatures):
    """The object's outline from the first image, and what remains on the table in the latest."""

    def remember(self, observations: dict[str, Action], worlds: Mask, *, first: bool) -> None:
        if not hasattr(self, "_outlines"):
            self._outlines = np.zeros((len(worlds), OUTLINE_POINTS, 3))
            self._tables, self._found = np.zeros((len(worlds), 1)), np.zeros(len(worlds), bool)
        if first:
            self._found[worlds] = False
        for world in np.flatnonzero(worlds & ~self._found).tolist():
            *eye, table, count, _ = observations["camera"][world].tolist()
            points = largest_cluster(seen_points(observations["points"][world], count))
            self._tables[world], self._found[world] = table, len(points) > 0
            whole = completed(points, table, np.array(eye)) if len(points) else _UNSEEN
            self._outlines[world] = whole[np.arange(OUTLINE_POINTS) * len(whole) // OUTLINE_POINTS]

    def __call__(self, observations: dict[str, Action]) -> Array:
        outlines, tables, points = self._outlines, self._tables, observations["points"]
        centre = outlines.mean(axis=1)
        centre[:, 2] = (outlines[..., 2].max(axis=1) + tables[:, 0]) / 2
        body, count = observations["observation"], observations["camera"][:, 4]
        first = self._of(body, centre, outlines - centre[:, None], tables, np.zeros(len(body)))
        heights = points[..., 2] - tables
        low = (heights < ON_TABLE) & (count[:, None] > 0)
        offsets = (points[..., :2] - centre[:, None, :2]) * low[..., None]
        return rows(
            first,
            np.log1p(low.mean(axis=1) * count) / 2,
            offsets.sum(axis=1) / np.maximum(low.sum(axis=1, keepdims=True), 1) / 0.02,
            np.where(count > 0, heights.min(axis=1), 1).clip(0, 0.05) / 0.02,
        )


def _shape_grasp(observations: Any, rewards: Array, info: Info) -> tuple[Array, Mask]:
    held = info["is_success"] = info["frames_held"] >= HELD_STEPS
    lost = (info["lift"] < -0.02) | (np.hypot(*observations["object"][:, :2].T) > 0.09)
    return np.where(held, 5.0, 0.1 * (rewards + 1)), held | lost


FIRST_CONFIG = PPOConfig(
    frames=2_400_000,
    hold=8,
    episode=400,
    action_scale={
        "platform_[xy]": (0, 0.12, 0.07),
        "platform_z": (0, 0.25, 0.08),
        "platform_yaw": (0, 0.25, 0.09),
        "platform_*": (0, 0, 0),
        "wrist_*": (0, 0.25, 0.2),
        "*_abduction": (0, 0.4, 0.4),
        "*": (0, 0.35, 0.3),
    },
    discount=0.97,
    shaping=_shape_grasp,
    hidden=(256, 256),
    rate=1.5e-4,
    noise=0.25,
    epochs=6,
    ahead=8,
)


NO_TOUCH_CONFIG = replace(
    FIRST_CONFIG,
    frames=1_000_000,
    episode=320,
    privileged_critic=True,
    teacher="pretrained",
    teaching_frames=300_000,
    teaching_noise=0.15,
    rate=1e-4,
    noise=0.2,
    last_noise=0.1,
    epochs=4,
)
"""For a policy with no touch, which sees only the object's initial pose, or a camera's points."""


def _config(robot: RobotDescription, sensing: str) -> PPOConfig:
    if sensing == "full":
        return FIRST_CONFIG
    changes: Info = {"features": "camera"} if sensing == "camera" else {"frames": 250_000}
    config = replace(NO_TOUCH_CONFIG, **changes)
    has_teacher = (robot.name, robot.dimensions.side) == ("parloma", "right")
    return config if has_teacher else replace(config, teacher=None)


SETUP = Setup(
    _config,
    {"": GraspFeatures, "camera": CameraFeatures},
    GraspExpert,
    FIRST_CONFIG,
    CriticFeatures,
)
