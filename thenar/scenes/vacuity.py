"""Detects vacuous expectations: those that would pass whatever the robot did."""

import math
from collections.abc import Iterable

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.robots.description import CONTROL_DT
from thenar.scenes.metrics import METRICS
from thenar.scenes.schema import Expectation

_ONE_MOMENT = (
    "{} is how far an object has moved since the first frame that is checked, so at one moment it "
    "is always 0 and cannot fail. Give `start`, and leave out `at`, to check it over some time."
)


def vacuous_as_written(expectation: Expectation) -> tuple[str, str] | None:
    """Return (the key at fault, why) if the file alone shows that the expectation cannot fail."""
    measure, start, end = expectation.measure, expectation.start or 0.0, expectation.end
    if METRICS[measure].drift:
        if expectation.at is not None:
            return "at", _ONE_MOMENT.format(measure)
        if end is not None and (start < 0) == (end < 0) and abs(end - start) < CONTROL_DT / 2:
            return "end", _ONE_MOMENT.format(measure)
    if expectation.baseline:
        return None
    value, tolerance = expectation.value, expectation.tolerance or 0.0
    for channel in expectation.patterns:
        if value is None:
            key = "min" if expectation.max is None else "max"
            low = -math.inf if expectation.min is None else expectation.min
            high = math.inf if expectation.max is None else expectation.max
        else:
            centre = value[channel] if isinstance(value, dict) else value
            key, low, high = "tolerance", centre - tolerance, centre + tolerance
        if cause := _unbreakable(measure, channel, low, high):
            return key, cause
    return None


def vacuous_as_run(
    expectation: Expectation, series: Iterable[tuple[str, Array]], window: Mask
) -> str | None:
    """Explain why the expectation could not have failed, given the values and the steps checked."""
    measure, tolerance = expectation.measure, expectation.tolerance or 0.0
    seen = {channel: values[window & ~np.isnan(values)] for channel, values in series}
    most = max(map(len, seen.values()))
    if METRICS[measure].drift and most == 1:
        return _ONE_MOMENT.format(measure)
    if not expectation.baseline:
        return None
    if not most:
        return (
            f"{measure} has no value for {', '.join(seen)} in the frames that are checked, so its "
            "baseline would check nothing. Choose a time when the object is there."
        )
    causes = [
        _unbreakable(measure, channel, values.max() - tolerance, values.min() + tolerance)
        for channel, values in seen.items()
        if len(values)
    ]
    return causes[0] if all(causes) else None


def _unbreakable(measure: str, channel: str, low: float, high: float) -> str | None:
    """Explain why no possible value could be outside `low` to `high`. None if one could."""
    least, most = METRICS[measure].range_of(channel)
    if low > least or high < most:
        return None
    span = f"from {least:g} to {most:g}" if most < math.inf else f"at least {least:g}"
    name = measure if channel == "*" else f"{measure} of {channel}"
    return (
        f"{name} is always {span if least > -math.inf else 'finite'}, so it cannot fail these "
        "bounds. Give ones that a bad run would break."
    )
