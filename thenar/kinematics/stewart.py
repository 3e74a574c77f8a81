"""The semi-regular Stewart platform of Chaudhury (2017), section 4.4.

Six legs each have a universal joint on the base, a driven prismatic joint, and a spherical joint on
the top. A pose is x, y, z, roll, pitch and yaw of the top's centre in the base's frame.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Mask, finite, non_negative_array
from thenar.core.checks import flag, not_negative, positive, set_frozen
from thenar.core.errors import InvalidValueError, UnreachableError
from thenar.kinematics.reach import pull_back
from thenar.kinematics.rotations import matrix_from_rpy, rates_to_angular_velocity, wrap

_PAIRS = np.repeat(np.radians([0.0, 120.0, 240.0]), 2)
_SIDES = np.tile([-1.0, 1.0], 3)
_SLACK = 1e-9  # so that a pose on a limit is within it
_MAX_TURN = 0.5  # radians in one Newton step, beyond which it may change assembly mode


@dataclass(frozen=True)
class StewartPlatform:
    """Kinematics of a six-legged Stewart platform. The defaults are the ``stewart`` robot's.

    A pose is x, y, z, roll, pitch and yaw of the top's centre in the base's frame.

    Attributes:
        base_radius: Radius of the circle of base joints, in metres.
        top_radius: Radius of the circle of top joints, in metres.
        base_angle: α, the angle between the two joints at a corner of the base, in radians.
        top_angle: β, the same angle on the top, in radians.
        retracted: Shortest leg length from joint to joint, in metres.
        stroke: Travel of each leg, in metres.
        crossed: Whether the two legs from each corner of the base cross on their way up.
        universal_limit: Largest angle of a base joint in radians. The default is from table 4.8.
        spherical_limit: Largest angle of a top joint in radians. The default is from table 4.8.
    """

    base_radius: float = 0.16
    top_radius: float = 0.08
    base_angle: float = float(np.radians(20.0))
    top_angle: float = float(np.radians(24.0))
    retracted: float = 0.23
    stroke: float = 0.14
    crossed: bool = False
    universal_limit: float = float(np.radians(60.0))
    spherical_limit: float = float(np.radians(45.0))

    def __post_init__(self) -> None:
        for name in ("base_radius", "top_radius", "retracted", "stroke"):
            set_frozen(self, **{name: positive(name, getattr(self, name), "metres")})
        for name in ("base_angle", "top_angle"):
            set_frozen(self, **{name: not_negative(name, getattr(self, name), "radians")})
        for name in ("universal_limit", "spherical_limit"):
            set_frozen(
                self, **{name: positive(name, getattr(self, name), "radians", infinite=True)}
            )
        set_frozen(self, crossed=flag("crossed", self.crossed))
        if self.base_angle + self.top_angle > np.radians(110):
            raise InvalidValueError(
                "the angles between paired joints must sum to at most 110°, in radians. "
                "At 120° the platform is singular everywhere."
            )
        if self.retracted + self.stroke / 2 <= self._span or not self.solve(self.home)[1]:
            raise InvalidValueError(
                "the legs are too short for these radii: at half stroke they would lean past the "
                "limits of their joints"
            )

    @cached_property
    def base_bearings(self) -> Array:
        """Angle of each base joint about z in radians, shape (6,)."""
        return np.asarray(_PAIRS + _SIDES * self.base_angle / 2)

    @cached_property
    def top_bearings(self) -> Array:
        """Angle of each top joint about the top's z axis in radians, shape (6,)."""
        spread = (np.pi / 3 - self.top_angle / 2) * (-1 if self.crossed else 1)
        return np.asarray(_PAIRS + _SIDES * spread)

    @cached_property
    def base_joints(self) -> Array:
        """Positions of the base joints in the base's frame, in metres, shape (6, 3)."""
        return self.base_radius * _outward(self.base_bearings)

    @cached_property
    def top_joints(self) -> Array:
        """Positions of the top joints in the top's frame, in metres, shape (6, 3)."""
        return self.top_radius * _outward(self.top_bearings)

    @cached_property
    def home(self) -> Array:
        """The level pose with every leg at half stroke, in metres and radians, shape (6,)."""
        height = np.sqrt((self.retracted + self.stroke / 2) ** 2 - self._span**2)
        return np.array([0, 0, height, 0, 0, 0])

    @property
    def _span(self) -> float:
        return float(np.linalg.norm(self.top_joints[0] - self.base_joints[0]))

    def solve(self, pose: ArrayLike) -> tuple[Array, Mask]:
        """Computes leg lengths like `inverse`, but flags unreachable poses and does not raise.

        Args:
            pose: Poses in metres and radians, shape (..., 6).

        Returns:
            Leg lengths in metres, shape (..., 6), and a mask of shape (...) that is true where
            every stroke and joint limit is met.
        """
        legs, _, rotation = self._legs(finite("pose", pose, 6, batch=True))
        lengths = np.linalg.norm(legs, axis=-1)
        in_stroke = np.abs(lengths - self.retracted - self.stroke / 2) <= self.stroke / 2 + _SLACK
        limits = np.repeat([self.universal_limit, self.spherical_limit], 2) + _SLACK
        in_joints = (np.abs(self._passive(legs, rotation)) <= limits).all(axis=-1)
        return lengths, np.asarray((in_stroke & in_joints).all(axis=-1))

    def inverse(self, pose: ArrayLike) -> Array:
        """Computes the leg lengths for poses (eq 4.15).

        Args:
            pose: Poses in metres and radians, shape (..., 6).

        Returns:
            Leg lengths in metres, shape (..., 6).

        Raises:
            UnreachableError: A pose exceeds a stroke or joint limit. The error's `nearest` has the
                poses pulled back towards home.
        """
        lengths, reachable = self.solve(pose)
        if not reachable.all():
            poses = np.array(pose, dtype=np.float64).reshape(-1, 6)
            outside = np.flatnonzero(~reachable)
            first, legs = poses[outside[0]].round(4).tolist(), lengths.reshape(-1, 6)[outside[0]]
            shortest, longest = self.retracted, self.retracted + self.stroke
            cause = f"its legs are {shortest:g} to {longest:g} m long, and this needs "
            cause += f"{legs.min():.3f} to {legs.max():.3f} m"
            if shortest <= legs.min() and legs.max() <= longest:
                cause = "a universal or spherical joint would pass its limit"
            for row in outside:
                poses[row] = pull_back(poses[row], self.home, lambda p: self.solve(p)[1], 4)
            raise UnreachableError(
                f"the platform cannot reach {first}: {cause}", poses.reshape(lengths.shape)
            )
        return lengths

    def passive_angles(self, pose: ArrayLike) -> Array:
        """Computes the angles of the passive joints at both ends of each leg.

        Each pair of angles is the leg's tilt from its plate's normal: outward, then clockwise.

        Args:
            pose: Poses in metres and radians, shape (..., 6).

        Returns:
            φ and ψ of the universal joint, then θ and ζ of the spherical joint, in radians, shape
            (..., 6, 4).
        """
        legs, _, rotation = self._legs(finite("pose", pose, 6, batch=True))
        return self._passive(legs, rotation)

    def forward(self, lengths: ArrayLike) -> Array:
        """Computes the pose for leg lengths, in the same assembly mode as home.

        Args:
            lengths: Leg lengths in metres, shape (..., 6).

        Returns:
            Poses in metres and radians, shape (..., 6).

        Raises:
            UnreachableError: The platform cannot be assembled with these lengths.
        """
        wanted = non_negative_array("lengths", lengths, 6, batch=True)
        pose, converged = self.newton(wanted)
        if not converged.all():
            raise UnreachableError(
                f"the platform cannot be assembled with legs of "
                f"{wanted[~converged][0].round(4).tolist()} m",
                np.broadcast_to(self.inverse(self.home), wanted.shape),
            )
        return pose

    def newton(self, lengths: Array, iterations: int = 40) -> tuple[Array, Mask]:
        """Solves the forward kinematics by Newton's method from home, and does not raise.

        Args:
            lengths: Leg lengths in metres, shape (..., 6).
            iterations: The most Newton steps to take.

        Returns:
            Poses in metres and radians, shape (..., 6), and a mask of shape (...) that is true
            where the solver converged with the top above the base.
        """
        pose = np.broadcast_to(self.home, lengths.shape).copy()
        for _ in range(iterations):
            current, jacobian = self._lengths_and_jacobian(pose)
            error = np.abs(current - lengths).max(axis=-1) / self.retracted
            if (error < 1e-14).all():
                break
            jacobian[..., 3:] = jacobian[..., 3:] @ rates_to_angular_velocity(pose[..., 3:])
            jacobian += 1e-13 * np.eye(6)
            step = np.linalg.solve(jacobian, (lengths - current)[..., None])[..., 0]
            turn = np.abs(step[..., 3:]).max(axis=-1, keepdims=True)
            pose += step * _MAX_TURN / np.maximum(turn, _MAX_TURN)
        pose[..., 3:] = wrap(pose[..., 3:])
        return pose, np.asarray((error < 1e-12) & (pose[..., 2] > 0))

    def inverse_jacobian(self, pose: ArrayLike) -> Array:
        """Computes the matrix J for which leg rates = J (v, ω).

        Args:
            pose: Poses in metres and radians, shape (..., 6).

        Returns:
            J, shape (..., 6, 6), for the top's twist in the base's frame, in m/s and rad/s.
        """
        return self._lengths_and_jacobian(finite("pose", pose, 6, batch=True))[1]

    def jacobian(self, pose: ArrayLike) -> Array:
        """Computes the matrix J for which (v, ω) = J × leg rates (eqs 4.27 and 4.28, stacked).

        The thesis derives it by eliminating twelve passive rates. Inverting `inverse_jacobian`
        gives the same matrix.

        Args:
            pose: Poses in metres and radians, shape (..., 6).

        Returns:
            J, shape (..., 6, 6), for leg rates in m/s.

        Raises:
            ThenarError: The platform is singular at a pose.
        """
        try:
            return np.asarray(np.linalg.inv(self.inverse_jacobian(pose)))
        except np.linalg.LinAlgError:
            raise InvalidValueError(
                "the platform is singular at this pose, and has no Jacobian. A pose is in the "
                f"base's frame, where home is {self.home.round(3).tolist()}."
            ) from None

    def condition(self, pose: ArrayLike) -> tuple[Array, Array]:
        """Computes the 2-norm condition numbers of the Jacobian's linear and angular halves.

        Args:
            pose: Poses in metres and radians, shape (..., 6).

        Returns:
            κ_V for translation and κ_ω for rotation, each of shape (...).
        """
        jacobian = self.jacobian(pose)
        linear, angular = (np.linalg.cond(part) for part in np.split(jacobian, 2, axis=-2))
        return np.asarray(linear), np.asarray(angular)

    def _legs(self, pose: Array) -> tuple[Array, Array, Array]:
        """Eq 4.14: leg vectors, top joints relative to the top's centre, and its rotation."""
        rotation = matrix_from_rpy(pose[..., 3:])
        arms = self.top_joints @ np.swapaxes(rotation, -1, -2)
        return pose[..., None, :3] + arms - self.base_joints, arms, rotation

    def _lengths_and_jacobian(self, pose: Array) -> tuple[Array, Array]:
        legs, arms, _ = self._legs(pose)
        lengths = np.linalg.norm(legs, axis=-1)
        along = legs / np.maximum(lengths, 1e-300)[..., None]
        return lengths, np.concatenate([along, np.cross(arms, along)], axis=-1)

    def _passive(self, legs: Array, rotation: Array) -> Array:
        leans = (*_lean(legs, self.base_bearings), *_lean(legs @ rotation, self.top_bearings))
        return np.stack(leans, axis=-1)


def _outward(bearings: Array) -> Array:
    return np.stack([np.cos(bearings), np.sin(bearings), np.zeros_like(bearings)], axis=-1)


def _lean(legs: Array, bearings: Array) -> tuple[Array, Array]:
    """Eq 4.15 solved for φ and ψ."""
    x, y, z, cos, sin = legs[..., 0], legs[..., 1], legs[..., 2], np.cos(bearings), np.sin(bearings)
    outward, around = cos * x + sin * y, cos * y - sin * x
    return np.arctan2(outward, z), np.arctan2(-around, np.hypot(outward, z))
