"""Plots of a fit and of a replay."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.core.files import PathLike
from thenar.core.plots import ORANGE, TEAL, figure_at
from thenar.hw_bridge.sysid.fit import Identified
from thenar.hw_bridge.sysid.logs import Log
from thenar.hw_bridge.sysid.pendulum_logs import PendulumLog

MAX_ROWS = 32
_GREY = "#555555"


def plot_fit(log: Log, servos: list[Identified], path: PathLike) -> None:
    """A row for each servo: the motion, and each model's error."""
    with figure_at(path, (12, 0.6 + 1.9 * len(servos))) as figure:
        rows = figure.subplots(len(servos), 2, sharex=True, squeeze=False)
        for (motion, error), servo in zip(rows, servos, strict=True):
            _plot_servo(motion, error, log, servo)
        rows[0, 0].legend(loc="upper right", markerscale=4, ncols=3)
        for column, title in enumerate(("Position, in degrees or mm", "Model less measured")):
            rows[0, column].set_title(title)
            rows[-1, column].set_xlabel("seconds")


def _plot_servo(motion: Any, error: Any, log: Log, servo: Identified) -> None:
    measured = log.measured[servo.name]
    motion.plot(log.times, measured, ".", color=_GREY, markersize=2, label="measured")
    models = ("before", servo.before, ORANGE), ("after", servo.after, TEAL)
    for (name, curve, colour), rms in zip(models, servo.errors, strict=True):
        motion.plot(log.times, curve, color=colour, linewidth=1, label=name)
        label = f"{name}: RMS {rms:.2f}"
        error.plot(log.times, curve - measured, ".", color=colour, markersize=2, label=label)
    motion.set_ylabel(servo.name)
    error.legend(loc="upper right", markerscale=4)


@dataclass(frozen=True, eq=False)
class ServoTrace:
    """One servo's run, in degrees or millimetres. A command is NaN where the torque was off."""

    name: str
    times: Array
    commands: Array
    measured: Array
    simulated: Array

    @classmethod
    def of_pendulum(cls, name: str, log: PendulumLog, angles: Array) -> "ServoTrace":
        commands = np.where(log.powered, log.goals, np.nan)
        return cls(name, log.times, *np.degrees([commands, log.positions, angles]))

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.nanmean((self.simulated - self.measured) ** 2)))


def plot_traces(traces: Sequence[ServoTrace], path: PathLike) -> None:
    """Plot each trace's motion and error in a row, keeping the `MAX_ROWS` with most error."""
    worst = sorted(traces, key=lambda trace: -trace.rms)[:MAX_ROWS]
    traces = [trace for trace in traces if trace in worst]
    with figure_at(path, (12, 0.9 + 1.9 * len(traces))) as figure:
        rows = figure.subplots(len(traces), 2, squeeze=False, width_ratios=(3, 2))
        for (motion, error), trace in zip(rows, traces, strict=True):
            times = trace.times
            motion.plot(times, trace.commands, "--", color=ORANGE, linewidth=1, label="command")
            motion.plot(times, trace.measured, ".", color=_GREY, markersize=2, label="measured")
            motion.plot(times, trace.simulated, color=TEAL, linewidth=1.2, label="simulated")
            motion.set_title(trace.name, loc="left", fontsize="medium", parse_math=False)
            error.plot(times, trace.simulated - trace.measured, ".", color=TEAL, markersize=2)
            title = f"Simulated less measured: RMS {trace.rms:.2f}"
            error.set_title(title, loc="left", fontsize="medium")
        figure.legend(handles=rows[0, 0].lines, loc="outside upper center", markerscale=4, ncols=3)
        figure.supxlabel("seconds", fontsize="medium")
        figure.supylabel("degrees, or mm for a leg", fontsize="medium")
