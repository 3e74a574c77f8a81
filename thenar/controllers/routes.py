"""Plans collision-free routes between hand poses."""

from itertools import pairwise

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.robots import RobotDescription
from thenar.robots.description import CONTROL_DT
from thenar.robots.hand_model import HandModel

CLEARANCE = 0.003
"""Gap in metres kept between parts, unless they are closer at an end of the route.

Joint friction leaves a fingertip about this far from where the model puts it.
"""
GAP_SLACK = 0.0007
"""Metres by which parts that are already close may come closer. Tendons stretch that much."""
CORNER_STEPS = 3
"""Control steps to wait at a waypoint. Servos lag their commands, and would cut the corner."""

_GAP_CAP = 0.009
_CHECKS = np.linspace(0, 1, 32)[1:-1, None]
_CANDIDATES = 160
_ROUNDS = 4
_BATCH = 24


def least_gaps(first: Array, last: Array, shares: Array) -> Array:
    """Returns the required gaps in metres at fractions `shares` of a move, from its end gaps."""
    first, last = np.minimum(first, _GAP_CAP), np.minimum(last, _GAP_CAP)
    return np.asarray(np.minimum(first + shares * (last - first) - GAP_SLACK, CLEARANCE))


class Router:
    """Samples detours that move some actuators before others, and picks the fastest clear one.

    For example, the thumb moves aside for a closing finger, and crossed fingers uncross before they
    bend.
    """

    def __init__(self, description: RobotDescription) -> None:
        self.model = HandModel(description)
        self._hand = description.hand_slice
        self._speeds = np.array([actuator.speed for actuator in description.actuators])
        self._thumb, bends = self.model.moves[0], self.model.bends
        firsts = bends.argmax(axis=1)[bends.argmax(axis=0)]
        self._leaders = np.where(bends.any(axis=0), firsts, range(bends.shape[1]))
        """For each actuator that bends a digit, the index of the first that bends that digit."""
        self._cache: dict[bytes, list[Array]] = {}

    def motion(self, start: Array, goal: Array) -> Array:
        """Returns task values (steps, actions) for each control step of a smooth move to `goal`."""
        poses = self.route(start[self._hand], goal[self._hand])
        waypoints = np.linspace(start, goal, len(poses))
        waypoints[:, self._hand] = poses
        return np.concatenate([self.straight_move(a, b) for a, b in pairwise(waypoints)])

    def straight_move(self, start: Array, goal: Array, min_seconds: float = 0.1) -> Array:
        """Returns the control steps of a straight, eased move within the servos' speed limits."""
        seconds = max(1.35 * float((np.abs(goal - start) / self._speeds).max()), min_seconds)
        count = int(np.ceil(seconds / CONTROL_DT))
        phase = np.minimum(np.arange(1, count + CORNER_STEPS + 1) / count, 1.0)[:, None]
        return np.asarray(start + phase**2 * (3 - 2 * phase) * (goal - start))

    def route(self, start: Array, goal: Array) -> list[Array]:
        """Returns waypoints from `start` to `goal`, joined by collision-free straight moves.

        If none is found the route is direct, and the fingers push against each other.
        """
        key = np.round([start, goal], 4).tobytes()
        if key not in self._cache:
            if len(self._cache) > 2000:
                self._cache.clear()
            self._cache[key] = self._search(start, goal)
        return [start, *self._cache[key], goal]

    def _search(self, start: Array, goal: Array) -> list[Array]:
        home = self.model.home
        direct = self._detour(start, goal)
        if direct is not None or (start == home).all() or (goal == home).all():
            return direct or []
        return [*self.route(start, home)[1:], *self.route(home, goal)[1:-1]]

    def _detour(self, start: Array, goal: Array) -> list[Array] | None:
        """Returns zero, one or two waypoints that make the move collision-free, or None."""
        ends = self.model.gaps(np.array([start, goal])).min(axis=0)
        floor = np.minimum(ends - GAP_SLACK, CLEARANCE)
        if self._clear(start[None], goal[None])[0]:
            return []
        random = np.random.default_rng(0)
        first = last = np.zeros((0, len(start)))
        for attempt in range(_ROUNDS):
            stops = self._stops(start, goal, random, whole_digits=attempt % 2 == 0)
            stops = stops[(self.model.gaps(stops) >= floor).all(axis=-1)]
            first = np.concatenate([first, stops[self._clear(start[None], stops)]])
            last = np.concatenate([last, stops[self._clear(stops, goal[None])]])
            before, after = np.repeat(first, len(last), axis=0), np.tile(last, (len(first), 1))
            cost = self._cost(start, before) + self._cost(before, after) + self._cost(after, goal)
            order = np.argsort(cost, kind="stable")[: 10 * _BATCH]
            for at in range(0, len(order), _BATCH):
                batch = order[at : at + _BATCH]
                for best in batch[self._clear(before[batch], after[batch])]:
                    same = np.array_equal(before[best], after[best])
                    return [before[best]] if same else [before[best], after[best]]
        return None

    def _stops(
        self, start: Array, goal: Array, random: np.random.Generator, *, whole_digits: bool
    ) -> Array:
        """Samples waypoints, with each actuator at its start, at its goal or out of the way."""
        shape, low, high = (_CANDIDATES, len(start)), self.model.low, self.model.high

        leaders, home = self._leaders if whole_digits else slice(None), self.model.home

        def some(*chances: float) -> Mask:
            return random.random(shape)[:, leaders] < random.choice(chances, (_CANDIDATES, 1))

        stops = np.where(some(0, 0.3, 0.7, 1), goal, start)
        stops = np.where(some(0, 0, 0.3, 0.9), home + (stops - home) * random.random(shape), stops)
        stops = np.where(some(0, 0.3), stops + random.normal(0, 0.25, shape), stops)
        anywhere = low + (high - low) * random.random(shape) ** 1.5
        return np.asarray(np.where(self._thumb & some(0, 0.6, 1), anywhere, stops).clip(low, high))

    def _cost(self, start: Array, goal: Array) -> Array:
        """Returns a move's duration in seconds, plus a penalty that discourages needless motion."""
        seconds = np.abs(goal - start) / self.model.speeds
        stop = 0.1 * seconds.any(axis=-1)
        return np.asarray(seconds.max(axis=-1) + 0.3 * seconds.sum(axis=-1) + stop)

    def _clear(self, starts: Array, goals: Array) -> Mask:
        """Tests straight moves for collisions. Parts may be close at the ends, but not between."""
        first, last = (self.model.gaps(ends[:, None]) for ends in (starts, goals))
        floor = least_gaps(first, last, _CHECKS)
        poses = starts[:, None] + _CHECKS * (goals - starts)[:, None]
        clear = np.asarray((self.model.gaps(poses[:, 3::7]) >= floor[:, 3::7]).all(axis=(1, 2)))
        clear[clear] = (self.model.gaps(poses[clear]) >= floor[clear]).all(axis=(1, 2))
        return clear
