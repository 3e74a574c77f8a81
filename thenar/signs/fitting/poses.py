"""Searches for the poses of one hand that look most like a sign."""

from collections.abc import Collection, Sequence

import numpy as np

from thenar.core.arrays import Array
from thenar.kinematics.least_squares import solve_batch
from thenar.robots import RobotDescription
from thenar.signs.fitting.geometry import HandshapeLimits
from thenar.signs.fitting.handshapes import Handshape
from thenar.signs.fitting.likeness import Likeness
from thenar.teleop import Retargeter
from thenar.teleop.landmarks import in_palm_frame, with_bones_of

GAP = 0.0015
"""The clearance between parts in metres, so that rounding and a servo's dead band jam nothing."""
OVERLAP_WEIGHT = 1500.0
"""The weight of overlap, per metre."""
DESCRIPTION_WEIGHT = 25.0
"""The weight of breaking a handshape's limit, per palm length."""
HOME_WEIGHT = 0.15
"""The weight of the pull to home, per radian. It fixes what the landmarks leave free."""
ROUNDS = ((20, 8, 0.1), (6, 16, 1.0))
"""Each round's (starts kept, steps from each, fraction of `OVERLAP_WEIGHT`).

In the first round a digit can still pass through another, to the side where it belongs.
"""


class PoseSearch:
    """Multi-start Levenberg–Marquardt on likeness, handshape and clearance together."""

    def __init__(self, robot: RobotDescription) -> None:
        self._retarget = Retargeter(robot, signs=False)
        self.model = model = self._retarget.model
        self.geometry = HandshapeLimits(model)
        self._imported = robot.imported is not None
        self._floor = np.minimum(model.gaps(model.home), GAP)
        free = model.moves.any(axis=0) | (not self._imported)  # an imported wrist stays at home
        self._low = np.where(free, model.low, model.home)
        self._high = np.where(free, model.high, model.home)
        self._absent = ~np.append(True, np.repeat(model.present, 4))[:, None]

    def __call__(
        self, likeness: Likeness, family: Sequence[str], rivals: Collection[str], shape: Handshape
    ) -> Array:
        """Return candidate poses (candidates, actuators) in radians, the best first."""
        model, usual = self.model, likeness.means[family[0]]

        def residuals(poses: Array, firmness: float) -> Array:
            points, gaps = model.points_and_gaps(poses)
            violations = self.geometry.violations(shape, points)
            terms = [
                likeness.residuals(self._as_read(points[..., :21, :], usual), family, rivals),
                firmness * OVERLAP_WEIGHT * np.minimum(gaps - self._floor, 0),
                HOME_WEIGHT * (poses - model.home),
                *(DESCRIPTION_WEIGHT * f.weight * f.excess[..., None] for f in violations),
            ]
            return np.concatenate(terms, axis=-1)

        random, size = np.random.default_rng(0), (ROUNDS[0][0], len(model.home))
        poses = self._retarget(usual, "right") + random.normal(0, 0.15, size)
        poses[2:] = np.where(model.moves[0], random.uniform(self._low, self._high, size), poses)[2:]
        for count, steps, firmness in ROUNDS:
            poses, costs = solve_batch(
                lambda tried, share=firmness: residuals(tried, share),  # type: ignore[misc]
                _varied(poses, count),
                self._low,
                self._high,
                steps,
            )
            poses = poses[np.argsort(costs)]
        return poses

    def _as_read(self, landmarks: Array, usual: Array) -> Array:
        """Normalise landmarks. An imported hand takes bones and missing digits from `usual`."""
        hands = in_palm_frame(landmarks)
        if not self._imported:
            return hands
        return np.where(self._absent, usual, with_bones_of(usual, hands))


def _varied(poses: Array, count: int) -> Array:
    """Take the first `count` poses, skipping near-duplicates while there are others to take."""
    apart = np.abs(poses[:, None] - poses).max(axis=-1)
    repeats = np.tril(apart < 0.1, -1).any(axis=1)
    return poses[np.argsort(repeats, kind="stable")[:count]]
