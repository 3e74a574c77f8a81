"""Choosing a grip and a squeeze, by trying them in rollouts."""

from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array
from thenar.learning.experts.grasping.grips import Grip, GripFinder
from thenar.learning.experts.grasping.rollout import GraspRollout
from thenar.learning.experts.grasping.squeeze import squeezes
from thenar.learning.experts.grasping.target import Target
from thenar.robots import RobotDescription
from thenar.robots.hand_model import HandModel

FIRM, HELD = 0.002, 0.02
"""Largest movement in a rollout, in metres, for a firm hold and for any hold."""
NUDGE = np.array([0.001, -0.001, 0.001])
"""Metres by which a grip is misplaced in its second rollout."""
MARGIN, MAX_TRIALS = 1.4, 24
HEAVY, HEAVY_TRIALS, WIDE_TRIALS = 0.22, 6, 60
"""Above `HEAVY` kilograms, the usual grips get fewer trials, and then all headings are tried."""
STRESS_TESTS = ((1.1, 0.0), (1.2, 1.5), (1.3, -1.5), (1.5, 0.0))
"""Tests of rising difficulty for a heavy object's grip: a margin, and a multiple of `NUDGE`."""

Trial = tuple[Grip, Array]


class GripSelector:
    def __init__(self, robot: RobotDescription, model: HandModel, finder: GripFinder) -> None:
        self._robot, self._model, self._find = robot, model, finder
        self._roll_out = GraspRollout(robot)

    def __call__(self, target: Target, untried: Callable[[Grip], bool]) -> Trial | None:
        """Returns the first grip that holds in two rollouts, or else the best, if any fits."""
        candidates, heavy = self._find(target), target.mass > HEAVY
        count = HEAVY_TRIALS if heavy else MAX_TRIALS
        grips = (list(filter(untried, candidates)) or ([] if heavy else candidates))[:count]
        trials = [(g, each) for g in grips for each in squeezes(self._robot, self._model, g)][
            :count
        ]
        results: list[float] = []
        for trial in trials:
            moved = self._roll_out(*trial, target, np.zeros(3), MARGIN)
            again = self._roll_out(*trial, target, NUDGE, MARGIN) if moved < 5 * FIRM else 1.0
            if max(moved, again) < FIRM:
                return trial
            results.append(moved + again)
        best = trials[int(np.argmin(results))] if trials else None
        if heavy and min(results, default=1.0) > HELD:
            return self._sturdiest(target, untried) or best
        return best

    def _sturdiest(self, target: Target, untried: Callable[[Grip], bool]) -> Trial | None:
        """Searches all headings for the grip that passes the most `STRESS_TESTS`.

        Fingertips slide off a thin handle under load, where a slanting grip on the tool's head may
        hold.
        """
        best, highest = None, 0.0
        for grip in list(filter(untried, self._find.from_every_side(target)))[:WIDE_TRIALS]:
            trial, height = (grip, squeezes(self._robot, self._model, grip)[0]), 0.0
            for margin, nudges in STRESS_TESTS:
                if (moved := self._roll_out(*trial, target, nudges * NUDGE, margin)) > HELD:
                    height += 0.5 * (1 - min(moved, 1.0))
                    break
                height += 1
            else:
                return trial
            if height > highest:
                best, highest = trial, height
        return best
