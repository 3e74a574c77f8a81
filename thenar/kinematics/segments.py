"""Distance between line segments, for collision checks between capsules."""

import numpy as np

from thenar.core.arrays import Array


def segment_distance(start_a: Array, end_a: Array, start_b: Array, end_b: Array) -> Array:
    """Returns the least distance between segments with ends (..., 3). A length may be zero."""

    def dot(left: Array, right: Array) -> Array:
        return np.asarray(np.einsum("...i,...i->...", left, right))

    a, b, apart = end_a - start_a, end_b - start_b, start_a - start_b
    aa, bb, ab = dot(a, a) + 1e-18, dot(b, b) + 1e-18, dot(a, b)
    a_apart, b_apart = dot(a, apart), dot(b, apart)
    s = np.clip((ab * b_apart - bb * a_apart) / np.maximum(aa * bb - ab**2, 1e-30), 0, 1)
    t = np.clip((ab * s + b_apart) / bb, 0, 1)
    s = np.clip((ab * t - a_apart) / aa, 0, 1)
    gap = apart + s[..., None] * a - t[..., None] * b
    return np.sqrt(dot(gap, gap))
