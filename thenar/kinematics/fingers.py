"""The two three-joint fingers of Chaudhury (2017), sections 3.3.3 and 3.4.1.

At zero a finger points along +x from the origin. Its angles are a swing about z, and then two
bends about the swung y, which turn it towards −z.
"""

from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.kinematics.rotations import wrap


@dataclass(frozen=True)
class FingerChain:
    """Serial chain of one finger: the human model, or the Salisbury finger.

    The human finger bends at the bases of its first two links. The Salisbury finger's first link
    only swings, and it bends at the other two.

    Attributes:
        lengths: The three link lengths in metres, from the base.
        rigid_end: The human finger's fixed last joint angle γ in radians, or None for the Salisbury
            finger.
    """

    lengths: tuple[float, float, float]
    rigid_end: float | None = None

    def frames(self, angles: Array) -> tuple[Array, Array, Array]:
        """Returns the joints' positions and axes (..., 3, 3) and the tip frame (..., 4, 4).

        The tip frame is at the finger's end, with z along the last link and x out of the pad.
        """
        swing, first, second = np.moveaxis(angles, -1, 0)
        zero, human = 0 * swing, self.rigid_end is not None
        pitches = (
            [first, first + second, first + second + (self.rigid_end or 0)]
            if human
            else [zero, first, first + second]
        )
        outward = np.stack([np.cos(swing), np.sin(swing), zero], axis=-1)
        up = np.stack([zero, zero, zero + 1], axis=-1)
        side = np.cross(up, outward)
        links = [np.cos(s)[..., None] * outward - np.sin(s)[..., None] * up for s in pitches]
        ends = np.cumsum(
            [0 * up] + [n * link for n, link in zip(self.lengths, links, strict=True)], axis=0
        )
        last = np.zeros((*swing.shape, 4, 4))
        last[..., :3, :] = np.stack([np.cross(side, links[2]), side, links[2], ends[3]], axis=-1)
        last[..., 3, 3] = 1
        joints = ends[[0, 0, 1] if human else [0, 1, 2]]
        return np.moveaxis(joints, 0, -2), np.stack([up, side, side], axis=-2), last

    def forward(self, angles: Array) -> Array:
        """Eqs 3.13–3.15 or 3.38, corrected: the fingertip's position (..., 3)."""
        return self.frames(angles)[2][..., :3, 3]

    def jacobian(self, angles: Array, point: Array | None = None) -> Array:
        """Linear Jacobian (..., 3, 3) of a `point` on the last link, by default the fingertip."""
        joints, axes, last = self.frames(angles)
        at = last[..., :3, 3] if point is None else point
        return np.swapaxes(np.cross(axes, at[..., None, :] - joints), -1, -2)

    def solve(self, point: Array) -> tuple[Array, Mask]:
        """Inverse kinematics: two solutions (..., 2, 3), and a mask (..., 2) of those that exist.

        Both bend the natural way, and the second reaches backwards under the base. The thesis
        solves a quartic, but two rigidly joined links act as one, so the law of cosines is enough.
        """
        x, y, z = np.moveaxis(point[..., None, :], -1, 0)
        first, second, third = self.lengths
        facing = np.where(x < 0, -1.0, 1.0) * np.array([1.0, -1.0])
        offset, near, far = first, second, complex(third)
        if self.rigid_end is not None:
            offset, near, far = 0.0, first, second + third * np.exp(1j * self.rigid_end)
        target = facing * np.hypot(x, y) - offset - 1j * z
        cosine = (np.abs(target) ** 2 - near**2 - abs(far) ** 2) / (2 * near * abs(far))
        elbow = np.arccos(cosine.clip(-1, 1))
        shoulder = np.angle(target) - np.angle(near + abs(far) * np.exp(1j * elbow))
        swing = np.arctan2(facing * y, facing * x)
        angles = np.stack([swing, wrap(shoulder), elbow - np.angle(far)], axis=-1)
        return angles, np.asarray(np.abs(cosine) <= 1 + 1e-12)
