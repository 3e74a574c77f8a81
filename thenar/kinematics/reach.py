"""Pulling a pose that is out of reach back along a line until it is within reach."""

from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array, Mask

_STEPS = np.linspace(0.0, 1.0, 33)
_NEAR = 5e-4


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

    The load is 0 at the origin and grows about in proportion, so a few secants find the place.
    """
    outside, above = 1.0, load(pose)
    if above <= 1 + 1e-9:
        return pose
    inside = below = 0.0
    for _ in range(30):
        share = inside + (outside - inside) * (1 - _NEAR - below) / (above - below)
        found = load(scaled := [share * value for value in pose])
        if found > 1:
            outside, above = share, found
        elif found < 1 - 2 * _NEAR:
            inside, below = share, found
        else:
            return scaled
    return [inside * value for value in pose]


def shrink_batch(poses: Array, load: Callable[[Array], Array]) -> Array:
    """`shrink` for poses (n, k), with a `load` that takes any number of them."""
    above = load(poses)
    rows = np.flatnonzero(above > 1 + 1e-9)
    if not len(rows):
        return poses
    shares, above = np.ones(len(poses)), above[rows]
    inside, outside, below = 0 * above, shares[rows], 0 * above
    for _ in range(30):
        shares[rows] = share = inside + (outside - inside) * (1 - _NEAR - below) / (above - below)
        found = load(share[:, None] * poses[rows])
        over = found > 1
        if not (left := over | (found < 1 - 2 * _NEAR)).any():
            break
        ends = np.where(over, (inside, below, share, found), (share, found, outside, above))
        rows, (inside, below, outside, above) = rows[left], ends[:, left]
    else:
        shares[rows] = inside
    return shares[:, None] * poses
