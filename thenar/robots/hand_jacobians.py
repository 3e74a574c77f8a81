"""Fast Jacobians of a hand's landmarks and self-collision distances.

Retargeting evaluates them several times for each pose. On arrays this small NumPy's cost is per
call, so the code makes as few calls as it can.
"""

from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array, cross
from thenar.kinematics.tree import transform_points
from thenar.robots.hand_model import HandModel

# The velocity ω × p + v of a point is this matrix, times (p, 1), times the twist (ω, v).
_BLOCKS = np.zeros((4, 3, 6))
_BLOCKS[:3, :, :3] = np.cross(np.eye(3), np.eye(3)[:, None]).swapaxes(1, 2)
_BLOCKS[3, :, 3:] = np.eye(3)
_POINT_ROWS = _BLOCKS.reshape(4, 18)


class HandKinematics(NamedTuple):
    """The forward kinematics of a batch of poses."""

    points: Array
    """The landmarks and the five fingertips' centres, shape (batch, 26, 3)."""
    ends: Array
    """The capsules' end points, shape (batch, 2 × capsules, 3)."""
    twists: Array
    """Each link's twist (ω, v) per unit actuator speed, shape (batch, links, 6, actuators)."""


class HandJacobians:
    """Computes a `HandModel`'s points, gaps and Jacobians for poses (batch, actuators)."""

    def __init__(self, model: HandModel) -> None:
        self._model, (self._tracked, offsets, _) = model, model.tracked
        links, ends, _, first, second = model.capsules
        self._links = np.concatenate([self._tracked, np.repeat(links, 2)])
        self._offsets = np.vstack([offsets, ends.reshape(-1, 3)])
        self._pair_links = links[first], links[second]
        self._radii = model.clearance_radii[first] + model.clearance_radii[second]
        starts, stops = np.eye(2 * len(links))[::2], np.eye(2 * len(links))[1::2]
        along = stops - starts
        self._segments = np.stack([along[first], along[second], starts[first] - starts[second]], 1)
        """Maps end points to each pair's two axes and their offset, shape (pairs, 3, ends)."""
        self._starts = 2 * first

    def place(self, poses: Array) -> HandKinematics:
        """Runs the forward kinematics, whose result the other methods take."""
        tree, motion = self._model.tree, self._model.motion
        positions, rotations = frames = tree.frames(motion.joints(poses))
        points = transform_points(frames, self._links, self._offsets)
        axes = (rotations[:, 1:] @ tree.axes[..., None])[..., 0]
        twists = np.concatenate([axes, cross(positions[:, 1:], axes)], axis=-1)
        if tree.sliding is not None:
            slides = np.concatenate([0 * axes, axes], axis=-1)
            twists = np.where(tree.sliding[:, None], slides, twists)
        by_actuator = twists[..., None] * motion.jacobian(poses)[..., None, :]
        carried = tree.ancestor_mask @ by_actuator.reshape(*twists.shape[:2], -1)
        return HandKinematics(
            points[:, :26], points[:, 26:], carried.reshape(*carried.shape[:2], 6, -1)
        )

    def point_jacobian(self, at: HandKinematics) -> Array:
        """Returns the Jacobian of `at.points`, shape (batch, 26, 3, actuators)."""
        rows = (at.points @ _POINT_ROWS[:3] + _POINT_ROWS[3]).reshape(-1, 26, 3, 6)
        return np.asarray(rows @ at.twists.take(self._tracked, 1))

    def gaps(self, at: HandKinematics) -> tuple[Array, Array]:
        """Returns `HandModel.gaps` (batch, pairs) and its Jacobian (batch, pairs, actuators)."""
        count = len(at.ends)
        segments = (self._segments.reshape(-1, at.ends.shape[1]) @ at.ends).reshape(count, -1, 3, 3)
        dots = np.einsum("fpik,fpjk->ijfp", segments[:, :, :2], segments)
        (aa, ab, a_apart), (_, bb, b_apart) = dots
        aa, bb = aa + 1e-18, bb + 1e-18
        # Parallel capsules have no single closest point, so bias it towards the middle.
        bias = 1e-3 * aa * bb
        s = _clip_unit((ab * b_apart - bb * a_apart + bias / 2) / (aa * bb - ab * ab + bias))
        t = _clip_unit((ab * s + b_apart) / bb)
        on_first = _clip_unit((ab * t - a_apart) / aa)[..., None] * segments[:, :, 0]
        between = segments[:, :, 2] + on_first - t[..., None] * segments[:, :, 1]
        lengths = np.sqrt(np.einsum("fpk,fpk->fp", between, between))
        normals = between / (lengths[..., None] + 1e-9)
        moments = cross(at.ends.take(self._starts, 1) + on_first, normals)
        wrenches = np.concatenate([moments, normals], axis=-1)[:, :, None]
        first, second = self._pair_links
        relative = at.twists.take(first, 1) - at.twists.take(second, 1)
        return lengths - self._radii, (wrenches @ relative)[:, :, 0]


def _clip_unit(values: Array) -> Array:
    return np.asarray(np.minimum(np.maximum(values, 0), 1))
