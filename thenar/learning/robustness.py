"""Sweeps each randomised quantity far past its training range, and scores a policy on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from thenar.core.errors import InvalidValueError, require_choice
from thenar.core.files import PathLike
from thenar.core.plots import ORANGE, TEAL, figure_at
from thenar.core.workers import Workers, map_jobs
from thenar.envs.registry import environment_id, portable_id
from thenar.learning.episodes import run_episodes
from thenar.learning.policies import PolicyLike
from thenar.learning.scores import Score
from thenar.robots import RobotDescription
from thenar.sim.randomization_sample import NOMINAL
from thenar.sim.randomizer import Quantity, default_range, quantities_of

MULTIPLES = (1, 2, 4, 8)
"""Multiples of the distance from nominal to the training range's end. For a factor, exponents."""
UNITS = {
    "tendon_slack": "rad",
    "servo_offset": "of travel",
    "backlash": "of travel",
    "latency": "s",
    "sensor_noise": "rad",
}
"""Units of the quantities that are not factors."""


@dataclass(frozen=True)
class Level:
    """One setting of one quantity."""

    quantity: str
    direction: str
    """Either "more", "less", or "spread", where each servo is drawn within ±`value` of nominal."""
    multiple: int
    value: float

    @property
    def unit(self) -> str:
        return UNITS.get(self.quantity, "of nominal" if self.direction == "spread" else "× nominal")

    @property
    def ends(self) -> tuple[float, float]:
        """The range to pass to ``randomize``."""
        nominal = getattr(NOMINAL, self.quantity)
        if self.direction == "spread":
            return nominal - self.value, nominal + self.value
        return self.value, self.value

    def __str__(self) -> str:
        return f"{'±' * (self.direction == 'spread')}{self.value:.3g}"


def levels_for(robot: RobotDescription, names: Sequence[str] = ()) -> list[Level]:
    """Lists the levels of the named quantities, or of all that affect this robot."""
    quantities = quantities_of(robot)
    if not any(actuator.pulleys for actuator in robot.actuators):
        if "tendon_slack" in names:
            raise InvalidValueError(f"the robot {robot.name!r} has no tendon to be slack")
        del quantities["tendon_slack"]
    for name in names:
        require_choice("quantity", name, quantities)
    chosen = dict.fromkeys(names or quantities)
    return [level for name in chosen for level in _levels(name, quantities[name], robot)]


def _levels(name: str, quantity: Quantity, robot: RobotDescription) -> Iterator[Level]:
    usual, nominal = np.asarray(default_range(quantity, robot)), getattr(NOMINAL, name)
    for direction in (
        ("less", "more") if quantity.worse_direction == "either" else (quantity.worse_direction,)
    ):
        end = usual.min() if direction == "less" else usual.max()
        for multiple in MULTIPLES:
            if direction == "spread" or not nominal:
                value = multiple * (end - nominal)
            else:
                value = np.clip(end**multiple, *quantity.allowed)
            yield Level(name, direction, multiple, float(f"{value:.6g}"))
            if value in quantity.allowed:
                break


def score_levels(
    env_id: str,
    policy: PolicyLike,
    robot: RobotDescription,
    levels: Sequence[Level],
    seeds: Sequence[int],
    workers: Workers,
    options: dict[str, Any],
) -> Iterator[Score]:
    """The score with no level set, and then each level's, all on the same seeds.

    The other quantities are nominal, or drawn as usual if ``options["randomize"]`` is true.
    """
    others = dict.fromkeys(quantities_of(robot) if options["randomize"] else (), True)
    ranges = [others, *(others | {level.quantity: level.ends} for level in levels)]
    return map_jobs(partial(_score, portable_id(env_id), policy, seeds, options), ranges, workers)


def _score(
    environment: str,
    policy: PolicyLike,
    seeds: Sequence[int],
    options: dict[str, Any],
    ranges: dict[str, Any],
) -> Score:
    env_id, options = environment_id(environment), options | {"randomize": ranges}
    return Score.of([each.info for each in run_episodes(env_id, policy, seeds, 1, **options)])


def first_failures(baseline: Score, scores: dict[Level, Score]) -> list[Level]:
    """For each quantity and direction, the mildest level that is clearly worse. Worst first."""
    failures: dict[tuple[str, str], Level] = {}
    for level in sorted(scores, key=lambda level: (level.multiple, scores[level].rate)):
        if scores[level].is_below(baseline):
            failures.setdefault((level.quantity, level.direction), level)
    return list(failures.values())


def plot_scores(path: PathLike, title: str, baseline: Score, scores: dict[Level, Score]) -> None:
    """A panel for each quantity, with its training range shaded and the baseline dashed."""
    names = list(dict.fromkeys(level.quantity for level in scores))
    rows = -(-len(names) // 5)
    columns = -(-len(names) // rows)
    with figure_at(path, (max(2.5 * columns, 6), 0.7 + 2.2 * rows)) as figure:
        panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
        for axes, name in zip(panels, names, strict=False):
            levels = sorted(
                (k for k in scores if k.quantity == name), key=lambda level: level.value
            )
            values, rates = (
                [k.value for k in levels],
                np.array([100 * scores[k].rate for k in levels]),
            )
            bars = abs(100 * np.array([scores[level].ci95 for level in levels]).T - rates)
            nominal = 0.0 if levels[0].direction == "spread" else getattr(NOMINAL, name)
            trained = [nominal, *(level.value for level in levels if level.multiple == 1)]
            axes.axvspan(min(trained), max(trained), color=TEAL, alpha=0.15, linewidth=0)
            axes.axhline(100 * baseline.rate, color=ORANGE, linestyle="--", linewidth=1)
            axes.errorbar(values, rates, bars, color=TEAL, marker="o", markersize=4, elinewidth=0.7)
            if len({level.direction for level in levels}) == 2:
                axes.set_xscale("log")
                axes.set_xticks([values[0], 1, values[-1]], [str(levels[0]), "1", str(levels[-1])])
                axes.minorticks_off()
            sign = "± " * (levels[0].direction == "spread")
            axes.set(title=name, xlabel=sign + levels[0].unit, ylim=(-4, 104))
            axes.grid(alpha=0.3)
        for axes in panels[len(names) :]:
            axes.remove()
        figure.suptitle(f"{title}\nShaded: the training range. Dashed: the baseline.", fontsize=10)
        figure.supylabel("Success, %", fontsize=10)
