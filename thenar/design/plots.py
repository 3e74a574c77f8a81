"""Plots of workspaces, sweeps and sensitivities."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from matplotlib.collections import PolyCollection

from thenar.core.arrays import Array, Mask
from thenar.core.files import PathLike
from thenar.core.plots import ORANGE, RED, TEAL, figure_at
from thenar.design.envelope import Envelope

SLICE = 0.08
"""The thickness of a plotted section, as a fraction of the workspace's depth."""


def plot_workspace(
    envelope: Envelope,
    labels: Sequence[str],
    path: PathLike,
    track: tuple[Array, Mask] | None = None,
) -> None:
    """Plot a planar workspace whole, or a solid one as a surface and three projections.

    Each projection also shows the middle section. `track` is logged points, and which are inside.
    """
    points, solid = envelope.points, len(labels) == 3
    with figure_at(path, (15, 4.2) if solid else (6, 6)) as figure:
        if solid:
            view = figure.add_subplot(141, projection="3d")
            view.plot_trisurf(*points.T, triangles=envelope.sides, color=TEAL, linewidth=0)
            view.set(xlabel=labels[0], ylabel=labels[1], zlabel=labels[2])
            view.locator_params(nbins=4)
            view.set_box_aspect(np.ptp(points, axis=0), zoom=0.8)
        for index, pair in enumerate(map(list, combinations(range(len(labels)), 2))):
            axes = figure.add_subplot(1, 4, index + 2) if solid else figure.add_subplot()
            if solid:
                depth = points[:, 3 - sum(pair)]
                cut = np.abs(depth - np.median(depth)) < SLICE / 2 * np.ptp(depth)
                axes.plot(*points[:, pair].T, ".", color="#c4dde0", markersize=3, rasterized=True)
                axes.plot(*points[cut][:, pair].T, ".", color=TEAL, markersize=2, rasterized=True)
            else:
                axes.add_collection(PolyCollection(list(points[envelope.cells]), color=TEAL))
                axes.autoscale()
            for inside, colour in ((True, ORANGE), (False, RED)) if track else ():
                assert track
                chosen = track[0][track[1] == inside][:, pair]
                axes.plot(*chosen.T, ".", color=colour, markersize=2, rasterized=True)
            axes.set(xlabel=labels[pair[0]], ylabel=labels[pair[1]])
            axes.set_aspect("equal", "datalim")


def plot_sweep(name: str, rows: Array, unit: str, path: PathLike) -> None:
    """Plot volume against a swept value. Each row is (value, volume, 95% half-width)."""
    with figure_at(path, (6, 4)) as figure:
        axes = figure.add_subplot()
        axes.errorbar(*rows.T, color=TEAL, marker="o", capsize=3)
        axes.set(xlabel=name, ylabel=f"Workspace {unit}", ylim=(0, None))
        axes.set_xscale("log" if rows[:, 0].max() > 20 * rows[:, 0].min() else "linear")


def plot_sensitivities(sensitivities: Mapping[str, float], what: str, path: PathLike) -> None:
    with figure_at(path, (8, 1.5 + 0.4 * len(sensitivities))) as figure:
        axes, values = figure.add_subplot(), list(sensitivities.values())
        bars = axes.barh(
            list(sensitivities), values, color=[TEAL if v > 0 else ORANGE for v in values]
        )
        axes.bar_label(bars, fmt="%.3g", padding=3)
        axes.axvline(0, color="#222222", linewidth=0.8)
        axes.margins(x=0.2)
        axes.use_sticky_edges = False
        axes.invert_yaxis()
        axes.set_xlabel(f"Change in {what} for each unit that the right side rises")
