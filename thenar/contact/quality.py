"""Force closure and grasp quality of a set of frictional contacts."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull, QhullError

from thenar.core.arrays import Array, finite, non_negative_array, unit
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
    """Computes the L1 grasp quality of Ferrari and Canny (1992).

    This is the largest disturbance that the grasp resists in every direction, with a total normal
    force of one newton. Each friction cone is approximated by an inscribed pyramid.

    Args:
        points: Contact points relative to the centre of mass, in the unit of `radius`, shape
            (n, 3).
        normals: Dimensionless contact normals, pointing into the object, shape (n, 3).
        friction: Friction coefficient of each contact, shape (n,), or one for all.
        radius: Length that torques are divided by to compare them with forces, usually in metres.
        patch: For soft contacts, the torsional friction torque per newton, in the unit of `radius`.
            Shape (n,), or one for all.

    Returns:
        The quality, which is above zero exactly when the grasp has force closure.
    """
    at, inward = _vectors("points", points), unit(_vectors("normals", normals))
    if inward.shape != at.shape:
        raise InvalidValueError(f"normals needs a direction for each of the {len(at)} points")
    radius = positive("radius", radius)
    coefficient, torsion = (
        _for_each("friction", friction, len(at)),
        _for_each("patch", patch, len(at)),
    )
    if len(at) < 2:
        return 0.0
    forces = inward[:, None] + coefficient * _around(inward)
    wrenches = np.concatenate([forces, np.cross(at[:, None], forces) / radius], axis=-1)
    normal_wrenches = np.concatenate([inward, np.cross(at, inward) / radius], axis=-1)[:, None]
    torsion_wrenches = torsion * np.concatenate([0 * inward, inward / radius], axis=-1)[:, None]
    extremes = np.concatenate(
        [wrenches, normal_wrenches + torsion_wrenches, normal_wrenches - torsion_wrenches], axis=1
    ).reshape(-1, 6)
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
    """Broadcasts one value, or one for each contact, to shape (count, 1, 1)."""
    array = non_negative_array(name, value, batch=True).ravel()
    if len(array) not in (1, count):
        raise InvalidValueError(f"{name} has {len(array)} values, and needs 1 or {count}")
    return np.broadcast_to(array, count)[:, None, None]


def _around(normals: Array) -> Array:
    """Returns evenly spaced unit tangents (n, edges, 3) around each normal."""
    first = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=-1)]))
    angles = np.linspace(0, 2 * np.pi, CONE_EDGES, endpoint=False)[:, None]
    second = np.cross(normals, first)
    return np.asarray(np.cos(angles) * first[:, None] + np.sin(angles) * second[:, None])
