"""The nested norm ‖(‖(x, y)‖_p, z)‖_q, whose unit ball is a superellipsoid with p = 2/e, q = 2/n.

It is eq 2.23 to the power n/2, which grows like a distance and neither overflows nor underflows.
Exponents may be arrays, so that many shapes are evaluated at once.
"""

import numpy as np

from thenar.core.arrays import Array

_TINY = 1e-12


def implicit_function(points: Array, p: Array | float, q: Array | float) -> tuple[Array, Array]:
    """The value (...) and the gradient (..., 3) at points (..., 3)."""
    ring, by_x, by_y = _norm(points[..., 0], points[..., 1], p)
    value, by_ring, by_z = _norm(ring, points[..., 2], q)
    return value, np.stack([by_ring * by_x, by_ring * by_y, by_z], axis=-1)


def implicit_hessian(points: Array, p: float, q: float) -> Array:
    """Returns the Hessian (..., 3, 3).

    It is large but finite where the true one diverges, on the planes of symmetry.
    """
    x, y, z = np.moveaxis(np.where(np.abs(points) < _TINY, _TINY, points), -1, 0)
    ring, by_x, by_y = _norm(x, y, p)
    value, by_ring, _ = _norm(ring, z, q)
    # A norm of two numbers is straight along its own ray, so each Hessian has rank one.
    around = np.stack([y, -x, 0 * x], axis=-1) / ring[..., None]
    over = np.stack([z * by_x, z * by_y, -ring], axis=-1) / value[..., None]
    inner = by_ring * (p - 1) * np.abs(x * y / ring**2) ** (p - 2) / ring
    outer = (q - 1) * np.abs(ring * z / value**2) ** (q - 2) / value
    terms = (
        w[..., None, None] * t[..., :, None] * t[..., None, :]
        for w, t in ((inner, around), (outer, over))
    )
    return np.asarray(sum(terms))


def _norm(first: Array, second: Array, p: Array | float) -> tuple[Array, Array, Array]:
    """Returns the p-norm of two numbers, and its derivative with respect to each."""
    a, b = np.abs(first), np.abs(second)
    larger = np.maximum(np.maximum(a, b), 1e-300)
    length = larger * ((a / larger) ** p + (b / larger) ** p) ** (1 / p)
    safe = np.maximum(length, 1e-300)
    return length, np.sign(first) * (a / safe) ** (p - 1), np.sign(second) * (b / safe) ** (p - 1)
