"""Pulling a pose that is out of reach back along a line until it is within reach."""

from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array, Mask

_STEPS = np.linspace(0.0, 1.0, 33)
_NEAR, _TINY, _ROUNDS = 5e-4, 1e-300, 30
_FEW = 2
"""So many poses take less time one by one."""


def pull_back(
    pose: Array, anchor: Array, reachable: Callable[[Array], Mask], rounds: int = 2
) -> Array:
    """The last reachable point on the line from the reachable `anchor` to one `pose`.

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
    """`pose`, scaled down if need be until its `load` is within a thousandth under 1.

    The load is 0 at the origin and grows about in proportion, so a few secants find the place. One
    that leaves the shares that are known to be inside and outside gives way to their middle.
    """
    share, found = 1.0, load(pose)
    if found <= 1 + 1e-9:
        return pose
    inside, outside, last_share, last_found = 0.0, 1.0, 0.0, 0.0
    for _ in range(_ROUNDS):
        guess = share + (share - last_share) * (1 - _NEAR - found) / (found - last_found + _TINY)
        last_share, last_found = share, found
        share = guess if inside < guess < outside else (inside + outside) / 2
        found = load(scaled := [share * value for value in pose])
        if found > 1:
            outside = share
        elif found < 1 - 2 * _NEAR:
            inside = share
        else:
            return scaled
    return [inside * value for value in pose]


def shrink_batch(
    poses: Array, loads: Callable[[Array], Array], load: Callable[[list[float]], float]
) -> Array:
    """`shrink` for poses (n, k), given their `loads` all at once as well as the `load` of one."""
    found = loads(poses)
    rows = np.flatnonzero(found > 1 + 1e-9)
    result, found, share = poses.copy(), found[rows], np.ones(len(rows))
    inside, outside, last_share, last_found = 0 * share, share, 0 * share, 0 * share
    for _ in range(_ROUNDS):
        if len(rows) <= _FEW:
            break
        guess = share + (share - last_share) * (1 - _NEAR - found) / (found - last_found + _TINY)
        last_share, last_found = share, found
        share = np.where((inside < guess) & (guess < outside), guess, (inside + outside) / 2)
        result[rows] = scaled = share[:, None] * poses[rows]
        over = (found := loads(scaled)) > 1
        bounds = np.where(over, inside, share), np.where(over, share, outside)
        left = over | (found < 1 - 2 * _NEAR)
        kept = np.array([*bounds, share, found, last_share, last_found])[:, left]
        rows, (inside, outside, share, found, last_share, last_found) = rows[left], kept
    for row in rows:
        result[row] = shrink(poses[row].tolist(), load)
    return result
