"""The feasible set of a design problem, and optimisation within it."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import approx_fprime, minimize, nnls

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.design.constraints import Constraint

TRIES, MET, BINDING = 8, 1e-6, 1e-3
STEP = 1e-3
"""The finite-difference step, in typical sizes. It spans a few samples of a smoothed boundary."""


class FeasibleSet:
    """The designs that meet some constraints. A design `x` is scaled so that typical sizes are 1.

    Args:
        ranges: Each dimension's least, typical and greatest value.
        constraints: The constraints. The ranges are added to them as bounds.
    """

    def __init__(
        self, ranges: Mapping[str, tuple[float, float, float]], constraints: Sequence[Constraint]
    ) -> None:
        self.names = tuple(ranges)
        low, self._typical, high = np.array(list(ranges.values()), dtype=float).T
        self.low, self.high = low / self._typical, high / self._typical
        ends = [
            Constraint.parse(f"{name} {sign} {end:g}", ranges)
            for name, (least, _, most) in ranges.items()
            for sign, end in ((">=", least), ("<=", most))
        ]
        self.constraints, self._user_count = [*constraints, *ends], len(constraints)
        self._senses = np.array([constraint.sense for constraint in self.constraints])
        self._scales = np.ones(len(self.constraints))
        uneven = np.linspace(0.9, 1.1, len(ranges))
        self._scales = np.linalg.norm(approx_fprime(uneven, self._slacks), axis=1).clip(1e-9)

    def values(self, x: Array) -> dict[str, float]:
        return dict(zip(self.names, (x * self._typical).tolist(), strict=True))

    def starts(self, count: int, random: np.random.Generator) -> list[Array]:
        """Draw feasible starting designs. If there are none, name the constraints that clash."""
        every = list(range(self._user_count))
        if self._allowed(every, random) is None:
            for index in reversed(range(self._user_count)):
                if self._allowed(rest := [k for k in every if k != index], random) is None:
                    every = rest
            clash = "; ".join(self.constraints[index].text for index in every)
            together = "these together" if len(every) > 1 else "this within its range"
            raise InvalidValueError(f"no design meets {together}: {clash}")
        designs = (self._allowed(every, random) for _ in range(count))
        return [x for x in designs if x is not None]

    def maximise(self, objective: Callable[[Array], float], start: Array, reach: float) -> Array:
        """Maximise by SLSQP, changing no dimension by more than the factor `reach`."""
        box = np.maximum(self.low, start / reach), np.minimum(self.high, start * reach)
        options = {"maxiter": 25, "ftol": 1e-6, "eps": STEP / 10}
        x = self._minimise(lambda x: -objective(x), start, range(self._user_count), box, options)
        better = self._meets(x, range(self._user_count), 100 * MET) and objective(x) >= objective(
            start
        )
        return x if better else start

    def multipliers(self, objective: Callable[[Array], float], x: Array) -> Array:
        """The Lagrange multipliers: the objective's derivative by each constraint's right side."""
        slopes = _jacobian(lambda x: np.array([objective(x)]), x)[0]
        binding = np.flatnonzero((self._slacks(x) < BINDING) | (self._senses == 0))
        # An equality's multiplier may have either sign, so it gets two columns.
        twice = np.concatenate([binding, binding[self._senses[binding] == 0]])
        signs = np.where(np.arange(len(twice)) < len(binding), 1.0, -1.0)
        result = np.zeros(len(self.constraints))
        if len(twice):
            normals = -signs[:, None] * _jacobian(self._slacks, x)[twice]
            np.add.at(result, twice, signs * nnls(normals.T, slopes)[0])
        result[np.abs(result) < 1e-4 * np.abs(result).max()] = 0
        return np.asarray(result / self._scales * np.where(self._senses < 0, -1, 1))

    def sizes(self, x: Array) -> Array:
        """How far each constraint's sides move when every dimension changes by its own size."""
        return np.asarray(np.abs(_jacobian(self._slacks, x)) @ x * self._scales)

    def _slacks(self, x: Array) -> Array:
        values = self.values(x)
        excesses = np.array([constraint.excess(values) for constraint in self.constraints])
        return np.asarray(excesses * np.where(self._senses < 0, 1, -1) / self._scales)

    def _meets(self, x: Array, chosen: Sequence[int], tolerance: float) -> bool:
        slacks = self._slacks(x)
        return bool((np.where(self._senses, -slacks, abs(slacks))[list(chosen)] < tolerance).all())

    def _allowed(self, chosen: Sequence[int], random: np.random.Generator) -> Array | None:
        """Project a random design onto the `chosen` constraints. Returns None if all tries fail."""
        for _ in range(TRIES):
            target = np.exp(random.normal(0, 0.3, len(self.names))).clip(self.low, self.high)

            def distance(x: Array, target: Array = target) -> float:
                return float(np.sum(np.log(x / target) ** 2))

            x = self._minimise(
                distance, target, chosen, (self.low, self.high), {"ftol": 1e-9, "maxiter": 20}
            )
            if self._meets(x, chosen, MET):
                return x
        return None

    def _minimise(
        self,
        cost: Callable[[Array], float],
        start: Array,
        chosen: Sequence[int],
        box: tuple[Array, Array],
        options: dict[str, Any],
    ) -> Array:
        groups = {
            kind: [k for k in chosen if (self._senses[k] == 0) == (kind == "eq")]
            for kind in ("eq", "ineq")
        }
        rules = [
            {"type": kind, "fun": lambda x, rows=rows: self._slacks(x)[rows]}
            for kind, rows in groups.items()
            if rows
        ]
        with warnings.catch_warnings(action="ignore"):  # SLSQP warns when it clips a step
            solution = minimize(
                cost,
                start,
                method="SLSQP",
                bounds=np.transpose(box),
                constraints=rules,
                options=options,
            )
        return np.asarray(np.clip(solution.x, *box))


def _jacobian(function: Callable[[Array], Array], x: Array) -> Array:
    steps = STEP * np.eye(len(x))
    return np.transpose([function(x + step) - function(x - step) for step in steps]) / (2 * STEP)
