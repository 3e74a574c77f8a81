"""Fitting a superellipsoid to points.

The thesis minimises eq 2.24 from one start. That follows outliers and often stops on the wrong
axis, so this minimises a Cauchy loss of eq 2.27's distances from many starts.
"""

from itertools import product

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from thenar.contact.implicit_function import implicit_function
from thenar.core.arrays import Array, finite
from thenar.core.errors import InvalidValueError
from thenar.kinematics.least_squares import solve_batch

MIN_POINTS = 30
SEARCH_POINTS, POLISH_POINTS = 250, 5000
EXPONENTS = (0.1, 1.9)
SHRINK = 0.02
"""Weight of a small penalty on size, which constrains the sides that a partial scan misses."""
# Semi-axes, exponents, centre and rotation vector, for a cloud scaled to a radius of one.
_LOW = np.array([0.02] * 3 + [EXPONENTS[0]] * 2 + [-2.0] * 3 + [-7.0] * 3)
_HIGH = np.array([2.0] * 3 + [EXPONENTS[1]] * 2 + [2.0] * 3 + [7.0] * 3)


def fit_parameters(points: ArrayLike) -> tuple[Array, Array, Array, Array]:
    """Fits points (n, 3). Returns the semi-axes with a ≥ b, exponents, centre and quaternion."""
    cloud = np.unique(finite("points", points, 3, batch=True).reshape(-1, 3), axis=0)
    if len(cloud) < MIN_POINTS:
        raise InvalidValueError(f"a fit needs {MIN_POINTS} different points, and has {len(cloud)}")
    cloud = np.random.default_rng(0).permutation(cloud)[:POLISH_POINTS]
    spacing = KDTree(cloud).query(cloud, 6)[0][:, -1]
    dense = cloud[spacing <= 2 * np.median(spacing)]
    middle = dense.mean(axis=0)
    radius = np.quantile(np.linalg.norm(dense - middle, axis=1), 0.98)
    cloud, dense = (cloud - middle) / radius, (dense - middle) / radius
    if np.linalg.svd(dense, compute_uv=False)[-1] < 1e-3 * len(dense) ** 0.5:
        raise InvalidValueError("the points lie in one plane, and a fit needs a curved surface")

    subset, fits = dense[:SEARCH_POINTS], _starts(dense)
    for scale, kept in ((0.1, 10), (0.03, 3)):
        fits, costs = solve_batch(lambda x, s=scale: _robust(x, subset, s), fits, _LOW, _HIGH, 20)  # type: ignore[misc]
        fits = fits[np.argsort(costs)[:kept]]
    noise = max(1.5 * min(np.median(np.abs(_distances(x, subset))) for x in fits), 1e-4)
    polished = [
        scipy.optimize.least_squares(
            _robust, x, bounds=(_LOW, _HIGH), args=(cloud, 3 * noise), max_nfev=40
        )
        for x in fits
    ]
    best = min(polished, key=lambda result: result.cost).x
    rotation = Rotation.from_rotvec(best[8:])
    if best[0] < best[1]:
        best[:2], rotation = best[1::-1].copy(), rotation * Rotation.from_euler("z", np.pi / 2)
    return radius * best[:3], best[3:5], middle + radius * best[5:8], rotation.as_quat()


def _starts(points: Array) -> Array:
    """Returns initial guesses, with each principal axis in turn as z.

    Each is also tried rotated by 45°, and with its centre shifted either way along the thinnest
    axis.
    """
    axes = np.linalg.svd(points, full_matrices=False)[2].T
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    eighths = Rotation.from_rotvec(
        np.pi / 4 * np.vstack([np.zeros(3), np.eye(3)[[0, 2]]])
    ).as_matrix()
    starts = []
    for eighth, shift, back in product(eighths, range(3), (0, -1, 1)):
        frame = np.roll(axes @ eighth, shift, axis=1)
        centre = back * 1.2 * (points @ axes[:, 2]).std() * axes[:, 2]
        sizes = np.quantile(np.abs((points - centre) @ frame), 0.97, axis=0)
        starts.append([*sizes, 0.8, 0.7, *centre, *Rotation.from_matrix(frame).as_rotvec()])
    return np.array(starts)


def _distances(parameters: Array, points: Array) -> Array:
    """Returns first-order surface distances (..., points) for parameters (..., 11)."""
    rotations = Rotation.from_rotvec(parameters[..., 8:].reshape(-1, 3)).as_matrix()
    axes = parameters[..., None, :3]
    local = (points - parameters[..., None, 5:8]) @ rotations.reshape(*parameters.shape[:-1], 3, 3)
    value, gradient = implicit_function(
        local / axes, 2 / parameters[..., 3:4], 2 / parameters[..., 4:5]
    )
    return np.asarray((value - 1) / np.maximum(np.linalg.norm(gradient / axes, axis=-1), 1e-9))


def _robust(parameters: Array, points: Array, scale: float) -> Array:
    """Returns residuals whose squares sum to the Cauchy loss plus the size penalty."""
    ratios = _distances(parameters, points) / scale
    penalty = (SHRINK * len(points)) ** 0.5 * parameters[..., :3]
    return np.concatenate([np.sign(ratios) * np.sqrt(np.log1p(ratios**2)), penalty], axis=-1)
