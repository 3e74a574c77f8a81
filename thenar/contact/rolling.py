"""Montana's equations of contact: Chaudhury (2017), eqs 3.33–3.36, with corrected forms."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thenar.contact.superellipsoid import Superellipsoid, contact_forms
from thenar.core.arrays import Array, finite, unit
from thenar.core.checks import instance, not_negative
from thenar.core.errors import InvalidValueError

MAX_STEP = 0.02
"""Largest rotation of the object, or move of a contact about its body, in radians per step."""
MAX_STEPS = 100_000
NEAR_POLE = 0.75
"""Sine of the latitude beyond which a contact switches to another chart."""


@dataclass(frozen=True)
class _Chart:
    """Surface coordinates: the longitude and latitude of a point's ray, about one axis.

    The thesis's u and v are singular on every plane of symmetry. These are singular only at the
    poles.
    """

    shape: Superellipsoid
    pole: int

    @classmethod
    def around(cls, shape: Superellipsoid, point: Array) -> "_Chart":
        return cls(shape, int(_latitudes(shape, point).argmin()))

    def coordinates(self, point: Array) -> Array:
        x, y, z = np.roll(point / self.shape.axes, 2 - self.pole)
        return np.array([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])

    def at(self, coordinates: Array) -> tuple[Array, Array, Array, Array, Array]:
        """The point, the contact frame's axes as rows, and M, K and T."""
        (cos_u, cos_v), (sin_u, sin_v) = np.cos(coordinates), np.sin(coordinates)
        rows = [
            [cos_v * cos_u, cos_v * sin_u, sin_v],
            [-cos_v * sin_u, cos_v * cos_u, 0],
            [-sin_v * cos_u, -sin_v * sin_u, cos_v],
        ]
        ray, *derivatives = np.roll(rows, self.pole - 2, axis=1) * self.shape.axes
        point, normal = self.shape.along(ray)
        # Each derivative of the ray, projected along the ray onto the tangent plane.
        steps = (
            (point @ ray)
            / (ray @ ray)
            * (derivatives - np.outer(derivatives @ normal, ray) / (ray @ normal))
        )
        tangents, curvature, torsion = contact_forms(
            self.shape.curvature(point), normal, np.eye(3)[self.pole]
        )
        return point, np.vstack([tangents, normal]), tangents @ steps.T, curvature, torsion


