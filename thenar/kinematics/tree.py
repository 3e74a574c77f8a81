"""Forward kinematics and Jacobians of a branched chain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from thenar.core.arrays import Array, Indices, Mask, cross

_IDENTITY = np.eye(4)


@dataclass(frozen=True, eq=False)
class Tree:
    """A kinematic tree.

    Joint k moves link k + 1, link 0 is the root, and parents come before their children.
    """

    parents: Indices
    """Index of each joint's parent link, shape (joints,)."""
    origins: Array
    """(joints, 3) in the parent link's frame, in metres."""
    rotations: Array
    """(joints, 3, 3) of the child link in its parent's frame, at angle zero."""
    axes: Array
    """(joints, 3) unit vectors in the child link's frame."""
    sliding: Mask | None = None
    """True for prismatic joints, shape (joints,). None if all are revolute."""

    def frames(self, angles: Array) -> tuple[Array, Array]:
        """Every link's position (..., links, 3) and rotation (..., links, 3, 3) in the root."""
        flat = angles.reshape(-1, len(self.parents)).T
        rows = np.ones((*flat.shape, 4))
        rows[..., 1], rows[..., 2], rows[..., 3] = np.sin(flat), np.cos(flat), flat
        poses = np.empty((len(self.parents) + 1, rows.shape[1], 4, 4))
        poses[0] = _IDENTITY
        local = (rows @ self._transforms).reshape(poses[1:].shape)
        for joints, parents, children in self._generations:
            poses[children] = poses.take(parents, 0) @ local.take(joints, 0)
        poses = poses.swapaxes(0, 1).reshape(*angles.shape[:-1], len(poses), 4, 4)
        return poses[..., :3, 3], poses[..., :3, :3]

    def points(self, angles: Array, links: Indices, offsets: Array) -> Array:
        """Transforms points (n, 3) fixed in `links` (n,) to the root's frame, as (..., n, 3)."""
        return transform_points(self.frames(angles), links, offsets)

    def velocities(self, frames: tuple[Array, Array], points: Array) -> Array:
        """Linear Jacobians (..., n, 3, joints) of `points` (..., n, 3) in the root's frame.

        Every joint is treated as moving every point. For a point fixed in one link, multiply by
        that link's row of `ancestor_mask`.
        """
        axes = self._root_axes(frames)[..., None, :, :]
        moves = cross(axes, points[..., None, :] - frames[0][..., None, 1:, :])
        if self.sliding is not None:
            moves = np.where(self.sliding[:, None], axes, moves)
        return moves.swapaxes(-1, -2)

    def jacobians(self, frames: tuple[Array, Array], points: Array) -> Array:
        """Returns `velocities` with three rows of angular velocity below, (..., n, 6, joints)."""
        linear, spins = self.velocities(frames, points), self._root_axes(frames).swapaxes(-1, -2)
        spins = spins if self.sliding is None else spins * ~self.sliding
        return np.concatenate([linear, np.broadcast_to(spins[..., None, :, :], linear.shape)], -2)

    def _root_axes(self, frames: tuple[Array, Array]) -> Array:
        return np.asarray((frames[1][..., 1:, :, :] @ self.axes[..., None])[..., 0])

    @cached_property
    def ancestor_mask(self) -> Array:
        """Ancestor mask (links, joints): 1 where the joint lies between the root and the link."""
        rows = np.eye(len(self.parents) + 1, len(self.parents), -1)
        for joint, parent in enumerate(self.parents):
            rows[joint + 1] += rows[parent]
        return rows

    @cached_property
    def _generations(self) -> list[tuple[Indices, Indices, Indices]]:
        """Joints grouped by depth, with their parent and child links. Each group is one batch."""
        depths = self.ancestor_mask[1:].sum(axis=1)
        groups = (np.flatnonzero(depths == depth) for depth in np.unique(depths))
        return [(joints, self.parents[joints], joints + 1) for joints in groups]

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


def transform_points(frames: tuple[Array, Array], links: Indices, offsets: Array) -> Array:
    """Transforms points (n, 3) fixed in `links` (n,) by link poses from `Tree.frames`."""
    positions, rotations = frames
    turned = (rotations.take(links, -3) @ offsets[..., None])[..., 0]
    return np.asarray(positions.take(links, -2) + turned)
