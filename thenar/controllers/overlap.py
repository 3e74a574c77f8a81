"""Plans fast, collision-free moves between poses, with the servos' motions overlapping in time."""

import numpy as np

from thenar.controllers.routes import CLEARANCE, GAP_SLACK, Router, least_gaps
from thenar.core.arrays import Array
from thenar.robots import ActionMap, RobotDescription
from thenar.robots.description import CONTROL_DT
from thenar.robots.hand_jacobians import HandJacobians

SPEED_SHARE = 0.97
"""Fraction of a servo's no-load speed that a plan may use."""
ITERATIONS = 14
"""Iterations of collision resolution before a duration is rejected."""
SHRINKING = (0.8, 0.9, 0.95)
"""Factors that shorten the duration. Each is applied repeatedly until it fails, then the next."""
SLOWING = (1.0, 1.25, 1.6)
"""Factors that lengthen the duration, tried in turn to make time for the extra clearance."""
CLEARANCE_RAMP = 0.001
"""Metres per control step by which that clearance grows after the start and shrinks at the end."""
MAX_CACHED = 4000


class OverlapPlanner:
    """Compresses a `Router`'s route in time, so that its sequential moves overlap.

    After each compression it alternates two projections until both hold: it pushes close parts
    apart along the gradients of their gaps, and it limits the speeds to those of the servos.

    Args:
        description: A robot with a hand.
        router: A router for the same robot.
        berth: Extra clearance in metres between passing parts, kept if it costs little time.
    """

    def __init__(self, description: RobotDescription, router: Router, berth: float = 0.0) -> None:
        self._berth = berth
        self._router, self._model = router, router.model
        self._slopes, self._hand = HandJacobians(router.model), description.hand_slice
        self._actions = ActionMap(description)
        self._steps = (
            SPEED_SHARE * CONTROL_DT * np.array([each.speed for each in description.actuators])
        )
        self._cache: dict[bytes, Array] = {}

    def motion(self, start: Array, goal: Array) -> Array:
        """Returns task values (steps, actions) for each control step after `start`, to `goal`."""
        key = np.round([start, goal], 4).tobytes()
        if key not in self._cache:
            if len(self._cache) > MAX_CACHED:
                self._cache.clear()
            self._cache[key] = self._planned(start, goal)
        return self._cache[key].copy()

    def _planned(self, start: Array, goal: Array) -> Array:
        least = self._min_steps(start, goal)
        poses = self._fingers(start[self._hand], goal[self._hand], least)
        poses = self._widened(poses) if self._berth else poses
        rows = np.linspace(start, goal, len(poses))
        rows[:, self._hand] = poses
        return rows[1:]

    def _min_steps(self, start: Array, goal: Array) -> int:
        """Returns the control steps that the slowest servo needs for a straight move.

        A midpoint is included, because a wrist's shafts follow a curve.
        """
        line, actions = np.linspace(start, goal, 3), self._actions
        positions = [actions.resolve(actions.from_task(row))[1] for row in line]
        return max(int(np.ceil(2 * (np.abs(np.diff(positions, axis=0)) / self._steps).max())), 1)

    def _fingers(self, start: Array, goal: Array, least: int) -> Array:
        """Returns hand poses (steps + 1, actuators) over at least `least` control steps."""
        if (direct := self._cleared(np.linspace(start, goal, least + 1))) is not None:
            return direct
        route = np.array(self._router.route(start, goal))
        durations = np.ceil((np.abs(np.diff(route, axis=0)) / self._steps[self._hand]).max(axis=1))
        times = np.append(0, np.cumsum(np.maximum(durations, 1)))
        best = _resampled(route, times, max(int(times[-1]), least))
        for factor in SHRINKING if len(route) > 2 else ():
            while len(best) - 1 > least:
                count = max(int(factor * (len(best) - 1)), least)
                if (
                    cleared := self._cleared(
                        _resampled(best, np.arange(len(best), dtype=float), count)
                    )
                ) is None:
                    break
                best = cleared
        return best

    def _widened(self, poses: Array) -> Array:
        """Returns the path with the extra clearance, or unchanged if that cannot be found."""
        gaps, times = self._model.gaps(poses), np.arange(len(poses), dtype=float)
        berths = self._berth * (np.ptp(gaps, axis=0) > self._berth / 2)
        for factor in SLOWING:
            slower = _resampled(poses, times, round(factor * (len(poses) - 1)))
            if (cleared := self._cleared(slower, berths)) is not None:
                return cleared
        return poses

    def _cleared(self, poses: Array, berths: Array | None = None) -> Array | None:
        """Returns a nearby collision-free path within the speed limits, or None.

        The path keeps its ends and its duration.
        """
        model, steps, count = self._model, self._steps[self._hand], len(poses) - 1
        times = np.arange(count + 1)
        reach = np.abs(times[:, None] - times)[..., None] * steps
        low = np.maximum(np.maximum(poses[0] - reach[0], poses[-1] - reach[-1]), model.low)
        high = np.minimum(np.minimum(poses[0] + reach[0], poses[-1] + reach[-1]), model.high)
        low[[0, -1]] = high[[0, -1]] = poses[[0, -1]]
        first, last = model.gaps(poses[[0, -1]])
        floor = least_gaps(first, last, times[:, None] / count)
        if berths is not None:
            opened = CLEARANCE_RAMP * (times[:, None] - 1)
            wider = np.minimum(np.minimum(first + opened, last + opened[::-1]), berths)
            floor = np.where(berths > 0, np.maximum(floor, wider), floor)
        blur = np.exp(-np.square(times[:, None] - times) / 6)
        worst = np.inf
        for step in range(ITERATIONS):
            # Halfway between the nearest paths above and below that keep to the speeds.
            poses = ((poses + reach).min(axis=1) + (poses - reach).max(axis=1)) / 2
            poses = np.minimum(np.maximum(poses, low), high)
            gaps, gradients = self._slopes.gaps(self._slopes.place(poses))
            violation = np.maximum(floor - gaps, 0)
            if violation.max() < GAP_SLACK / 2:
                return np.asarray(poses)
            # In a deep overlap, the gradient may push a part out on the wrong side.
            if gaps.min() < min(floor.min(), 0) - 3 * CLEARANCE or (
                step > 3 and violation.sum() > worst
            ):
                return None
            worst = violation.sum()
            wanted = (violation[:, None] @ gradients)[:, 0]
            room = np.where(wanted > 0, high - poses, poses - low)
            rows = (violation > 0)[..., None] * gradients * (room > 1e-4)[:, None]
            normal = rows.swapaxes(1, 2) @ rows + 2e-4 * np.eye(len(steps))
            push = np.linalg.solve(
                normal, rows.swapaxes(1, 2) @ (violation + GAP_SLACK)[..., None]
            )[..., 0]
            spread = blur[..., None] * push.clip(-0.15, 0.15)
            poses = poses + 1.2 * (spread.max(axis=1).clip(0) + spread.min(axis=1).clip(max=0))
        return None


def _resampled(poses: Array, times: Array, count: int) -> Array:
    """Resamples a path at `count` equal intervals."""
    at = np.linspace(0, times[-1], count + 1)
    return np.column_stack([np.interp(at, times, column) for column in poses.T])
