"""Defines a workspace: which of a mechanism's pose coordinates are measured, and which are not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import qmc

from thenar.core.arrays import Array, Mask, finite
from thenar.core.checks import argument_error, positive, provides, set_frozen
from thenar.core.errors import InvalidValueError, require_choice
from thenar.design.mechanism import Mechanism

KINDS = ("constant", "reachable", "average", "orientations")
FIRST_TRIES, CLIMBS = 24, 150
FIRST_STEP, LAST_STEP = 0.1, 0.003
"""Hill-climbing steps, as fractions of each angle's range. A climb ends at `LAST_STEP`."""
_MECHANISMS = (
    "a Mechanism: design.PlatformRange() for the Stewart platform, HeldBall() for the "
    "three-fingered hand, a FiveBar, a Scara, or your own with positions, bounds and solve"
)


def checked_condition(limit: float | None) -> float | None:
    """Validate a limit on the condition number. It may be None or infinity."""
    if limit is not None and (limit := positive("max_condition", limit, infinite=True)) < 1:
        raise argument_error("max_condition", limit, "1 or more")
    return limit


@dataclass(frozen=True, eq=False)
class Region:
    """One kind of workspace of a mechanism. It maps the unit cube to poses, and tests them.

    Args:
        mechanism: The mechanism to measure.
        kind: The positions reached at one orientation ("constant"), at any ("reachable"), or at a
            random one, as in Algorithm 4 ("average"). Or the "orientations" at one position.
        at: The fixed orientation or position. By default, the middle of the bounds.
        max_condition: The limit on the condition number: κ* of equation 3.5.
    """

    mechanism: Mechanism
    kind: str = "constant"
    at: ArrayLike | None = None
    max_condition: float | None = None

    def __post_init__(self) -> None:
        provides("mechanism", self.mechanism, ("positions", "bounds", "solve"), _MECHANISMS)
        require_choice("kind of workspace", self.kind, KINDS)
        bounds = finite("bounds", self.mechanism.bounds, 2, batch=True).reshape(-1, 2)
        angles = len(bounds) - self.mechanism.positions
        if (bounds[:, 1] <= bounds[:, 0]).any() or angles not in (0, 3):
            raise InvalidValueError("bounds needs a rising pair for each position, and 0 or 3 more")
        if not len(bounds[self.measured]):
            other = "constant" if self.kind == "orientations" else "orientations"
            raise InvalidValueError(f"this mechanism has no {self.kind} workspace. Try {other}.")
        set_frozen(self, max_condition=checked_condition(self.max_condition))
        self._fixed  # noqa: B018, as computing it validates `at`

    @property
    def measured(self) -> slice:
        """The pose coordinates whose volume is measured."""
        count = self.mechanism.positions
        return slice(count, None) if self.kind == "orientations" else slice(0, count)

    @cached_property
    def _drawn(self) -> slice:
        """The pose coordinates that are sampled."""
        return slice(None) if self.kind == "average" else self.measured

    @property
    def dimensions(self) -> int:
        return len(self._bounds[self._drawn])

    @property
    def box_volume(self) -> float:
        return float(np.diff(self._bounds[self.measured]).prod())

    @cached_property
    def _bounds(self) -> Array:
        return np.asarray(self.mechanism.bounds, dtype=float)

    @cached_property
    def _fixed(self) -> Array:
        """The pose that supplies the coordinates that are not sampled."""
        pose, rest = self._bounds.mean(axis=1), np.ones(len(self._bounds), bool)
        rest[self.measured] = False
        if self.at is not None:
            if self.kind in ("reachable", "average"):
                raise InvalidValueError(f"the {self.kind} workspace is not at one pose")
            pose[rest] = finite("at", self.at, int(rest.sum()))
        return np.asarray(pose)

    def poses(self, points: Array) -> Array:
        """Map points of the unit cube (n, dimensions) to poses."""
        low, high = self._bounds[self._drawn].T
        poses = np.tile(self._fixed, (len(points), 1))
        poses[:, self._drawn] = low + points * (high - low)
        return self._best_orientations(poses) if self.kind == "reachable" else poses

    def margins(self, poses: Array, near: float = 0.0) -> Array:
        """The mechanism's margins, plus one for conditioning where the others are above −`near`."""
        return self.assess(poses, near, conditions=False)[0]

    def assess(self, poses: Array, near: float = 0.0, *, conditions: bool) -> tuple[Array, Array]:
        """Return `margins` and the condition numbers, which are 1 where they were not needed."""
        solved, margins = self.mechanism.solve(poses)
        margins = np.asarray(margins, dtype=float)
        margins, numbers = margins[:, None] if margins.ndim == 1 else margins, np.ones(len(poses))
        rows = margins.min(axis=1) >= -near
        if (conditions or self.max_condition) and rows.any():
            numbers[rows] = np.nan_to_num(self.mechanism.condition(solved[rows]), nan=1e30)
        if self.max_condition:
            margins = np.column_stack([margins, np.log(self.max_condition / numbers)])
        return margins, numbers

    def poses_at(self, points: Array) -> Array:
        """Complete the `measured` coordinates to poses. Here "average" allows any orientation."""
        poses = np.tile(self._fixed, (len(points), 1))
        poses[:, self.measured] = points
        return self._best_orientations(poses) if self.kind in ("reachable", "average") else poses

    def contains(self, points: Array) -> Mask:
        return np.asarray(self.margins(self.poses_at(points)).min(axis=1) >= 0)

    def _best_orientations(self, poses: Array) -> Array:
        """Search for a reachable orientation at each position: sample some, then hill-climb."""
        count, random = self.mechanism.positions, np.random.default_rng(0)
        low, high = self._bounds[count:].T
        if not len(low):
            return poses
        best, rows = self.margins(poses).min(axis=1), np.arange(len(poses))
        spread = low + (high - low) * qmc.Halton(3, scramble=False).random(FIRST_TRIES + 1)[1:]
        steps = np.full(len(poses), FIRST_STEP)
        for attempt in range(-FIRST_TRIES, CLIMBS):
            rows = rows[(best[rows] < 0) & (steps[rows] > LAST_STEP)]
            if not len(rows):
                break
            tried = poses[rows]
            moved = tried[:, count:] + np.outer(steps[rows], (high - low) * random.normal(size=3))
            tried[:, count:] = spread[attempt] if attempt < 0 else moved.clip(low, high)
            margins = self.margins(tried).min(axis=1)
            better = margins > best[rows]
            poses[rows[better]], best[rows[better]] = tried[better], margins[better]
            if attempt >= 0:
                steps[rows] = np.minimum(steps[rows] * np.where(better, 1.5, 0.88), 2 * FIRST_STEP)
        return poses
