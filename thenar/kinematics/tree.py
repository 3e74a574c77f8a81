"""Forward kinematics and Jacobians of a branched chain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from thenar.core.arrays import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Tree:
    """Joint k carries link k + 1. Link 0 is the root, and a parent comes before its children."""

    parents: Indices
    """(joints,) the link that each joint is on."""
    origins: Array
    """(joints, 3) in the parent link's frame, in metres."""
    rotations: Array
    """(joints, 3, 3) of the child link in its parent's frame, at angle zero."""
    axes: Array
    """(joints, 3) unit vectors in the child link's frame."""
    sliding: Mask | None = None
    """(joints,) which slide along their axis, and do not turn about it."""

    def frames(self, angles: Array) -> tuple[Array, Array]:
        """Every link's position (..., links, 3) and rotation (..., links, 3, 3) in the root."""
        terms = np.stack([np.ones_like(angles), np.sin(angles), np.cos(angles), angles], axis=-1)
        rows = terms.reshape(-1, *terms.shape[-2:]).swapaxes(0, 1)
        poses = np.empty((len(self.parents) + 1, rows.shape[1], 4, 4))
        poses[0] = np.eye(4)
        local = (rows @ self._transforms).reshape(poses[1:].shape)
        for joints, parents in self._generations:
            poses[joints + 1] = poses[parents] @ local[joints]
        poses = poses.swapaxes(0, 1).reshape(*angles.shape[:-1], len(poses), 4, 4)
        return poses[..., :3, 3], poses[..., :3, :3]

    def points(self, angles: Array, links: Indices, offsets: Array) -> Array:
        """Points (n, 3) fixed in `links` (n,), as (..., n, 3) in the root's frame."""
        return placed(self.frames(angles), links, offsets)

    def jacobians(self, frames: tuple[Array, Array], points: Array) -> Array:
        """(..., n, 6, joints): each joint's velocity and spin at `points` (..., n, 3) in the root.

        Multiply by a row of `carries` for a point that is fixed in one link.
        """
        origins, rotations = frames[0][..., 1:, :], frames[1][..., 1:, :, :]
        axes = (rotations @ self.axes[..., None])[..., None, :, :, 0].swapaxes(-1, -2)
        arms = points[..., None] - origins[..., None, :, :].swapaxes(-1, -2)
        after, before = [1, 2, 0], [2, 0, 1]  # np.cross takes five times as long
        linear = axes[..., after, :] * arms[..., before, :]
        linear -= axes[..., before, :] * arms[..., after, :]
        if self.sliding is not None:
            linear, axes = np.where(self.sliding, axes, linear), axes * ~self.sliding
        return np.concatenate([linear, np.broadcast_to(axes, linear.shape)], axis=-2)

    @cached_property
    def carries(self) -> Array:
        """(links, joints): one where the joint is between the root and the link."""
        rows = np.eye(len(self.parents) + 1, len(self.parents), -1)
        for joint, parent in enumerate(self.parents):
            rows[joint + 1] += rows[parent]
        return rows

    @cached_property
    def _generations(self) -> list[tuple[Indices, Indices]]:
        """The joints at each depth, which can be worked out together, and their parents."""
        depths = self.carries[1:].sum(axis=1)
        groups = (np.flatnonzero(depths == depth) for depth in np.unique(depths))
        return [(joints, self.parents[joints]) for joints in groups]

    @cached_property
    def _transforms(self) -> Array:
        """(joints, 4, 16): a joint's transform is these times 1, sin θ, cos θ and θ (Rodrigues)."""
        slides = np.zeros(len(self.axes), bool) if self.sliding is None else self.sliding
        skew = np.cross(np.eye(3), self.axes[:, None, :]) * ~slides[:, None, None]
        terms = np.zeros((len(self.axes), 4, 4, 4))
        terms[:, 0, :3, :3] = self.rotations @ (np.eye(3) + skew @ skew)
        terms[:, 0, :3, 3], terms[:, 0, 3, 3] = self.origins, 1
        terms[:, 1, :3, :3] = self.rotations @ skew
        terms[:, 2, :3, :3] = -self.rotations @ skew @ skew
        terms[:, 3, :3, 3] = (self.rotations @ self.axes[..., None])[..., 0] * slides[:, None]
        return terms.reshape(-1, 4, 16)


def placed(frames: tuple[Array, Array], links: Indices, offsets: Array) -> Array:
    """Points (n, 3) fixed in `links` (n,), where `Tree.frames` has those links."""
    positions, rotations = frames
    turned = (rotations[..., links, :, :] @ offsets[..., None])[..., 0]
    return np.asarray(positions[..., links, :] + turned)
