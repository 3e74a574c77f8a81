"""Gradient-based dimensional synthesis: Chaudhury (2017), section 4.2.

A count of accepted samples is a step function, with no gradient. So each sample is weighted by a
sigmoid of its margins, and every design is evaluated on the same samples.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_expit, logsumexp

from thenar.core.arrays import Array, finite
from thenar.core.checks import (
    argument_error,
    callback,
    instance,
    set_frozen,
    tuple_of,
    whole_number,
)
from thenar.core.errors import InvalidValueError, require_choice
from thenar.design import sampling
from thenar.design.constraints import Constraint, Values
from thenar.design.feasible import FeasibleSet
from thenar.design.mechanism import Mechanism
from thenar.design.montecarlo import MAX_SAMPLES, SAMPLERS, Workspace, sampler_for, workspace
from thenar.design.regions import KINDS, Region, checked_condition

SOFTNESS = (0.06, 0.02)
"""The sigmoids' widths, in margins: for comparing the starts, and for refining the best."""
REACH, MAX_ROUNDS = 1.25, 6
"""Importance samples are redrawn once a dimension changes by the factor `REACH`."""
BOX_STEPS = 7
_CONSTRAINTS = 'a list of texts such as "l1 + l2 <= 5"'


@dataclass(frozen=True, eq=False)
class Problem:
    """A design problem: a family of mechanisms, and the workspace to optimise.

    Args:
        ranges: Each dimension's least, typical and greatest value, by name. All are positive, in
            the same units as `build` takes.
        build: Makes the `Mechanism` from a dictionary of the dimensions' values.
        constraints: The default constraints, such as `"l1 + l2 <= 5"`. `synthesize` may add to them
            or replace them.
        kind: The kind of workspace, as for `workspace`.
        max_condition: The unitless limit on the Jacobian's condition number, or None for no limit.
        sampler: "sobol", "uniform", "importance" or "chebyshev".
        samples: The number of samples on which each design is evaluated.
    """

    ranges: Mapping[str, tuple[float, float, float]]
    build: Callable[[Values], Mechanism]
    constraints: Sequence[str] = ()
    kind: str = "constant"
    max_condition: float | None = None
    sampler: str = "sobol"
    samples: int = 2**14

    def __post_init__(self) -> None:
        wanted = "a dict of each dimension's name to its least, typical and greatest value"
        if not (isinstance(self.ranges, Mapping) and self.ranges):
            raise argument_error("ranges", self.ranges, wanted)
        for name, limits in self.ranges.items():
            least, _, most = finite(f"the range of {name}", limits, 3)
            if not 0 < least <= most:
                raise argument_error(
                    f"the range of {name}", limits, "positive, with the least value first"
                )
        callback("build", self.build, optional=False)
        require_choice("kind of workspace", self.kind, KINDS)
        require_choice("sampler", self.sampler, SAMPLERS)
        set_frozen(
            self,
            constraints=tuple_of("constraints", self.constraints, str, _CONSTRAINTS),
            max_condition=checked_condition(self.max_condition),
            samples=whole_number("samples", self.samples, 16, MAX_SAMPLES // 16),
        )

    def region(self, values: Values) -> Region:
        """Build one design's mechanism, and define its workspace.

        Args:
            values: Each dimension's value by name, in the same units as `ranges`.

        Returns:
            The workspace's definition. Its `contains` method tests positions.
        """
        return Region(self.build(values), self.kind, None, self.max_condition)


@dataclass(frozen=True, eq=False)
class Design:
    """The best design that `synthesize` found.

    Attributes:
        values: Each dimension's value by name, in the same units as the problem's `ranges`.
        workspace: The design's workspace, estimated from fresh samples with no smoothing.
        sensitivities: The Lagrange multiplier of each binding constraint, by its text. It is the
            objective's gain per unit of increase in the constraint's right side. The objective is
            the volume, or with a box the smallest margin in that box.
        coverage: The fraction of the required box that is reached, from fresh samples. None if no
            box was given.
        at_fault: The constraint whose relaxation would help most, if some of the box is not
            reached. Otherwise None.
    """

    values: dict[str, float]
    workspace: Workspace
    sensitivities: dict[str, float]
    coverage: float | None
    at_fault: str | None


def synthesize(
    problem: Problem,
    constraints: Sequence[str] = (),
    *,
    box: ArrayLike | None = None,
    starts: int = 4,
    seed: int = 0,
    on_progress: Callable[[int], object] | None = None,
) -> Design:
    """Find the dimensions with the largest workspace, or that cover `box` with the most margin.

    Args:
        problem: The family of mechanisms.
        constraints: Up to 50 constraints, such as `"l1 + l2 <= 5"`. One replaces the problem's own
            if it has the same left side, and bounds it in the same direction or fixes it.
        box: The lower and upper end of each side of a box to reach, in the mechanism's unit of
            length, shape (positions, 2).
        starts: The number of random designs to optimise from, 1 to 100.
        seed: The random seed. The same seed gives the same result.
        on_progress: Called after each start with the number of starts that are done.

    Returns:
        The best design, with its workspace and its sensitivity to each binding constraint.

    Raises:
        ThenarError: If a constraint cannot be parsed, or no design meets them all.
    """
    instance("problem", problem, Problem, "a design.Problem(ranges, build)")
    constraints = tuple_of("constraints", constraints, str, _CONSTRAINTS)
    starts, seed = whole_number("starts", starts, 1, 100), whole_number("seed", seed)
    callback("on_progress", on_progress)
    if len(constraints) > 50:
        raise InvalidValueError(f"there are {len(constraints)} constraints, and the limit is 50")
    added = [Constraint.parse(text, problem.ranges) for text in constraints]
    defaults = [Constraint.parse(text, problem.ranges) for text in problem.constraints]
    defaults = [old for old in defaults if not any(new.replaces(old) for new in added)]
    feasible, random = FeasibleSet(problem.ranges, [*defaults, *added]), np.random.default_rng(seed)
    first = feasible.starts(starts, random)
    search = _Search(problem, feasible, random, None if box is None else _checked(box, problem))
    results = []
    for start in first:
        results.append(search.climb(start, SOFTNESS[0], problem.samples // 4))
        if on_progress:
            on_progress(len(results))
    best = max(results, key=lambda result: result[1](result[0]))[0]
    x, objective = search.climb(best, SOFTNESS[1], problem.samples)
    values, multipliers = feasible.values(x), feasible.multipliers(objective, x)
    region = problem.region(values)
    confirmed = workspace(
        region.mechanism,
        region.kind,
        max_condition=region.max_condition,
        sampler=problem.sampler,
        samples=16 * problem.samples,
        seed=seed + 1,
    )
    coverage = at_fault = None
    if search.box is None:
        multipliers *= confirmed.volume  # the objective is the volume's logarithm
    else:
        low, high = search.box.T
        fresh = low + (high - low) * sampling.sobol(4096, len(low), random)[0]
        coverage = float(region.contains(np.vstack([fresh, _lattice(search.box, 2)])).mean())
        if coverage < 1 and multipliers.any():
            at_fault = feasible.constraints[np.abs(multipliers * feasible.sizes(x)).argmax()].text
    named = zip(feasible.constraints, multipliers.tolist(), strict=True)
    sensitivities = {constraint.text: value for constraint, value in named if value}
    return Design(values, confirmed, sensitivities, coverage, at_fault)


Objective = Callable[[Array], float]


@dataclass(frozen=True, eq=False)
class _Search:
    problem: Problem
    feasible: FeasibleSet
    random: np.random.Generator
    box: Array | None

    def climb(self, x: Array, softness: float, samples: int) -> tuple[Array, Objective]:
        """Optimise from the design `x`. Returns the result, and the last objective used."""
        local = self.box is None and self.problem.sampler == "importance"
        for _ in range(MAX_ROUNDS):
            objective = (
                self._volume(x, softness, samples)
                if self.box is None
                else self._box_margin(softness)
            )
            before, x = x, self.feasible.maximise(objective, x, REACH if local else 3.0)
            if np.abs(np.log(x / before)).max() < (0.9 * np.log(REACH) if local else 0.02):
                break
        return x, objective

    def _region(self, x: Array) -> Region:
        return self.problem.region(self.feasible.values(x))

    def _volume(self, around: Array, softness: float, samples: int) -> Objective:
        """The objective for volume: its smoothed logarithm, which has a gradient even at zero."""
        first = self._region(around)
        draw = sampler_for(first, self.problem.sampler, self.random)
        points, weights = draw(samples, first.dimensions, self.random)
        points, logs = points[weights > 0], np.log(weights[weights > 0] / len(points))
        # Importance samples stay fixed in space. Others stretch with the design's bounds.
        fixed = first.poses(points) if self.problem.sampler == "importance" else None

        def objective(x: Array) -> float:
            region = self._region(x)
            poses = region.poses(points) if fixed is None else fixed
            counts = log_expit(region.margins(poses, 5 * softness) / softness).sum(axis=1)
            box = region.box_volume if fixed is None else first.box_volume
            return float(logsumexp(counts + logs) + np.log(box))

        return objective

    def _box_margin(self, softness: float) -> Objective:
        """The objective for a box: a smooth minimum of the margins over it."""
        assert self.box is not None
        lattice = _lattice(self.box, BOX_STEPS ** (4 - len(self.box)))

        def objective(x: Array) -> float:
            region = self._region(x)
            margins = region.margins(region.poses_at(lattice), np.inf)
            return float(-softness / 4 * logsumexp(-4 * margins / softness))

        return objective


def _checked(box: ArrayLike, problem: Problem) -> Array:
    typical = problem.build({name: sizes[1] for name, sizes in problem.ranges.items()})
    ends = finite("the box", box, typical.positions, 2)
    if (ends[:, 1] <= ends[:, 0]).any():
        raise InvalidValueError("each side of the box needs its lower end first")
    return ends


def _lattice(box: Array, steps: int) -> Array:
    sides = np.meshgrid(*(np.linspace(low, high, steps) for low, high in box))
    return np.stack(sides, axis=-1).reshape(-1, len(box))
