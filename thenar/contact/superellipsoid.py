"""Superellipsoids, the shape of a fingertip: Chaudhury (2017), section 2.4."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from thenar.contact.implicit_function import implicit_function, implicit_hessian
from thenar.core.arrays import Array, finite, same_shape, unit, unit_quaternion, vector
from thenar.core.checks import not_negative, number, positive, set_frozen, whole_number
from thenar.core.errors import InvalidValueError, require_choice

if TYPE_CHECKING:
    from trimesh import Trimesh

    from thenar.contact.placed import PlacedSuperellipsoid

MAX_CURVATURE = 1000.0
"""Curvatures are clamped to this number divided by the shortest semi-axis."""
# Table 2.1, a man's fingertips, and table 2.2, a woman's.
PRESETS_MM = {
    "index": (14.98, 9.83, 8.33, 1.14, 0.67),
    "middle": (14.99, 7.94, 9.80, 0.72, 0.5),
    "thumb": (11.78, 9.12, 15.0, 0.58, 0.62),
    "female-index": (6.03, 14.8, 7.87, 0.97, 0.80),
    "female-middle": (6.15, 13.10, 7.97, 0.88, 0.57),
    "female-thumb": (9.28, 8.10, 15.2, 0.78, 0.93),
}


def _power(x: Array, exponent: float) -> Array:
    return np.asarray(np.sign(x) * np.abs(x) ** exponent)


@dataclass(frozen=True)
class Superellipsoid:
    """A convex superellipsoid, centred on the origin: the model of a fingertip.

    Exponents of 1 give an ellipsoid, and smaller ones a squarer shape. Any unit of length may be
    used, and points are in the same unit. Equation numbers are those of Chaudhury (2017).

    Attributes:
        a: Semi-axis along x, usually in metres.
        b: Semi-axis along y, in the same unit.
        c: Semi-axis along z, in the same unit.
        e: Exponent of the cross-section around the z axis, between 0 and 2.
        n: Exponent of the profile along the z axis, between 0 and 2.
    """

    a: float
    b: float
    c: float
    e: float
    n: float

    def __post_init__(self) -> None:
        set_frozen(self, **{k: positive(f"the semi-axis {k}", getattr(self, k)) for k in "abc"})
        set_frozen(self, **{k: number(f"the exponent {k}", getattr(self, k)) for k in "en"})
        if not (0 < self.e < 2 and 0 < self.n < 2):
            raise InvalidValueError(f"exponents must be between 0 and 2, not {self.e, self.n}")

    @cached_property
    def axes(self) -> Array:
        """The semi-axes a, b and c, shape (3,)."""
        return np.array([self.a, self.b, self.c], dtype=np.float64)

    @property
    def volume(self) -> float:
        """The exact volume, in the cube of the semi-axes' unit."""
        e, n, gamma = self.e, self.n, math.gamma
        section = 4 * gamma(1 + e / 2) ** 2 / gamma(1 + e)
        height = 2 * gamma(1 + n / 2) * gamma(1 + n) / gamma(1 + 3 * n / 2)
        return self.a * self.b * self.c * section * height

    def point(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Computes surface points (eqs 2.20–2.22, with sin v in the last).

        Args:
            u: Longitude in radians, of any shape.
            v: Latitude in radians, of a shape that broadcasts with `u`.

        Returns:
            Points in the unit of the semi-axes, shape (..., 3).
        """
        return self._product(u, v, self.e, self.n) * (self.a, self.b, self.c)

    def normal(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Computes outward surface normals (eq 3.27, corrected).

        Args:
            u: Longitude in radians, of any shape.
            v: Latitude in radians, of a shape that broadcasts with `u`.

        Returns:
            Unit vectors, shape (..., 3).
        """
        return unit(self._product(u, v, 2 - self.e, 2 - self.n) / (self.a, self.b, self.c))

    def inside_outside(self, points: ArrayLike) -> Array:
        """Evaluates the inside-outside function (eq 2.23, with exponents 2/e and 2/n).

        Args:
            points: Points in the unit of the semi-axes, shape (..., 3).

        Returns:
            Values of shape (...): under 1 inside, 1 on the surface and over 1 outside.
        """
        with np.errstate(over="ignore"):
            return np.asarray(
                self._implicit(finite("points", points, 3, batch=True))[0] ** (2 / self.n)
            )

    def along(self, directions: ArrayLike) -> tuple[Array, Array]:
        """Finds where rays from the centre meet the surface.

        Args:
            directions: Dimensionless ray directions of any length, shape (..., 3).

        Returns:
            The surface points and their outward unit normals, each of shape (..., 3).
        """
        return self._along(finite("directions", directions, 3, batch=True))

    def support(self, directions: ArrayLike) -> Array:
        """Finds the surface point furthest along each direction, as the dual norm's gradient.

        Args:
            directions: Dimensionless directions of any length, shape (..., 3).

        Returns:
            Points in the unit of the semi-axes, shape (..., 3).
        """
        scaled = finite("directions", directions, 3, batch=True) * self.axes
        return np.asarray(
            self.axes * implicit_function(scaled, 2 / (2 - self.e), 2 / (2 - self.n))[1]
        )

    def curvature(self, points: ArrayLike) -> Array:
        """Computes the shape operator, which maps a step on the surface to the normal's change.

        Its eigenvalues are zero, along the normal, and the two principal curvatures. An exponent
        over 1 makes a curvature unbounded on a plane of symmetry, so curvatures are clamped to
        1,000 divided by the shortest semi-axis.

        Args:
            points: Surface points in the unit of the semi-axes, shape (..., 3).

        Returns:
            Matrices in the inverse of that unit, shape (..., 3, 3).
        """
        return self._curvature(finite("points", points, 3, batch=True))

    def _curvature(self, at: Array) -> Array:
        gradient = self._implicit(at)[1]
        steepness, normal = np.linalg.norm(gradient, axis=-1)[..., None, None], unit(gradient)
        flat = np.eye(3) - normal[..., :, None] * normal[..., None, :]
        hessian = implicit_hessian(at / self.axes, 2 / self.e, 2 / self.n) / np.outer(
            self.axes, self.axes
        )
        try:
            values, vectors = np.linalg.eigh(flat @ hessian @ flat / np.maximum(steepness, 1e-300))
        except np.linalg.LinAlgError:
            raise InvalidValueError(
                "a point is at the shape's centre or vastly far from it. Give one near its surface."
            ) from None
        values = values.clip(0, MAX_CURVATURE / self.axes.min())
        return np.asarray(
            flat @ vectors * values[..., None, :] @ np.swapaxes(vectors, -1, -2) @ flat
        )

    def forms(self, u: ArrayLike, v: ArrayLike) -> tuple[Array, Array, Array]:
        """Computes Montana's metric, curvature and torsion forms (eqs 3.29–3.31, corrected).

        They are in the frame x = f_u / |f_u|, y = n × x. The coordinates u and v are singular on
        the planes of symmetry, so there the forms are evaluated one nanoradian away.

        Args:
            u: Longitude in radians, of any shape.
            v: Latitude in radians, of a shape that broadcasts with `u`.

        Returns:
            The metric M and the curvature K, each of shape (..., 2, 2), and the torsion T, shape
            (..., 2).
        """
        u, v = (
            np.where(np.abs(np.sin(2 * t)) < 1e-9, t - 1e-9 * np.sign(np.sin(t) + 0.5), t)
            for t in same_shape(u=u, v=v)
        )
        point, normal, ratio_u, ratio_v = self.point(u, v), self.normal(u, v), np.tan(u), np.tan(v)
        f_u = point * self.e * np.stack([-ratio_u, 1 / ratio_u, 0 * u], axis=-1)
        f_v = point * self.n * np.stack([-ratio_v, -ratio_v, 1 / ratio_v], axis=-1)
        tangents, curvature, torsion = contact_forms(self.curvature(point), normal, np.eye(3)[2])
        return tangents @ np.stack([f_u, f_v], axis=-1), curvature, torsion

    def nearest(self, points: ArrayLike, start: ArrayLike | None = None) -> tuple[Array, Array]:
        """Finds the closest surface point to each outside point, by Newton's method.

        Args:
            points: Points outside the shape, in the unit of the semi-axes, shape (..., 3).
            start: Initial guesses in the same unit, shape (..., 3). The default is `points`.

        Returns:
            The surface points and their outward unit normals, each of shape (..., 3).
        """
        targets = finite("points", points, 3, batch=True)
        rays = targets if start is None else finite("start", start, 3, batch=True)
        if rays.shape != targets.shape:
            targets, rays = same_shape(points=targets, start=rays)
        closest, normal = self._along(rays)
        for count in range(60):
            offset = targets - closest
            height = (offset * normal).sum(axis=-1, keepdims=True)
            stiffness = np.eye(3) + np.maximum(height, 0)[..., None] * self._curvature(closest)
            step = np.linalg.solve(stiffness, (offset - height * normal)[..., None])[..., 0]
            size = np.linalg.norm(step, axis=-1, keepdims=True) / self.axes.min()
            # A shrinking limit on the step stops it from oscillating across a ridge.
            closest, normal = self._along(
                closest + step / np.maximum(size / (0.4 * 0.85**count), 1)
            )
            if size.max(initial=0) < 1e-5:
                break
        return closest, normal

    def inertia(self, mass: float = 1.0) -> Array:
        """Computes the exact principal moments of inertia, for a uniform density.

        Args:
            mass: Mass in kilograms.

        Returns:
            Moments about x, y and z in kilograms times the semi-axes' unit squared, shape (3,).
        """
        e, n, beta = self.e, self.n, special.beta
        scale = 2 * self.a * self.b * self.c * e * n * not_negative("mass", mass) / self.volume
        across = beta(3 * e / 2, e / 2) * beta(n / 2, 2 * n + 1) / 4
        spread = (
            scale * self.axes**2 * (across, across, beta(e / 2, e / 2) * beta(3 * n / 2, n + 1) / 2)
        )
        return np.asarray(spread.sum() - spread)

    def mesh(self, subdivisions: int = 3, inset: float = 0.0) -> "Trimesh":
        """Builds a closed triangle mesh of the surface.

        Args:
            subdivisions: From 0 to 7. The mesh has 10 × 4^subdivisions + 2 vertices.
            inset: Depth of the vertices under the surface, in the unit of the semi-axes.

        Returns:
            A trimesh mesh with vertex normals.
        """
        from trimesh import Trimesh
        from trimesh.creation import icosphere

        sphere, inset = (
            icosphere(whole_number("subdivisions", subdivisions, 0, 7)),
            number("inset", inset),
        )
        points, normals = self.along(sphere.vertices * self.axes)
        return Trimesh(
            points - inset * normals, sphere.faces, vertex_normals=normals, process=False
        )

    def placed(
        self, position: ArrayLike, quaternion: ArrayLike = (0, 0, 0, 1)
    ) -> "PlacedSuperellipsoid":
        """Gives this shape a pose.

        Args:
            position: The centre, in the unit of the semi-axes, shape (3,).
            quaternion: The orientation as dimensionless x, y, z, w, shape (4,).

        Returns:
            A copy of the shape at that pose.
        """
        from thenar.contact.placed import PlacedSuperellipsoid  # it subclasses this class

        turn = tuple(unit_quaternion("quaternion", quaternion).tolist())
        pose = vector(finite("position", position, 3)), turn
        return PlacedSuperellipsoid(self.a, self.b, self.c, self.e, self.n, *pose)

    @staticmethod
    def preset(name: str) -> "Superellipsoid":
        """Returns one of the thesis's measured fingertips, in metres.

        Args:
            name: "index", "middle" or "thumb" for a man's (table 2.1), or the same after "female-"
                for a woman's (table 2.2).
        """
        require_choice("fingertip", name, PRESETS_MM)
        a, b, c, e, n = PRESETS_MM[name]
        return Superellipsoid(a / 1000, b / 1000, c / 1000, e, n)

    @staticmethod
    def fit(points: ArrayLike) -> "PlacedSuperellipsoid":
        """Fits a superellipsoid to a scan, which may be a partial view and have outliers.

        Args:
            points: At least 30 distinct points in any unit of length, shape (n, 3).

        Returns:
            The fitted shape and its pose, in the points' unit and frame.

        Raises:
            ThenarError: There are too few points, or they lie in one plane.
        """
        from thenar.contact.fitting import fit_parameters

        axes, exponents, position, quaternion = fit_parameters(points)
        return Superellipsoid(*axes.tolist(), *exponents.tolist()).placed(position, quaternion)

    def _along(self, directions: Array) -> tuple[Array, Array]:
        value, gradient = self._implicit(directions)
        return directions / np.maximum(value, 1e-300)[..., None], unit(gradient)

    def _implicit(self, points: Array) -> tuple[Array, Array]:
        value, gradient = implicit_function(points / self.axes, 2 / self.e, 2 / self.n)
        return value, gradient / self.axes

    @staticmethod
    def _product(u: ArrayLike, v: ArrayLike, e: float, n: float) -> Array:
        u, v = same_shape(u=u, v=v)
        ring = _power(np.cos(v), n)
        return np.stack(
            [ring * _power(np.cos(u), e), ring * _power(np.sin(u), e), _power(np.sin(v), n)], -1
        )


def contact_forms(curvature: Array, normal: Array, pole: Array) -> tuple[Array, Array, Array]:
    """The tangents x ∥ pole × n and y = n × x as rows (..., 2, 3), and K and T in that frame."""
    east = np.cross(pole, normal)
    tangents = np.stack([unit(east), np.cross(normal, unit(east))], axis=-2)
    form = tangents @ curvature @ np.swapaxes(tangents, -1, -2)
    # A step turns the normal by K, and x follows it round the pole.
    steepness = (normal @ pole) / np.maximum(np.linalg.norm(east, axis=-1), 1e-300)
    return tangents, form, steepness[..., None] * form[..., 0, :]
