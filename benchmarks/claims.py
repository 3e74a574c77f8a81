"""The thesis's two claims about the human hand, tried: ``python -m benchmarks.claims [PLOT]``."""

import sys

import numpy as np

from thenar.core.plots import figure_at
from thenar.core.workers import map_jobs
from thenar.design import HeldBall, workspace
from thenar.design.hands import CONTACTS

RADII = np.array([5, 7.5, 10, 12.5, 15, 18.4, 22, 26, 30, 35, 40])
EQUAL_AREAS = np.sqrt(13 * 82 / np.pi)


def volume(ball):
    found = workspace(ball, "average", max_condition=1000, sampler="importance", samples=60_000)
    return 1e9 * found.volume, 1e9 * found.ci95 * bool(found.accepted)


if __name__ == "__main__":
    balls = [HeldBall(radius=r / 1000, contact=contact) for contact in CONTACTS for r in RADII]
    results = np.reshape(list(map_jobs(volume, balls)), (len(CONTACTS), -1, 2))
    print("mm", *CONTACTS, sep="\t")
    for radius, row in zip(RADII, results.swapaxes(0, 1), strict=True):
        print(radius, *(f"{size:.3g} ± {half:.2g}" for size, half in row), sep="\t")
    for path in sys.argv[1:]:
        with figure_at(path, (7, 4)) as figure:
            axes = figure.add_subplot(yscale="log", xlabel="Ball's radius, mm", ylabel="mm³")
            for contact, rows in zip(CONTACTS, results, strict=True):
                found = rows[:, 0] > 0
                axes.errorbar(RADII[found], *rows[found].T, marker="o", capsize=2, label=contact)
            axes.axvline(EQUAL_AREAS, color="#555555", linestyle=":", label="area of the palm")
            axes.set_ylim(1e-3, 2e3)
            axes.legend()