class RollingContact:
    """Integrates the contact between an object and a fingertip as it rolls, slides and spins.

    It solves Montana's equations of contact. Lengths are in the unit of the two shapes.

    Args:
        object_shape: The object. A ball has equal semi-axes and exponents of 1.
        finger_shape: The fingertip.
        on_finger: The initial contact point in the finger's frame, or any point on the ray to it,
            in the unit of the shapes, shape (3,).
        rotation: The object's dimensionless rotation matrix in the finger's frame, shape (3, 3).
    """

    _state: Array
    """Both contacts' coordinates in their charts, and the heading ψ."""

    def __init__(
        self,
        object_shape: Superellipsoid,
        finger_shape: Superellipsoid,
        on_finger: ArrayLike,
        rotation: ArrayLike = ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    ) -> None:
        turn, ray = finite("rotation", rotation, 3, 3), finite("on_finger", on_finger, 3)
        if not ray.any():
            raise InvalidValueError("on_finger cannot be zero: it gives the way to the contact")
        if not np.allclose(turn.T @ turn, np.eye(3), atol=1e-5) or np.linalg.det(turn) < 0:
            raise InvalidValueError("rotation must be a rotation, with right-handed unit axes")
        self._shapes = (
            instance("object_shape", object_shape, Superellipsoid),
            instance("finger_shape", finger_shape, Superellipsoid),
        )
        point, normal = finger_shape.along(ray)
        self._take_charts(object_shape.support(-normal @ turn), point, turn)

    @property
    def on_object(self) -> Array:
        """The contact point in the object's frame, shape (3,)."""
        return self._charts[0].at(self._state[:2])[0]

    @property
    def on_finger(self) -> Array:
        """The contact point in the finger's frame, shape (3,)."""
        return self._charts[1].at(self._state[2:4])[0]

    @property
    def rotation(self) -> Array:
        """The object's rotation matrix in the finger's frame, shape (3, 3)."""
        ours, theirs = (
            self._charts[0].at(self._state[:2])[1],
            self._charts[1].at(self._state[2:4])[1],
        )
        return np.asarray(theirs.T @ _heading(self._state[4]) @ ours)

    @property
    def position(self) -> Array:
        """The object's centre in the finger's frame, shape (3,)."""
        return np.asarray(self.on_finger - self.rotation @ self.on_object)

    def advance(
        self, angular_velocity: ArrayLike, seconds: float, slip: ArrayLike = (0, 0, 0)
    ) -> None:
        """Integrates the contact over an interval, by Runge–Kutta steps.

        Both velocities are the object's, relative to the finger and in the finger's frame. One call
        may turn the object, or slide it round the larger body, by up to 2,000 radians.

        Args:
            angular_velocity: Angular velocity in rad/s, shape (3,).
            seconds: Duration in seconds.
            slip: Velocity of the object's surface at the contact, in the unit of the shapes per
                second, shape (3,). Its normal component is ignored.
        """
        twist = finite("angular_velocity", angular_velocity, 3), finite("slip", slip, 3)
        left = not_negative("seconds", seconds)
        rate = math.hypot(*twist[0])
        if twist[1].any():
            across = self._charts[1].at(self._state[2:4])[1][:2] @ twist[1]
            widest = max(math.hypot(*shape.axes) for shape in self._shapes)
            rate = max(rate, math.hypot(*across) / (2 * widest))
        if rate * left > MAX_STEP * MAX_STEPS:
            raise InvalidValueError(
                f"in {left:g} seconds that motion turns through {rate * left:.3g} radians, and the "
                f"limit for one call is {MAX_STEP * MAX_STEPS:,.0f}. Give fewer seconds."
            )
        for _ in range(MAX_STEPS):
            if left <= 0:
                return
            first = self._rates(self._state, *twist)
            step = min(left, MAX_STEP / max(np.abs(first).max(), np.linalg.norm(twist[0]), 1e-300))
            second = self._rates(self._state + step / 2 * first, *twist)
            third = self._rates(self._state + step / 2 * second, *twist)
            fourth = self._rates(self._state + step * third, *twist)
            self._state = self._state + step * (first + 2 * second + 2 * third + fourth) / 6
            left -= step
            points = self.on_object, self.on_finger
            if any(
                _latitudes(c.shape, p)[c.pole] > NEAR_POLE
                for c, p in zip(self._charts, points, strict=True)
            ):
                self._take_charts(*points, self.rotation)
        raise InvalidValueError(f"that motion needs over {MAX_STEPS} steps. Take it in parts.")

    def _take_charts(self, on_object: Array, on_finger: Array, rotation: Array) -> None:
        ours, theirs = self._charts = (
            _Chart.around(self._shapes[0], on_object),
            _Chart.around(self._shapes[1], on_finger),
        )
        here, there = ours.coordinates(on_object), theirs.coordinates(on_finger)
        heading = theirs.at(there)[1] @ rotation @ ours.at(here)[1].T
        self._state = np.array([*here, *there, np.arctan2(-heading[0, 1], heading[0, 0])])

    def _rates(self, state: Array, omega: Array, slip: Array) -> Array:
        """Eqs 3.34–3.36, whose velocities are in the object's contact frame."""
        _, _, m_o, k_o, t_o = self._charts[0].at(state[:2])
        _, frame, m_f, k_f, t_f = self._charts[1].at(state[2:4])
        heading = _heading(state[4])
        (w_x, w_y, w_z), v, r_psi = (
            heading @ frame @ omega,
            (heading @ frame @ slip)[:2],
            heading[:2, :2],
        )
        k_seen, rolling = r_psi @ k_f @ r_psi, np.array([-w_y, w_x])
        # Two flat spots make this singular. The small term lets the contact cross them quickly.
        relative = k_o + k_seen + 1e-9 * np.eye(2) / max(shape.axes.max() for shape in self._shapes)
        over_object = np.linalg.solve(relative, rolling - k_seen @ v)
        over_finger = r_psi @ np.linalg.solve(relative, rolling + k_o @ v)
        spin = w_z + t_o @ over_object + t_f @ over_finger
        return np.array(
            [*np.linalg.solve(m_o, over_object), *np.linalg.solve(m_f, over_finger), spin]
        )


def _heading(psi: float) -> Array:
    """Eq 3.33, with opposed normals: the rotation between the contact frames, in either order."""
    cos, sin = np.cos(psi), np.sin(psi)
    return np.array([[cos, -sin, 0], [-sin, -cos, 0], [0, 0, -1]])


def _latitudes(shape: Superellipsoid, point: Array) -> Array:
    """Returns, for each axis as pole, the larger sine of latitude of the point and its normal."""
    return np.asarray(np.maximum(np.abs(unit(point / shape.axes)), np.abs(shape.along(point)[1])))
