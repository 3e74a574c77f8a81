"""Whether a set of frictional contacts holds an object, and how well."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull, QhullError

from thenar.core.arrays import Array, finite, sizes, unit
from thenar.core.checks import positive
from thenar.core.errors import InvalidValueError

CONE_EDGES = 8


def ferrari_canny(
    points: ArrayLike,
    normals: ArrayLike,
    friction: ArrayLike,
    radius: float,
    patch: ArrayLike = 0.0,
) -> float:
    """The largest disturbance in any direction that one newton of normal force, in all, resists.

    This is the L1 measure of Ferrari and Canny (1992), with each friction cone a pyramid inside
    it. It is above zero exactly when the grasp has force closure.

    Args:
        points: (n, 3) contacts, from the object's centre of mass.
        normals: (n, 3), into the object.
        friction: Each contact's coefficient, or one for all.
        radius: The length that torques are divided by, to compare them with forces.
        patch: For soft contacts, the twisting torque for each newton, in the unit of `radius`.
    """
    at, inward = _vectors("points", points), unit(_vectors("normals", normals))
    if inward.shape != at.shape:
        raise InvalidValueError(f"normals needs a direction for each of the {len(at)} points")
    radius = positive("radius", radius)
    grip, twist = _for_each("friction", friction, len(at)), _for_each("patch", patch, len(at))
    if len(at) < 2:
        return 0.0
    forces = inward[:, None] + grip * _around(inward)
    wrenches = np.concatenate([forces, np.cross(at[:, None], forces) / radius], axis=-1)
    pushes = np.concatenate([inward, np.cross(at, inward) / radius], axis=-1)[:, None]
    twists = twist * np.concatenate([0 * inward, inward / radius], axis=-1)[:, None]
    extremes = np.concatenate([wrenches, pushes + twists, pushes - twists], axis=1).reshape(-1, 6)
    if np.linalg.matrix_rank(extremes - extremes[0], tol=1e-7) < 6:
        return 0.0
    try:
        planes = ConvexHull(extremes).equations
    except QhullError:  # many of the wrenches are coplanar, which a joggle cures
        planes = ConvexHull(extremes, qhull_options="QJ").equations
    margin = float(-planes[:, -1].max())
    return margin if margin > 1e-7 else 0.0


def _vectors(name: str, value: ArrayLike) -> Array:
    array = finite(name, value, batch=True)
    if array.size % 3 or (array.size and array.ndim > 1 and array.shape[-1] != 3):
        raise InvalidValueError(f"{name} has shape {array.shape}, and needs (n, 3)")
    return array.reshape(-1, 3)


def _for_each(name: str, value: ArrayLike, count: int) -> Array:
    """(count, 1, 1)."""
    array = sizes(name, value, batch=True).ravel()
    if len(array) not in (1, count):
        raise InvalidValueError(f"{name} has {len(array)} values, and needs 1 or {count}")
    return np.broadcast_to(array, count)[:, None, None]


def _around(normals: Array) -> Array:
    """(n, edges, 3) unit vectors across each normal."""
    first = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=-1)]))
    angles = np.linspace(0, 2 * np.pi, CONE_EDGES, endpoint=False)[:, None]
    second = np.cross(normals, first)
    return np.asarray(np.cos(angles) * first[:, None] + np.sin(angles) * second[:, None])
