"""Solves for an imported hand's closed pose, and for its grip from above."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from thenar.core.arrays import Array, Mask, unit
from thenar.kinematics.least_squares import solve_batch
from thenar.robots.builtin.stewart import HAND_PITCH

CURL = np.radians([70.0, 140.0, 185.0])
"""The angle of each bone of a closed finger from its open direction, in radians."""
DOWN = np.array([np.cos(HAND_PITCH), 0, np.sin(HAND_PITCH)])
FORWARD = np.array([-np.sin(HAND_PITCH), 0, np.cos(HAND_PITCH)])
"""`DOWN` and `FORWARD` are world directions in the palm's frame, on the hanging platform."""
HALF_GAPS = (0.42, 0.3, 0.18, 0.06, -0.06)
"""Half the gap between thumb and fingers at each keyframe of a grip, in finger lengths."""
LEAN = np.radians(12.0)
"""Radians that a distal bone leans from the vertical, towards the object."""


@dataclass(frozen=True, eq=False)
class DigitModel:
    """One digit's forward kinematics, in the palm's frame."""

    points: Callable[[Array], Array]
    """Maps poses (..., actuators) to six points (..., 6, 3).

    They are the four landmarks, the rounded tip's centre, and a point one metre out of the pad from
    that centre.
    """
    moves: Mask
    radius: float


@dataclass(frozen=True, eq=False)
class PoseSolver:
    """Finds a hand's reference poses by inverse kinematics, one digit at a time."""

    digits: list[DigitModel]
    opened: Array
    low: Array
    high: Array

    @property
    def length(self) -> float:
        """The mean length of the index and middle fingers, in metres."""
        bones = [np.diff(finger.points(self.opened)[:4], axis=0) for finger in self.digits[1:3]]
        return float(np.linalg.norm(bones, axis=-1).sum() / 2)

    def closed(self) -> Array:
        """Returns a pose with each finger curled in its plane, and the thumb over the palm."""
        thumb, *fingers = self.digits
        pose, length = self.opened.copy(), self.length
        knuckles = np.array([finger.points(self.opened)[0] for finger in fingers[:2]])
        across = knuckles.mean(axis=0) + length * np.array([0.5, 0, -0.2])
        pose[thumb.moves] = self._best(thumb, lambda p: (p[..., 4, :] - across) / length)
        for finger in fingers:
            along = unit(np.diff(finger.points(self.opened)[[0, 3]], axis=0)[0] * (0, 1, 1))
            wanted = np.outer(np.cos(CURL), along) + np.outer(np.sin(CURL), (1, 0, 0))

            def misses(points: Array, wanted: Array = wanted) -> Array:
                errors = unit(np.diff(points[..., :4, :], axis=-2)) - wanted
                return errors.reshape(*points.shape[:-2], 9)

            pose[finger.moves] = self._best(finger, misses)
        return pose

    def grip(self) -> tuple[Array, Array]:
        """Returns `Anatomy.grip` and the grasp's centre.

        The tips close level, like a parallel gripper's jaws, along whichever line the thumb and the
        first two fingers can follow best. The first keyframe is the widest, with the fingers
        raised.
        """
        length, knuckles = self.length, [k.points(self.opened)[0] for k in self.digits[1:]]
        between = (knuckles[0] + knuckles[1]) / 2
        depths, aheads = np.linspace(0.4, 1.0, 7), np.linspace(-0.75, 0.35, 9)
        offsets = np.array(list(product(depths, aheads)))
        centres = between + length * offsets @ np.array([DOWN, FORWARD])
        costs = sum(self._jaw(digit, centres, knuckles)[1] for digit in range(3))
        centre = centres[np.argmin(costs - 0.01 * offsets[:, 0])]
        keys = np.tile(self.opened, (len(HALF_GAPS) + 2, 1))
        for digit in range(len(self.digits))[::-1]:
            moves = self.digits[digit].moves
            keys[2:, moves] = self._jaw(digit, centre[None], knuckles)[0][:, 0]
            keys[1, moves] = keys[2, moves] + (keys[2, moves] - keys[3, moves])
            keys[0, moves] = keys[1, moves] + (keys[2, moves] - keys[3, moves])
            if digit or moves.sum() == 1:  # a thumb with one actuator cannot stay opposed
                keys[:2, moves] = np.linspace(self.opened, keys[2], 3)[:2, moves]
        return keys.clip(self.low, self.high), centre - 0.015 * DOWN

    def _jaw(self, number: int, centres: Array, knuckles: list[Array]) -> tuple[Array, Array]:
        """Closes one digit on each centre.

        Returns poses (keys, centres, its actuators) and costs.
        """
        digit, length = self.digits[number], self.length
        outward = FORWARD * (1 if number else -1)
        beside = 0.0
        if number:  # the fingers stay abreast, as near each other as their knuckles
            beside = knuckles[number - 1][1] - (knuckles[0][1] + knuckles[1][1]) / 2
        pointing = np.cos(LEAN) * DOWN - np.sin(LEAN) * outward
        poses: dict[int, Array] = {}
        costs, start = np.zeros(len(centres)), None
        for key in (2, 3, 4, 1, 0):
            half = HALF_GAPS[key] * length
            target = (
                centres + (half + digit.radius) * outward - digit.radius * DOWN + (0, beside, 0)
            )

            def misses(points: Array, target: Array = target) -> Array:
                tip = points[..., 4, :]
                error = (tip - np.resize(target, tip.shape[-2:])) / length
                bone = unit(points[..., 3, :] - points[..., 2, :])
                pad = points[..., 5, :] - tip
                place = error @ np.array([1.5 * DOWN, 0.6 * FORWARD, (0, 0.8, 0)]).T
                return np.concatenate([place, 0.08 * (bone - pointing), 0.04 * (pad + outward)], -1)

            start = poses[2] if key == 1 else start
            start, cost = self._solve(digit, misses, len(centres), start)
            poses[key], costs = start, costs + cost * (1.0 if 0 < key < 4 else 0.4)
        return np.array([poses[key] for key in sorted(poses)]), costs

    def _best(self, digit: DigitModel, errors: Callable[[Array], Array]) -> Array:
        return np.asarray(self._solve(digit, errors, 1, None)[0][0])

    def _solve(
        self, digit: DigitModel, errors: Callable[[Array], Array], count: int, start: Array | None
    ) -> tuple[Array, Array]:
        """Solves `count` IK problems, from `start`, or else from several initial poses each."""
        low, high, opened = (each[digit.moves] for each in (self.low, self.high, self.opened))
        near = opened if start is None else start

        def residuals(positions: Array) -> Array:
            pose = np.tile(self.opened, (*positions.shape[:-1], 1))
            pose[..., digit.moves] = positions
            pull = 0.04 * (positions - near) / (high - low)
            return np.concatenate([errors(digit.points(pose)), pull], axis=-1)

        if start is None:
            shares = np.random.default_rng(0).uniform(0.15, 0.85, (min(len(low), 4), len(low)))
            start = np.repeat([opened, *(low + shares * (high - low))], count, axis=0)
        solutions, costs = solve_batch(residuals, start, low, high, 10)
        best = costs.reshape(-1, count).argmin(axis=0) * count + np.arange(count)
        return solutions[best], costs[best]
