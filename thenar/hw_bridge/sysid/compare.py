"""Compares two logs of the same motion."""

from dataclasses import dataclass

import numpy as np

from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.sysid.logs import Log

_LAGS = np.linspace(-0.5, 0.5, 201)


@dataclass(frozen=True)
class Gap:
    """Statistics of the second run minus the first, in degrees or millimetres."""

    rms: float
    worst: float
    mean: float
    lag: float
    """Seconds by which the second run is behind."""


def compare(first: Log, second: Log) -> dict[str, Gap]:
    """The gap for each actuator that both logs measured, over the time that both cover."""
    gaps = {}
    for name in (name for name in first.measured if name in second.measured):
        (times, ours), (their_times, theirs) = (
            (log.times[known], log.measured[name][known])
            for log in (first, second)
            for known in [np.isfinite(log.measured[name])]
        )
        shared = (times >= their_times[0]) & (times <= their_times[-1])
        if shared.any():
            times, ours = times[shared], ours[shared]
            shifted = np.interp(times + _LAGS[:, None], their_times, theirs) - ours
            gap = np.interp(times, their_times, theirs) - ours
            lag = _LAGS[(shifted.std(axis=1) + 1e-9 * np.abs(_LAGS)).argmin()]
            figures = np.sqrt(np.mean(gap**2)), np.abs(gap).max(), gap.mean(), round(lag, 3)
            gaps[name] = Gap(*map(float, figures))
    if not gaps:
        raise InvalidValueError("the two logs have no measured column in common")
    return gaps


def same_commands(first: Log, second: Log) -> bool:
    """Whether the two logs commanded roughly the same motion."""
    sent = (Log(log.times, {}, log.commands) for log in (first, second))
    try:
        gaps = compare(*sent)
    except InvalidValueError:
        return True
    return all(gap.rms <= 0.2 * np.nanstd(first.commands[name]) + 0.1 for name, gap in gaps.items())
