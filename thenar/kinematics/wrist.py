"""The coaxial spherical parallel wrist of Bulgarelli et al. (2016), section 2.2.

Each of three legs turns about the common axis u = z at its shaft, about w at its elbow and about
v at the platform. All axes meet at the wrist's centre, and a leg closes when w · v = 0.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Mask, finite, same_shape
from thenar.core.checks import number, set_frozen
from thenar.core.errors import InvalidValueError, UnreachableError
from thenar.kinematics.rotations import (
    matrix_from_rpy,
    rates_to_angular_velocity,
    rpy_from_matrix,
    wrap,
)

_HOME = np.radians([0.0, -120.0, 120.0])
_HOME_V = np.stack([-np.sin(_HOME), np.cos(_HOME), np.zeros(3)], axis=-1)
_GRADIENT_TOLERANCE = 1e-12
# Initial tilts to retry from, if the level start converges to another assembly mode.
_STARTS = np.radians([[0, 0], [40, 0], [-40, 0], [0, 55], [0, -55], [40, 40], [-40, -40]])


@dataclass(frozen=True)
class SphericalWrist:
    """Kinematics of the ideal spherical parallel wrist, without shaft limits or collisions.

    Each of three legs turns about the common z axis at its shaft, about w at its elbow and about v
    at the platform. Orientations are roll, pitch and yaw. Shaft angles are the q1 of Bulgarelli et
    al. (2016), whose equations are cited below.

    Attributes:
        proximal_angle: α1, the arc of a proximal link in radians. The platform can tilt this far in
            every direction.
        home: Shaft angles of the level platform in radians, shape (3,).
    """

    proximal_angle: float = float(np.radians(60.0))

    home: ClassVar[Array] = _HOME

    def __post_init__(self) -> None:
        set_frozen(self, proximal_angle=number("proximal_angle", self.proximal_angle))
        if not 0 < self.proximal_angle < np.pi / 2:
            raise InvalidValueError(
                f"proximal_angle is {self.proximal_angle}, and must be between 0 and π/2 radians"
            )

    def elbow_axes(self, shafts: Array) -> Array:
        """Computes each leg's elbow axis w (eq 5). The elbow itself lies along −w.

        Args:
            shafts: Shaft angles in radians, shape (..., 3).

        Returns:
            Unit vectors, shape (..., 3, 3): leg, then xyz.
        """
        sin, cos = np.sin(self.proximal_angle), np.cos(self.proximal_angle)
        return np.stack(
            [-sin * np.cos(shafts), -sin * np.sin(shafts), np.full_like(shafts, cos)], axis=-1
        )

    def platform_axes(self, rpy: Array) -> Array:
        """Computes the axis v at which each leg meets the platform (eq 6).

        Args:
            rpy: Roll, pitch and yaw in radians, shape (..., 3).

        Returns:
            Unit vectors, shape (..., 3, 3): leg, then xyz.
        """
        return np.asarray(_HOME_V @ np.swapaxes(matrix_from_rpy(rpy), -1, -2))

    def solve(self, rpy: ArrayLike) -> tuple[Array, Mask]:
        """Computes shaft angles like `inverse`, but flags unreachable poses and does not raise.

        This is eqs 11 and 12 in one step, with A = −cos α1 where the paper prints a length.

        Args:
            rpy: Roll, pitch and yaw in radians, shape (..., 3).

        Returns:
            Shaft angles in radians, shape (..., 3), and a mask of shape (...) that is true where
            the orientation is reachable.
        """
        v = self.platform_axes(finite("rpy", rpy, 3, batch=True))
        x, y, z = v[..., 0], v[..., 1], v[..., 2]
        cosine = z / (np.tan(self.proximal_angle) * np.maximum(np.hypot(x, y), 1e-300))
        shafts = wrap(np.arctan2(y, x) - np.arccos(np.minimum(np.maximum(cosine, -1.0), 1.0)))
        return shafts, np.asarray((np.abs(cosine) <= 1 + 1e-12).all(axis=-1))

    def inverse(self, rpy: ArrayLike) -> Array:
        """Computes the shaft angles for orientations.

        Args:
            rpy: Roll, pitch and yaw in radians, shape (..., 3).

        Returns:
            Shaft angles in radians within [−π, π), shape (..., 3).

        Raises:
            UnreachableError: An orientation is out of reach. The error's `nearest` has the closest
                reachable ones.
        """
        shafts, reachable = self.solve(rpy)
        if not reachable.all():
            poses = np.array(rpy, dtype=np.float64).reshape(-1, 3)
            outside = np.flatnonzero(~reachable)
            first = np.degrees(poses[outside[0]]).round(1).tolist()
            poses[outside] = [self._nearest(pose) for pose in poses[outside]]
            raise UnreachableError(
                f"the wrist cannot reach roll, pitch, yaw = {first}°. It tilts up to "
                f"{np.degrees(self.proximal_angle):.0f}° in every direction, and the nearest it "
                f"reaches is {np.degrees(poses[outside[0]]).round(1).tolist()}°.",
                poses.reshape(shafts.shape),
            )
        return shafts

    def forward(self, shafts: ArrayLike) -> Array:
        """Computes the orientation for shaft angles.

        Args:
            shafts: Shaft angles in radians, shape (..., 3).

        Returns:
            Roll, pitch and yaw in radians, shape (..., 3).

        Raises:
            UnreachableError: The legs cannot close at these angles.
        """
        angles = finite("shafts", shafts, 3, batch=True)
        poses = [self.dogleg(row)[0] for row in angles.reshape(-1, 3)]
        return np.reshape(poses, angles.shape)

    def dogleg(self, shafts: Array) -> tuple[Array, int]:
        """Solves the forward kinematics for one pose by the dogleg method (eqs 13–20).

        The paper starts from zero, which fails beyond 75° of yaw. Turning all shafts together is
        pure yaw, so this starts from their circular mean.

        Args:
            shafts: Shaft angles in radians, shape (3,).

        Returns:
            Roll, pitch and yaw in radians, shape (3,), and the number of iterations taken.

        Raises:
            UnreachableError: The legs cannot close at these angles.
        """
        w = self.elbow_axes(shafts)
        yaw = np.angle(np.exp(1j * (shafts - _HOME)).sum())

        def closure(rpy: Array) -> tuple[Array, Array]:
            v = self.platform_axes(rpy)
            return (w * v).sum(axis=-1), np.cross(v, w) @ rates_to_angular_velocity(rpy)

        def cost(rpy: Array) -> tuple[float, Array]:
            residual, jacobian = closure(rpy)
            return float(residual @ residual) / 2, jacobian.T @ residual

        def curvature(rpy: Array) -> Array:
            jacobian = closure(rpy)[1]
            return jacobian.T @ jacobian + 1e-14 * np.eye(3)

        iterations = 0
        for tilt in _STARTS:
            result = scipy.optimize.minimize(
                cost,
                [*tilt, yaw],
                method="dogleg",
                jac=True,
                hess=curvature,
                options={"gtol": _GRADIENT_TOLERANCE, "maxiter": 50},
            )
            iterations += result.nit
            rpy = rpy_from_matrix(matrix_from_rpy(result.x))
            on_branch = (self._terms(rpy, shafts)[1] > -1e-7).all()
            if result.fun < 1e-18 and on_branch and np.cos(rpy[0]) > 0:
                return rpy, iterations
        raise UnreachableError(
            f"the wrist's legs cannot close with the shafts at "
            f"{np.degrees(shafts).round(1).tolist()}°. At home they are at 0°, -120° and 120°.",
            wrap(_HOME + yaw),
        )

    def inverse_jacobian(self, rpy: ArrayLike) -> Array:
        """Computes the matrix J for which shaft rates = J ω, with ω in the fixed frame (eq 27).

        Args:
            rpy: Roll, pitch and yaw in radians, shape (..., 3).

        Returns:
            The dimensionless J, shape (..., 3, 3).
        """
        shafts = self.inverse(rpy)
        a, b = self._terms(np.asarray(rpy, dtype=np.float64), shafts)
        with np.errstate(divide="ignore", invalid="ignore"):
            return -a / b[..., None]

    def condition(self, rpy: ArrayLike) -> Array:
        """Computes the 2-norm condition number of `inverse_jacobian`, which is √6 at home.

        Args:
            rpy: Roll, pitch and yaw in radians, shape (..., 3).

        Returns:
            Condition numbers, shape (...).
        """
        return np.asarray(np.linalg.cond(self.inverse_jacobian(rpy)))

    def singularity_margins(
        self, rpy: ArrayLike, shafts: ArrayLike | None = None
    ) -> tuple[Array, Array]:
        """Measures the distance from type I and type II singularities (eqs 28–30).

        At type I a leg is folded or stretched, and the platform loses a direction of motion. At
        type II the platform can move with the shafts locked.

        Args:
            rpy: Roll, pitch and yaw in radians, shape (..., 3).
            shafts: Shaft angles in radians, shape (..., 3). The default is `inverse(rpy)`.

        Returns:
            min |B_ii|, which is zero at type I, and |det A|, which is zero at type II. Each has
            shape (...).
        """
        pose = finite("rpy", rpy, 3, batch=True)
        angles = self.inverse(pose) if shafts is None else finite("shafts", shafts, 3, batch=True)
        a, b = self._terms(*same_shape(rpy=pose, shafts=angles))
        return np.abs(b).min(axis=-1), np.abs(np.linalg.det(a))

    def _terms(self, rpy: Array, shafts: Array) -> tuple[Array, Array]:
        """Eq 29: A, and the diagonal of B."""
        w, v = self.elbow_axes(shafts), self.platform_axes(rpy)
        a = np.cross(w, v)
        return a, -a[..., 2]

    def _nearest(self, rpy: Array) -> Array:
        """The reachable orientation at the smallest angle from `rpy`."""
        wanted, limit = matrix_from_rpy(rpy), np.sin(self.proximal_angle) ** 2 - 1e-7
        result = scipy.optimize.minimize(
            lambda pose: -np.sum(matrix_from_rpy(pose) * wanted),
            rpy_from_matrix(wanted),
            method="SLSQP",
            constraints={"type": "ineq", "fun": lambda p: limit - self.platform_axes(p)[:, 2] ** 2},
            options={"ftol": 1e-12},
        )
        return np.array(result.x if self.solve(result.x)[1] else [0.0, 0.0, rpy[2]])


def figure_eight(phase: ArrayLike, amplitude: float) -> Array:
    """Eq 21, corrected to a lemniscate of Gerono: roll = a sin t, pitch = a sin t cos t."""
    t = np.asarray(phase, dtype=np.float64)
    roll = amplitude * np.sin(t)
    return np.stack([roll, roll * np.cos(t), np.zeros_like(t)], axis=-1)
