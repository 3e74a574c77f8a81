"""Checks a run's measurements against a scene's expectations."""

from fnmatch import fnmatchcase

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.robots.description import CONTROL_DT
from thenar.scenes.files import Series
from thenar.scenes.metrics import METRICS, Channels
from thenar.scenes.results import Check
from thenar.scenes.schema import Expectation
from thenar.scenes.vacuity import vacuous_as_run


def series_for(expectation: Expectation, samples: list[Channels]) -> Series:
    """Collect the time series of each channel that an expectation names, with NaN where absent."""
    names = list(dict.fromkeys(name for sample in samples for name in sample))
    chosen: list[str] = []
    for pattern in expectation.patterns:
        if not names:
            raise InvalidValueError(f"this scene has nothing that {expectation.measure} measures")
        matches = [pattern] if pattern in names else [n for n in names if fnmatchcase(n, pattern)]
        if not matches:
            raise InvalidValueError(
                unknown_choice(f"channel of {expectation.measure}", pattern, names)
            )
        chosen += matches
    if not METRICS[expectation.measure].drift:
        return {name: np.array([s.get(name, np.nan) for s in samples], float) for name in chosen}
    first, series = _window(expectation, len(samples)).argmax(), {}
    for name in chosen:
        points = np.array([sample.get(name, np.full(3, np.nan)) for sample in samples])
        seen = first + np.isfinite(points[first:, 0]).argmax()
        series[name] = np.linalg.norm(points - points[seen], axis=-1)
    return series


def why_vacuous(expectation: Expectation, series: Series) -> str | None:
    """Explain why this run could not have failed the expectation. None if it could have."""
    steps = len(next(iter(series.values())))
    return vacuous_as_run(expectation, series.items(), _window(expectation, steps))


def check_expectation(
    expectation: Expectation, label: str, series: Series, baseline: Series
) -> Check:
    """Check each of an expectation's channels, and return the worst one's result."""
    checks = [_assert_channel(expectation, label, *item, baseline) for item in series.items()]
    return max(checks, key=lambda pair: pair[0])[1]


def _assert_channel(
    expectation: Expectation, label: str, channel: str, actual: Array, baseline: Series
) -> tuple[float, Check]:
    """Check one channel. Returns its worst excess over the bounds, and the result."""
    window = _window(expectation, len(actual))
    centre = _centre(expectation, channel, len(actual), baseline)
    if centre is None:
        low = np.full(len(actual), -np.inf if expectation.min is None else expectation.min)
        high = np.full(len(actual), np.inf if expectation.max is None else expectation.max)
    else:
        low, high = centre - (expectation.tolerance or 0), centre + (expectation.tolerance or 0)
    excess = np.maximum(low - actual, actual - high)
    # Objects may come and go, so missing samples fail only if all are missing, or if the baseline's
    # are missing at other times.
    gaps = (
        np.isnan(actual) != np.isnan(low)
        if expectation.baseline
        else np.isnan(actual[window]).all()
    )
    excess = np.where(np.isnan(excess), np.where(gaps, np.inf, -np.inf), excess)
    step = int(np.flatnonzero(window)[excess[window].argmax()])
    value, passed = float(actual[step]), bool(excess[step] <= 0)

    bounds = (("at least", low[step]), ("at most", high[step]))
    wanted = " and ".join(f"{word} {bound:g}" for word, bound in bounds if np.isfinite(bound))
    figure = value
    if centre is not None:
        wanted = f"{centre[step]:.4g} ± {expectation.tolerance:g}"
        if expectation.baseline or isinstance(expectation.value, dict):
            figure = abs(value - float(centre[step]))
    shown = "absent" if np.isnan(value) else f"{value:.4g}"
    message = (
        f"{expectation.measure} of {channel} is {shown} at {(step + 1) * CONTROL_DT:.2f} s, and "
        f"should be {wanted}{' by the baseline' if expectation.baseline else ''}."
    )
    if expectation.baseline and len(baseline[channel]) != len(actual):
        passed, excess[step] = False, np.inf
        message += (
            f" The run took {len(actual) * CONTROL_DT:.2f} s, and the baseline's "
            f"{len(baseline[channel]) * CONTROL_DT:.2f} s."
        )
    message += f" {expectation.hint or METRICS[expectation.measure].hint}"
    low, high = (np.where(window, bound, np.nan) for bound in (low, high))
    return excess[step], Check(label, channel, passed, figure, message, step, actual, low, high)


def _centre(expectation: Expectation, channel: str, count: int, baseline: Series) -> Array | None:
    """The expected value at each step, from the baseline or `value`. None for min and max."""
    if expectation.baseline:
        if not len(baseline.get(channel, ())):
            raise InvalidValueError(
                f"its baseline has no {expectation.measure} of {channel}. Rewrite it with --update."
            )
        return np.asarray(baseline[channel][np.arange(count).clip(0, len(baseline[channel]) - 1)])
    value = expectation.value
    if isinstance(value, dict):
        value = value.get(
            channel, next((v for k, v in value.items() if fnmatchcase(channel, k)), 0)
        )
    return None if value is None else np.full(count, value)


def _window(expectation: Expectation, count: int) -> Mask:
    """A mask of the control steps that are checked. Step k ends at (k + 1) × 20 ms."""

    def step(seconds: float | str | None, default: int) -> int:
        if seconds is None or isinstance(seconds, str):
            return default
        if abs(seconds) > (count + 0.5) * CONTROL_DT:
            raise InvalidValueError(
                f"{expectation.measure} is expected at {seconds:g} s, and the run took "
                f"{count * CONTROL_DT:.2f} s"
            )
        return max(round(seconds / CONTROL_DT) - 1 + count * (seconds < 0), 0)

    first, last = step(expectation.start, 0), step(expectation.end, count - 1)
    if expectation.at is not None:
        first = last = step(expectation.at, count - 1)
    if first > last:
        raise InvalidValueError(f"{expectation.measure} is expected to end before it starts")
    return np.asarray((first <= np.arange(count)) & (np.arange(count) <= last))
