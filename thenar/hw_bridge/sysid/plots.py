"""The picture of a fit."""

from typing import Any

from thenar.core.files import PathLike
from thenar.core.plots import ORANGE, TEAL, figure_at
from thenar.hw_bridge.sysid.fit import Identified
from thenar.hw_bridge.sysid.logs import Log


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
    motion.plot(log.times, measured, ".", color="#555555", markersize=2, label="measured")
    models = ("before", servo.before, ORANGE), ("after", servo.after, TEAL)
    for (name, curve, colour), rms in zip(models, servo.errors, strict=True):
        motion.plot(log.times, curve, color=colour, linewidth=1, label=name)
        label = f"{name}: RMS {rms:.2f}"
        error.plot(log.times, curve - measured, ".", color=colour, markersize=2, label=label)
    motion.set_ylabel(servo.name)
    error.legend(loc="upper right", markerscale=4)
