"""Superellipsoids, the shape of a fingertip: Chaudhury (2017), section 2.4."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.spatial.transform import Rotation

from thenar.contact.implicit_function import implicit_function, implicit_hessian
from thenar.core.arrays import Array, Vector, finite, same_shape, unit, unit_quaternion, vector
from thenar.core.checks import not_negative, number, positive, store, whole
from thenar.core.errors import InvalidValueError, require_choice

if TYPE_CHECKING:
    from trimesh import Trimesh

MAX_CURVATURE = 1000.0
"""A curvature is clamped to this over the shortest semi-axis."""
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
    """Semi-axes `a`, `b` and `c`, with exponent `e` around the z axis and `n` along it.

    Exponents of 1 give an ellipsoid and smaller ones a squarer shape. Below 2 it is convex.
    """

    a: float
    b: float
    c: float
    e: float
    n: float

    def __post_init__(self) -> None:
        store(self, **{k: positive(f"the semi-axis {k}", getattr(self, k)) for k in "abc"})
        store(self, **{k: number(f"the exponent {k}", getattr(self, k)) for k in "en"})
        if not (0 < self.e < 2 and 0 < self.n < 2):
            raise InvalidValueError(f"exponents must be between 0 and 2, not {self.e, self.n}")

    @cached_property
    def axes(self) -> Array:
        return np.array([self.a, self.b, self.c], dtype=np.float64)

    @property
    def volume(self) -> float:
        """The closed form, in the cube of the semi-axes' unit."""
        e, n, gamma = self.e, self.n, math.gamma
        section = 4 * gamma(1 + e / 2) ** 2 / gamma(1 + e)
        height = 2 * gamma(1 + n / 2) * gamma(1 + n) / gamma(1 + 3 * n / 2)
        return self.a * self.b * self.c * section * height

    def point(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Eqs 2.20–2.22, with sin v in the last: the point at longitude `u` and latitude `v`."""
        return self._product(u, v, self.e, self.n) * (self.a, self.b, self.c)

    def normal(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Eq 3.27, corrected: the outward unit normal at longitude `u` and latitude `v`."""
        return unit(self._product(u, v, 2 - self.e, 2 - self.n) / (self.a, self.b, self.c))

    def inside_outside(self, points: ArrayLike) -> Array:
        """Eq 2.23, with exponents 2/e and 2/n: under 1 inside, 1 on the surface, over 1 outside."""
        with np.errstate(over="ignore"):
            return np.asarray(
                self._implicit(finite("points", points, 3, batch=True))[0] ** (2 / self.n)
            )

    def along(self, directions: ArrayLike) -> tuple[Array, Array]:
        """The surface points on rays (..., 3) from the centre, and the normals there."""
        return self._along(finite("directions", directions, 3, batch=True))

    def support(self, directions: ArrayLike) -> Array:
        """The point that is furthest along each direction (..., 3): the dual norm's gradient."""
        scaled = finite("directions", directions, 3, batch=True) * self.axes
        return np.asarray(
            self.axes * implicit_function(scaled, 2 / (2 - self.e), 2 / (2 - self.n))[1]
        )

    def curvature(self, points: ArrayLike) -> Array:
        """The shape operator (..., 3, 3) at surface points: how the normal turns for a step.

        Its eigenvalues are zero, along the normal, and the two principal curvatures. An exponent
        over 1 makes one unbounded on a plane of symmetry; see `MAX_CURVATURE`.
        """
        return self._curvature(finite("points", points, 3, batch=True))

    def _curvature(self, at: Array) -> Array:
        slope = self._implicit(at)[1]
        steepness, normal = np.linalg.norm(slope, axis=-1)[..., None, None], unit(slope)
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
        """Eqs 3.29–3.31, corrected: the metric M, curvature K (..., 2, 2) and torsion T (..., 2).

        They are in the frame x = f_u / |f_u|, y = n × x. These coordinates are singular on the
        planes of symmetry, so the forms there are those a nanoradian aside.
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
        """The surface points nearest to points outside, and their normals. Newton's method."""
        targets = finite("points", points, 3, batch=True)
        rays = targets if start is None else finite("start", start, 3, batch=True)
        if rays.shape != targets.shape:
            targets, rays = same_shape(points=targets, start=rays)
        found, normal = self._along(rays)
        for count in range(60):
            offset = targets - found
            height = (offset * normal).sum(axis=-1, keepdims=True)
            stiffness = np.eye(3) + np.maximum(height, 0)[..., None] * self._curvature(found)
            step = np.linalg.solve(stiffness, (offset - height * normal)[..., None])[..., 0]
            size = np.linalg.norm(step, axis=-1, keepdims=True) / self.axes.min()
            # A shrinking limit on the step ends the hopping across a ridge.
            found, normal = self._along(found + step / np.maximum(size / (0.4 * 0.85**count), 1))
            if size.max(initial=0) < 1e-5:
                break
        return found, normal

    def inertia(self, mass: float = 1.0) -> Array:
        """The closed form for the moments (3,) about its own axes, if it is uniform."""
        e, n, beta = self.e, self.n, special.beta
        scale = 2 * self.a * self.b * self.c * e * n * not_negative("mass", mass) / self.volume
        across = beta(3 * e / 2, e / 2) * beta(n / 2, 2 * n + 1) / 4
        spread = (
            scale * self.axes**2 * (across, across, beta(e / 2, e / 2) * beta(3 * n / 2, n + 1) / 2)
        )
        return np.asarray(spread.sum() - spread)

    def mesh(self, subdivisions: int = 3, inset: float = 0.0) -> "Trimesh":
        """A closed mesh of 10 × 4^subdivisions + 2 vertices, `inset` under the surface."""
        from trimesh import Trimesh
        from trimesh.creation import icosphere

        sphere, inset = icosphere(whole("subdivisions", subdivisions, 0, 7)), number("inset", inset)
        points, normals = self.along(sphere.vertices * self.axes)
        return Trimesh(
            points - inset * normals, sphere.faces, vertex_normals=normals, process=False
        )

    def placed(
        self, position: ArrayLike, quaternion: ArrayLike = (0, 0, 0, 1)
    ) -> "PlacedSuperellipsoid":
        """This shape at `position` (3,), in its semi-axes' unit, turned by x, y, z, w (4,)."""
        turn = tuple(unit_quaternion("quaternion", quaternion).tolist())
        pose = vector(finite("position", position, 3)), turn
        return PlacedSuperellipsoid(self.a, self.b, self.c, self.e, self.n, *pose)

    @staticmethod
    def preset(name: str) -> "Superellipsoid":
        """A fingertip of `PRESETS_MM`, in metres."""
        require_choice("fingertip", name, PRESETS_MM)
        a, b, c, e, n = PRESETS_MM[name]
        return Superellipsoid(a / 1000, b / 1000, c / 1000, e, n)

    @staticmethod
    def fit(points: ArrayLike) -> "PlacedSuperellipsoid":
        """The one that passes through points (n, 3), which may be a partial view with outliers."""
        from thenar.contact.fitting import fit_parameters

        axes, exponents, position, quaternion = fit_parameters(points)
        return Superellipsoid(*axes.tolist(), *exponents.tolist()).placed(position, quaternion)

    def _along(self, directions: Array) -> tuple[Array, Array]:
        value, slope = self._implicit(directions)
        return directions / np.maximum(value, 1e-300)[..., None], unit(slope)

    def _implicit(self, points: Array) -> tuple[Array, Array]:
        value, slope = implicit_function(points / self.axes, 2 / self.e, 2 / self.n)
        return value, slope / self.axes

    @staticmethod
    def _product(u: ArrayLike, v: ArrayLike, e: float, n: float) -> Array:
        u, v = same_shape(u=u, v=v)
        ring = _power(np.cos(v), n)
        return np.stack(
            [ring * _power(np.cos(u), e), ring * _power(np.sin(u), e), _power(np.sin(v), n)], -1
        )


@dataclass(frozen=True)
class PlacedSuperellipsoid(Superellipsoid):
    """One with a pose. The inherited methods stay in its own frame."""

    position: Vector = (0.0, 0.0, 0.0)
    quaternion: tuple[float, ...] = (0.0, 0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        unit_quaternion("quaternion", self.quaternion)
        turn = tuple(finite("quaternion", self.quaternion, 4).tolist())
        store(self, position=vector(finite("position", self.position, 3)), quaternion=turn)

    @cached_property
    def rotation(self) -> Array:
        """Its axes, as columns."""
        return np.asarray(Rotation.from_quat(self.quaternion).as_matrix())

    def to_local(self, points: ArrayLike) -> Array:
        return np.asarray((finite("points", points, 3, batch=True) - self.position) @ self.rotation)

    def distances(self, points: ArrayLike) -> Array:
        """The terms of eq 2.27: how far outside the surface points are, to first order."""
        value, slope = self._implicit(self.to_local(points))
        return np.asarray(
            (value - 1) / np.maximum(np.linalg.norm(slope, axis=-1), 1 / self.axes.max())
        )


def contact_forms(curvature: Array, normal: Array, pole: Array) -> tuple[Array, Array, Array]:
    """The tangents x ∥ pole × n and y = n × x as rows (..., 2, 3), and K and T in that frame."""
    east = np.cross(pole, normal)
    tangents = np.stack([unit(east), np.cross(normal, unit(east))], axis=-2)
    form = tangents @ curvature @ np.swapaxes(tangents, -1, -2)
    # A step turns the normal by K, and x follows it round the pole.
    steepness = (normal @ pole) / np.maximum(np.linalg.norm(east, axis=-1), 1e-300)
    return tangents, form, steepness[..., None] * form[..., 0, :]
