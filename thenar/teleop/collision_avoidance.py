"""Collision avoidance between the digits, on the way from one retargeted pose to the next.

Each pose is free of collisions, but the servos move to it independently. A thumb that crosses the
palm before the fingers have closed ends up under them, when it should be in front.
"""

from functools import lru_cache

import numpy as np

from thenar.controllers.overlap import OverlapPlanner
from thenar.controllers.routes import Router
from thenar.core.arrays import Array, Mask
from thenar.robots import RobotDescription
from thenar.robots.description import CONTROL_DT

SLIDING = 0.003
"""Predicted overlap, in metres, up to which two parts are taken to slide past each other."""
WAITS = (5, 10, 15, 20)
"""Delays to try for the thumb, or else for the fingers, in control steps."""
STEADY_STEPS, STEADY = 3, 0.3
"""A route is planned once the target has stayed within `STEADY` radians for this many steps."""
_CHECKPOINTS = np.linspace(0, 1, 9)[1:-1]
_router = lru_cache(maxsize=8)(Router)


class CollisionAvoider:
    """Predicts each move at the servos' speeds, and intervenes only if digits would collide.

    It delays the thumb or the fingers if that is enough. Otherwise it stops the blocked digits, and
    follows a planned route once the person holds still.

    Args:
        robot: A robot with a hand.
        start: Its current task values, shape (actuators,).
    """

    def __init__(self, robot: RobotDescription, start: Array) -> None:
        router = _router(robot)
        self._model, self._planner = router.model, OverlapPlanner(robot, router)
        self._hand, self._max_move = robot.hand_slice, CONTROL_DT * router.model.speeds
        self._home, self._pose = robot.home, start[self._hand]
        thumb, waits = self._model.moves[0], np.array(WAITS)[:, None]
        self._delays = np.stack([waits * thumb, waits * ~thumb], axis=1).reshape(-1, len(thumb))
        self._route: list[Array] = []
        self._target, self._steady = self._pose, 0

    def __call__(self, values: Array) -> Array | None:
        """Safer task values to send for this control step, or None if `values` are safe."""
        wanted = values[self._hand]
        if np.abs(wanted - self._target).max() > STEADY:
            self._target, self._steady, self._route = wanted, 0, []
        self._steady += 1
        safe = self._route.pop(0) if self._route else self._safe_command(wanted)
        heading = wanted if safe is None else safe
        self._pose = self._pose + (heading - self._pose).clip(-self._max_move, self._max_move)
        if safe is None:
            return None
        changed = values.copy()
        changed[self._hand] = safe
        return changed

    def _safe_command(self, wanted: Array) -> Array | None:
        """The hand pose to command in place of `wanted`, or None if the direct move is clear."""
        if (np.abs(wanted - self._pose) <= 2 * self._max_move).all():
            return None
        floor = np.minimum(self._model.gaps(np.array([self._pose, wanted])).min(axis=0), 0)
        floor -= SLIDING
        if self._clear(wanted, 0 * self._delays[:1], floor)[0]:
            return None
        # A delay helps only if the other digits still have to move.
        going = ((self._delays == 0) & (np.abs(wanted - self._pose) > self._max_move / 2)).any(
            axis=1
        )
        if (clear := going & self._clear(wanted, self._delays, floor + SLIDING / 2)).any():
            return np.where(self._delays[clear.argmax()] > 0, self._pose, wanted)
        if self._steady < STEADY_STEPS:
            ahead = self._pose + (wanted - self._pose).clip(-self._max_move, self._max_move)
            blocked = self._model.actuators_between(self._model.gaps(ahead) < floor + SLIDING)
            return np.where(blocked, self._pose, ahead)
        start, goal = np.tile(self._home, (2, 1))
        start[self._hand], goal[self._hand] = self._pose, wanted
        self._target, self._route = wanted, [*self._planner.motion(start, goal)[:, self._hand]]
        return self._route.pop(0)

    def _clear(self, wanted: Array, delays: Array, floor: Array) -> Mask:
        """Whether the move is free of collisions, for each row of `delays` in control steps."""
        durations = (delays + np.abs(wanted - self._pose) / self._max_move).max(axis=1)
        moving = np.maximum((durations[:, None] * _CHECKPOINTS)[..., None] - delays[:, None], 0)
        poses = self._pose + (wanted - self._pose).clip(
            -moving * self._max_move, moving * self._max_move
        )
        return np.asarray((self._model.gaps(poses) >= floor).all(axis=(1, 2)))
