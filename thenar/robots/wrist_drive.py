"""Keeps spherical wrist commands within the shafts' travel and clear of singularities."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Mask, clip
from thenar.kinematics import SphericalWrist
from thenar.kinematics.reach import shrink, shrink_batch
from thenar.kinematics.rotations import rotation_between, wrap
from thenar.kinematics.scalar_ik import WristLegs
from thenar.robots.dimensions import Wrist


class WristDrive:
    """Converts between wrist orientations and shaft angles, and clamps them to the workspace.

    Orientations are roll, pitch and yaw. Shaft angles are measured from home. Both are in radians.
    """

    task_names = ("wrist_roll", "wrist_pitch", "wrist_yaw")

    def __init__(self, wrist: Wrist) -> None:
        self.ideal = SphericalWrist(float(np.radians(wrist.proximal_angle_deg)))
        self.legs = WristLegs(self.ideal)
        self.travel = np.pi / 2 / wrist.gearing
        self._pins = -np.sin(self.ideal.home), np.cos(self.ideal.home)
        self._tangent = math.tan(self.ideal.proximal_angle)
        self.max_tilt = float(np.radians(wrist.max_tilt_deg))
        self.task_range = np.array([self.max_tilt, self.max_tilt, self.travel])

    def to_actuators(self, rpy: Array) -> Array:
        """Inverse kinematics: returns the shaft angles for a reachable orientation."""
        return wrap(self.ideal.solve(rpy)[0] - self.ideal.home)

    def to_task(self, shafts: Array) -> Array:
        """Forward kinematics: returns the orientation for shaft angles."""
        return self.ideal.forward(shafts + self.ideal.home)

    def inverse_jacobian(self, rpy: Array) -> Array:
        return self.ideal.inverse_jacobian(rpy)

    def difference(self, start: Array, end: Array) -> Array:
        """Returns the rotation between two orientations, in `inverse_jacobian`'s coordinates."""
        return rotation_between(start, end)

    def reachable(self, rpy: Array) -> Mask:
        upright = np.cos(rpy[..., 0]) * np.cos(rpy[..., 1]) >= np.cos(self.max_tilt) - 1e-9
        return np.asarray(
            upright & (np.abs(self.to_actuators(rpy)) <= self.travel + 1e-9).all(axis=-1)
        )

    def clamp(self, rpy: Array) -> Array:
        """Shrink an orientation towards level until it is reachable."""
        return np.array(shrink(rpy.tolist(), self._range_used))

    def _range_used(self, rpy: list[float]) -> float:
        """Returns the larger of the fractions of tilt and of shaft travel that `rpy` uses."""
        tilt = math.acos(math.cos(rpy[0]) * math.cos(rpy[1]))
        return max(tilt / self.max_tilt, max(map(abs, self.legs.actuators(rpy))) / self.travel)

    def clamp_batch(self, rpy: Array) -> tuple[Array, Array]:
        """Clamps orientations (n, 3) as `clamp` does, and returns them with their shaft angles."""
        within = shrink_batch(rpy, self._ranges_used, self._range_used)
        return within, self._shafts(within)[0]

    def _ranges_used(self, rpy: Array) -> Array:
        shafts, upright = self._shafts(rpy)
        turned = np.maximum.reduce(np.abs(shafts), 1) / self.travel
        return np.asarray(np.maximum(np.arccos(upright) / self.max_tilt, turned))

    def _shafts(self, rpy: Array) -> tuple[Array, Array]:
        """Returns the shaft angles (n, 3) and the cosine of the tilt (n,).

        This is three times as fast as `to_actuators`, because yaw only adds to each shaft's angle.
        """
        (cr, cp, _), (sr, sp, _) = np.cos(rpy).T[..., None], np.sin(rpy).T[..., None]
        a, b = self._pins
        rise = b * sr
        x, y, z = a * cp + rise * sp, b * cr, rise * cp - a * sp
        swing = np.arccos(clip(z / (self._tangent * np.sqrt(x * x + y * y)), -1.0, 1.0))
        return wrap(np.arctan2(y, x) - swing + (rpy[:, 2:] - self.ideal.home)), (cr * cp)[:, 0]

    def clamp_actuators(self, shafts: Array) -> Array:
        """Shrink shaft angles towards their mean until the platform is within its tilt.

        Shafts that are each within their travel can still ask for more tilt than the legs have.
        """
        differences, (bearings, spreads) = _differences(shafts), self._rim
        limit = np.interp(np.angle(differences), bearings, spreads)
        if abs(differences) <= 1.001 * limit:
            return shafts
        return np.asarray(shafts.mean() + (shafts - shafts.mean()) * limit / abs(differences))

    @cached_property
    def _rim(self) -> tuple[Array, Array]:
        """The shafts' `_differences` at full tilt, as angles and magnitudes. Yaw has no effect."""
        azimuth = np.linspace(0, 2 * np.pi, 720, endpoint=False)
        axes = np.stack([np.cos(azimuth), np.sin(azimuth), 0 * azimuth], axis=-1)
        shafts = self.to_actuators(Rotation.from_rotvec(self.max_tilt * axes).as_euler("xyz"))
        rim = _differences(shafts)
        rim = rim[np.argsort(np.angle(rim))]
        rim, turns = np.r_[rim[-1], rim, rim[0]], np.r_[-1, np.zeros(len(rim)), 1]
        return np.angle(rim) + 2 * np.pi * turns, np.abs(rim)


def _differences(shafts: Array) -> NDArray[np.complex128]:
    """Encodes three shaft angles, less their mean, as one complex number."""
    return np.asarray(shafts @ np.exp(1j * SphericalWrist.home))
