"""Array types, checks for array arguments, and small vector helpers."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thenar.core.errors import InvalidValueError

Array = NDArray[np.float64]
Action = NDArray[np.float32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Image = NDArray[np.uint8]
Vector = tuple[float, float, float]

_NEXT = np.array([1, 2, 0])


def finite(name: str, value: ArrayLike, *shape: int, batch: bool = False) -> Array:
    """Return `value` as finite floats of `shape`, after any leading dimensions if `batch`."""
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidValueError(f"{name} must be numbers, not {value!r:.80}") from error
    if value is None:
        raise InvalidValueError(f"{name} must be numbers, not None")
    if (array.shape[array.ndim - len(shape) :] if batch else array.shape) != shape:
        wanted = f"(..., {', '.join(map(str, shape))})" if batch else str(shape)
        raise InvalidValueError(f"{name} has shape {array.shape}, and needs {wanted}")
    if not np.isfinite(array).all():
        raise InvalidValueError(f"{name} contains NaN or infinity")
    return array


def non_negative_array(name: str, value: ArrayLike, *shape: int, batch: bool = False) -> Array:
    """Checks `value` as `finite` does, and also refuses negative numbers."""
    array = finite(name, value, *shape, batch=batch)
    if (array < 0).any():
        raise InvalidValueError(f"{name} has {array.min():g}, and cannot be negative")
    return array


def batch_of(name: str, value: ArrayLike, *shape: int) -> Array:
    """Checks `value` as `finite` does, and returns shape (n, *shape). One item gives n = 1."""
    return finite(name, value, *shape, batch=True).reshape(-1, *shape)


def same_shape(**arrays: ArrayLike) -> tuple[Array, ...]:
    """Checks that the named arrays are finite, and broadcasts them against each other."""
    checked = {name: finite(name, value, batch=True) for name, value in arrays.items()}
    try:
        return np.broadcast_arrays(*checked.values())
    except ValueError as error:
        shapes = " and ".join(str(array.shape) for array in checked.values())
        raise InvalidValueError(f"{' and '.join(arrays)} differ in shape: {shapes}") from error


def unit_quaternion(name: str, value: ArrayLike) -> Array:
    """Checks a quaternion (x, y, z, w), and normalises it."""
    quaternion = finite(name, value, 4)
    if not (length := math.hypot(*quaternion.tolist())):
        raise InvalidValueError(f"{name} is all zeros. With no turn it is (0, 0, 0, 1).")
    return quaternion / length


def vector(value: ArrayLike) -> Vector:
    """Converts three numbers to a tuple, which a frozen dataclass can hash."""
    x, y, z = np.asarray(value, dtype=np.float64).tolist()
    return x, y, z


def clip(values: Array, low: Array | float, high: Array | float) -> Array:
    """Does what `np.clip` does, three times as fast on small arrays."""
    return np.minimum(np.maximum(values, low), high)


def cross(a: Array, b: Array) -> Array:
    """Does what `np.cross` does, five times as fast on small arrays."""
    return (a * b.take(_NEXT, -1) - a.take(_NEXT, -1) * b).take(_NEXT, -1)


def unit(vectors: Array) -> Array:
    """Scale vectors along the last axis to length one; zero stays zero."""
    length: Array = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.maximum(length, 1e-300)
