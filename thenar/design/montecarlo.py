"""Monte Carlo estimates of a workspace's volume: Chaudhury (2017), section 2.2 and Algorithm 4.

Samples come in independent batches, each with its own seed. The spread of the batches' estimates
gives the confidence interval for any sampler, and only one batch is in memory at a time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from thenar.core.arrays import Array
from thenar.core.checks import callback, flag, number, whole_number
from thenar.core.errors import InvalidValueError, require_choice
from thenar.design import sampling
from thenar.design.mechanism import Mechanism
from thenar.design.regions import Region

SAMPLERS = ("sobol", "uniform", "importance", "chebyshev")
MIN_BATCHES, MAX_BATCH = 16, 8192
MIN_SAMPLES, MAX_SAMPLES = 256, 10**9


@dataclass(frozen=True, eq=False)
class Workspace:
    """A Monte Carlo estimate of a workspace, as `workspace` returns it.

    Attributes:
        region: The mechanism and the kind of workspace that were measured.
        volume: The area or volume, in the mechanism's unit of length squared or cubed. For
            orientations it is in cubic radians of roll, pitch and yaw.
        ci95: The half-width of the volume's 95% confidence interval, in the same unit.
        samples: The number of samples drawn.
        accepted: The number of samples that were inside the workspace.
        condition_index: The global condition index, which is the unitless mean of 1/κ over the
            workspace, and the half-width of its 95% interval. None unless it was asked for.
        points: Up to `keep` accepted samples, shape (n, 2 or 3). They are positions in the
            mechanism's unit, or angles in radians.
    """

    region: Region
    volume: float
    ci95: float
    samples: int
    accepted: int
    condition_index: tuple[float, float] | None
    points: Array


def workspace(
    mechanism: Mechanism,
    kind: str = "constant",
    *,
    at: ArrayLike | None = None,
    max_condition: float | None = None,
    sampler: str = "sobol",
    samples: int = 150_000,
    error: float | None = None,
    seed: int = 0,
    condition_index: bool = False,
    keep: int = 0,
    on_progress: Callable[[int], object] | None = None,
) -> Workspace:
    """Estimate the size of a mechanism's workspace by Monte Carlo sampling.

    Args:
        mechanism: The mechanism to measure.
        kind: Which workspace. "constant" is the positions reached at one orientation, and
            "reachable" those reached in any. "average" is the volume of positions, averaged over
            random orientations. "orientations" is the orientations reached at one position.
        at: The fixed orientation of "constant", in radians, or the fixed position of
            "orientations", in the mechanism's unit; shape (3,). By default, the middle of the
            mechanism's bounds.
        max_condition: Leave out poses whose Jacobian has a larger condition number than this
            unitless limit.
        sampler: "sobol", "uniform", "importance" or "chebyshev".
        samples: About how many samples to draw. With `error`, it is the limit.
        error: Stop once the 95% interval's half-width is this fraction of the volume.
        seed: The random seed. The same seed gives the same result.
        condition_index: Whether to compute the global condition index too.
        keep: How many accepted samples to return as `points`.
        on_progress: Called after each batch with the number of samples so far.

    Returns:
        The volume, its confidence interval and the samples that were kept.
    """
    region = Region(mechanism, kind, at, max_condition)
    samples = math.ceil(number("samples", samples, MIN_SAMPLES, MAX_SAMPLES))
    seed, keep = whole_number("seed", seed), whole_number("keep", keep)
    condition_index = flag("condition_index", condition_index)
    callback("on_progress", on_progress)
    if error is not None and not 0 < (error := number("error", error)) < 1:
        raise InvalidValueError(f"error is {error}, and must be between 0 and 1")
    draw = sampler_for(region, sampler, np.random.default_rng([seed, 0]))
    size = min(2 ** int(np.log2(samples / MIN_BATCHES)), MAX_BATCH)
    sums, products, kept = np.zeros(2), np.zeros((2, 2)), [np.zeros((0, len(mechanism.bounds)))]
    drawn = accepted = batches = 0
    while drawn < samples or batches < MIN_BATCHES:
        batches += 1
        points, weights = draw(size, region.dimensions, np.random.default_rng([seed, batches]))
        poses, weights = region.poses(points[weights > 0]), weights[weights > 0]
        margins, conditions = region.assess(poses, conditions=condition_index)
        hits = margins.min(axis=1) >= 0
        means = np.array([weights[hits].sum(), (weights / conditions)[hits].sum()]) / len(points)
        sums, products = sums + means, products + np.outer(means, means)
        kept += [poses[hits][: keep - accepted]] * (accepted < keep)
        drawn, accepted = drawn + len(points), accepted + int(hits.sum())
        if on_progress:
            on_progress(drawn)
        wanted = (error or 0) * sums[0] / batches * (batches >= MIN_BATCHES and accepted >= 100)
        if wanted and _interval(sums, products, batches, (1, 0)) <= wanted:
            break
    share, index = sums[0] / batches, None
    # With no hits at all there is no spread, and the rule of three gives the bound.
    half = _interval(sums, products, batches, (1, 0)) if accepted else 3 / drawn
    if condition_index and accepted:
        mean = float(sums[1] / sums[0])
        index = mean, float(_interval(sums, products, batches, (-mean, 1)) / share)
    coordinates, box = np.concatenate(kept)[:, region.measured], region.box_volume
    return Workspace(region, float(box * share), box * half, drawn, accepted, index, coordinates)


def sampler_for(region: Region, name: str, random: sampling.Random) -> sampling.Draw:
    """The sampler called `name`. An importance sampler is first adapted to `region`."""
    require_choice("sampler", name, SAMPLERS)
    if name != "importance":
        draw: sampling.Draw = getattr(sampling, name)
        return draw
    wider = replace(region, max_condition=None)  # nearly the same set, at half the cost
    return sampling.importance_sampler(
        lambda points: wider.margins(wider.poses(points)).min(axis=1), region.dimensions, random
    )


def _interval(sums: Array, products: Array, batches: int, mix: tuple[float, float]) -> float:
    """The half-width of Student's 95% interval for a linear `mix` of the batches' two means."""
    variance = float(np.dot(mix, products @ mix) - (sums @ mix) ** 2 / batches) / (batches - 1)
    return float(stdtrit(batches - 1, 0.975) * np.sqrt(max(variance, 0) / batches))
