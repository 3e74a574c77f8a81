"""Measures and plots how well a superellipsoid fits a scan."""

from dataclasses import dataclass

import numpy as np

from thenar.contact.placed import PlacedSuperellipsoid
from thenar.core.arrays import Array, Mask, unit
from thenar.core.files import PathLike
from thenar.core.plots import ORANGE, RED, TEAL, figure_at

OUTLIER = 3.0
"""Distance from the surface, in robust standard deviations, beyond which a point is an outlier."""
_DRAWN = 3000


@dataclass(frozen=True, eq=False)
class FitQuality:
    inliers: Mask
    rms: float
    d_s: float
    """Eq 2.27 over the inliers: the sum of their squared distances."""
    coverage: float
    """Approximate fraction of the surface that has points on it."""


def fit_quality(shape: PlacedSuperellipsoid, points: Array) -> FitQuality:
    distances = shape.distances(points)
    inliers = np.abs(distances) <= OUTLIER * 1.4826 * np.median(np.abs(distances))
    x, y, z = unit(shape.to_local(points[inliers]) / shape.axes).T
    cells = np.histogram2d(np.arctan2(y, x), z, (8, 5), [(-np.pi, np.pi), (-1, 1)])[0]
    squares = distances[inliers] ** 2
    return FitQuality(
        inliers, float(squares.mean() ** 0.5), float(squares.sum()), float((cells > 0).mean())
    )


def plot_fit(shape: PlacedSuperellipsoid, points: Array, inliers: Mask, path: PathLike) -> None:
    """Plots the points, in millimetres, and the shape's outline along each of its three axes."""
    every = len(points) // _DRAWN + 1
    local, kept = shape.to_local(points[::every]), inliers[::every]
    around, reach = np.linspace(0, 2 * np.pi, 361), 1.5 * shape.axes.max()
    circle = np.column_stack([np.cos(around), np.sin(around)])
    with figure_at(path, (12, 4.4)) as figure:
        for axes, pair in zip(figure.subplots(1, 3), ([0, 1], [0, 2], [1, 2]), strict=True):
            for rows, colour, label in ((~kept, RED, "outliers"), (kept, TEAL, "scan")):
                axes.plot(*local[rows][:, pair].T, ".", color=colour, markersize=2, label=label)
            outline = shape.along(circle @ np.diag(shape.axes)[pair])[0]
            axes.plot(*outline[:, pair].T, color=ORANGE, label="fit")
            axes.set(xlabel=f"{'abc'[pair[0]]}, mm", ylabel=f"{'abc'[pair[1]]}, mm", aspect="equal")
            axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
        handles = axes.get_legend_handles_labels()
        figure.legend(*handles, loc="outside upper center", ncols=3, markerscale=4)
