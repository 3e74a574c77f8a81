"""Draw the manual's learning curves: ``python -m tools.draw_curves RUN…``, with runs' folders."""

import sys
from pathlib import Path

from thenar.core.plots import TEAL, figure_at
from thenar.envs.registry import short_name
from thenar.learning.training.runs import load_checkpoint

runs = [load_checkpoint(folder)[0] for folder in sys.argv[1:]]
with figure_at(Path(__file__).parents[1] / "docs/images/curves.png", (11, 2.6)) as figure:
    for axes, run in zip(figure.subplots(1, len(runs), sharey=True), runs, strict=True):
        rounds = [
            (each.frames / 1e6, 100 * each.success_rate) for each in run.rounds if each.episodes
        ]
        axes.plot(*zip(*rounds, strict=True), color=TEAL)
        axes.set(title=short_name(run.settings.environment), xlabel="Millions of control steps")
        axes.grid(alpha=0.3)
    figure.axes[0].set(ylabel="Success in training, %", ylim=(0, 102))
