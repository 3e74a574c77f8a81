"""Projects an unreachable pose back along a line until it is reachable."""

from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array, Mask

_STEPS = np.linspace(0.0, 1.0, 33)
_NEAR, _TINY, _ROUNDS = 5e-4, 1e-300, 30
_FEW = 2
"""With this many poses or fewer, the scalar code is faster than the batched."""


def pull_back(
    pose: Array, anchor: Array, reachable: Callable[[Array], Mask], rounds: int = 2
) -> Array:
    """Returns the last reachable point on the line from a reachable `anchor` to one `pose`.

    Each round is one batched call of `reachable`, and narrows the boundary 32 times.
    """
    if reachable(pose):
        return pose
    inside, outside = anchor, pose
    for _ in range(rounds):
        line = inside + _STEPS[:, None] * (outside - inside)
        within = reachable(line)
        within[0], within[-1] = True, False
        first_out = int(np.argmin(within))
        inside, outside = line[first_out - 1], line[first_out]
    return inside


def shrink(pose: list[float], load: Callable[[list[float]], float]) -> list[float]:
    """Scales `pose` towards the origin until its `load` is between 0.999 and 1.

    A pose whose load is at most 1 is returned as it is. The load is 0 at the origin and roughly
    linear in the scale, so the secant method converges in a few steps. A step that leaves the
    bracket is replaced by bisection.
    """
    scale, ratio = 1.0, load(pose)
    if ratio <= 1 + 1e-9:
        return pose
    inside, outside, last_scale, last_ratio = 0.0, 1.0, 0.0, 0.0
    for _ in range(_ROUNDS):
        guess = scale + (scale - last_scale) * (1 - _NEAR - ratio) / (ratio - last_ratio + _TINY)
        last_scale, last_ratio = scale, ratio
        scale = guess if inside < guess < outside else (inside + outside) / 2
        ratio = load(scaled := [scale * value for value in pose])
        if ratio > 1:
            outside = scale
        elif ratio < 1 - 2 * _NEAR:
            inside = scale
        else:
            return scaled
    return [inside * value for value in pose]


def shrink_batch(
    poses: Array, loads: Callable[[Array], Array], load: Callable[[list[float]], float]
) -> Array:
    """Applies `shrink` to poses (n, k). `loads` is the batched form of `load`."""
    ratio = loads(poses)
    rows = np.flatnonzero(ratio > 1 + 1e-9)
    result, ratio, scale = poses.copy(), ratio[rows], np.ones(len(rows))
    inside, outside, last_scale, last_ratio = 0 * scale, scale, 0 * scale, 0 * scale
    for _ in range(_ROUNDS):
        if len(rows) <= _FEW:
            break
        guess = scale + (scale - last_scale) * (1 - _NEAR - ratio) / (ratio - last_ratio + _TINY)
        last_scale, last_ratio = scale, ratio
        scale = np.where((inside < guess) & (guess < outside), guess, (inside + outside) / 2)
        result[rows] = scaled = scale[:, None] * poses[rows]
        over = (ratio := loads(scaled)) > 1
        bounds = np.where(over, inside, scale), np.where(over, scale, outside)
        left = over | (ratio < 1 - 2 * _NEAR)
        kept = np.array([*bounds, scale, ratio, last_scale, last_ratio])[:, left]
        rows, (inside, outside, scale, ratio, last_scale, last_ratio) = rows[left], kept
    for row in rows:
        result[row] = shrink(poses[row].tolist(), load)
    return result
