"""Fingertips against theory. ``python -m benchmarks.contact`` writes docs/validation.md."""

from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from thenar.contact import RollingContact, Superellipsoid
from thenar.sim import Physics
from thenar.sim.pybullet.fingertip_fixture import BALL_RADIUS, FingertipFixture

DOCS = Path(__file__).parents[1] / "docs"
BALL = Superellipsoid(*[BALL_RADIUS] * 3, 1, 1)
# For each tip of table 2.1: the ray on which the ball starts, and the plate's heading and travel.
RUNS = {
    "index": ((-0.55, 0.25, 1), 0.15, 0.038),
    "middle": ((-0.6, -0.25, 1), 0.3, 0.03),
    "thumb": ((-0.38, -0.15, 1), 0.4, 0.033),
}
SUBDIVISIONS, SUBSTEPS = (2, 3, 4, 5), (2, 5, 10, 20)
STRIDE_SECONDS = 0.02


def paths(name, friction=1.0, subdivisions=4, substeps=5):
    """In mm: the contact under the ball's centre, Montana's, and the engine's own point."""
    tip, (start, heading, travel) = Superellipsoid.preset(name), RUNS[name]
    with FingertipFixture(tip, friction, subdivisions, Physics(substeps)) as rig:
        rolled = rig.roll(np.array(start), heading, travel)
    contact, predicted = RollingContact(BALL, tip, start), []
    stride = round(STRIDE_SECONDS / rolled.time_step)
    # The engine reports where the contact was when its step began.
    reported = rolled.contacts[stride::stride]
    measured = tip.nearest(rolled.centres[stride - 1 :: stride][: len(reported)])[0]
    for spins in rolled.spins[: stride * len(measured)].reshape(-1, stride, 3):
        contact.advance(spins.mean(axis=0), STRIDE_SECONDS)
        predicted.append(contact.on_finger)
    return 1000 * measured, 1000 * np.array(predicted), 1000 * reported


def worst(measured, predicted, *_):
    return np.linalg.norm(measured - predicted, axis=1).max()


def length(path):
    return np.linalg.norm(np.diff(path, axis=0), axis=1).sum()


def slip_error(name, friction, heading, subdivisions=5):
    """The ratio of forces at which slipping starts, over the friction coefficient, less one."""
    with FingertipFixture(Superellipsoid.preset(name), friction, subdivisions, Physics()) as rig:
        return rig.slip_ratio(heading) / friction - 1


def draw(runs, by_mesh, by_step):
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    top, bottom = (
        part.subplots(1, count) for part, count in zip(figure.subfigures(2), (3, 2), strict=True)
    )
    for axes, (name, (measured, predicted, reported)) in zip(top, runs.items(), strict=True):
        tip, around = Superellipsoid.preset(name), np.linspace(0, 2 * np.pi, 200)
        for latitude in (0, 0.6, 1.0, 1.3):
            axes.plot(*1000 * tip.point(around, latitude).T[:2], color="#cccccc", linewidth=0.8)
        axes.plot(*reported.T[:2], "+", color="#8fb8c0", markersize=4, label="reported")
        axes.plot(*predicted.T[:2], color="#e07b00", linewidth=2.5, label="Montana")
        axes.plot(*measured.T[:2], ".", color="#13505c", markersize=2.5, label="measured")
        axes.set(title=f"{name}, from above", xlabel="mm", aspect="equal")
    top[0].legend(loc="lower center", ncols=3, fontsize=8)
    sweeps = (
        ([10 * 4**level + 2 for level in SUBDIVISIONS], by_mesh, "vertices of the hull"),
        ([20 / count for count in SUBSTEPS], by_step, "time step, ms"),
    )
    for axes, (values, errors, label) in zip(bottom, sweeps, strict=True):
        for name, row in errors.items():
            axes.semilogx(values, row, "o-", label=name)
        axes.axhline(0.3, color="#888888", linestyle=":")
        axes.set_xticks(values, [f"{value:g}" for value in values])
        axes.set(xlabel=label, ylabel="worst error, mm", ylim=(0, None))
        axes.minorticks_off()
    bottom[0].legend()
    figure.savefig(DOCS / "images" / "validation.png", dpi=100)


PAGE = """\
# Fingertips against theory

`python -m benchmarks.contact` writes this page and its picture.

A free ball of 35 mm lies between a fixed fingertip and a plate that presses with 2 N and moves at
20 mm/s, so only friction moves the ball. Montana's equations are given the ball's measured angular
velocity and no slip, and predict where the contact goes. The *measured* contact is the point of the
true surface that is nearest to the ball's centre. The *reported* one is PyBullet's own. The tips
are those of table 2.1 of Chaudhury (2017), and each error is the worst along the path.

![Contact paths, and the error against mesh and time step](images/validation.png)

| Tip | Rolled | Measured | Reported | At friction 0.02 | Start of slip | With 2,562 vertices |
|---|---|---|---|---|---|---|
{rows}

The paths are for hulls of 2,562 vertices and steps of 4 ms, as on the `three-finger` hand. The
printed hand's tips have 642. With too little friction the ball slides, and the same check fails.

The reported point scatters, and a finer hull does not cure it: PyBullet's search for the nearest
points stops early on facets this small. Use `Superellipsoid.nearest` where you need the contact.

Slip is measured with a ball that cannot turn, under a sideways force that rises until it has moved
0.01 mm. The figure is the worst over coefficients of 0.4 and 1 and three directions, against
the friction cone, on a hull of 10,242 vertices. A coarser hull's facets lean by a degree or two.
"""

if __name__ == "__main__":
    runs = {name: paths(name) for name in RUNS}
    by_mesh = {name: [worst(*paths(name, subdivisions=n)) for n in SUBDIVISIONS] for name in RUNS}
    by_step = {name: [worst(*paths(name, substeps=n)) for n in SUBSTEPS] for name in RUNS}
    rows = []
    for name, run in runs.items():
        trials = list(product((0.4, 1), (0, 0.8, 2)))
        slips = [max((slip_error(name, *trial, n) for trial in trials), key=abs) for n in (5, 4)]
        sliding = worst(*paths(name, friction=0.02))
        figures = length(run[1]), worst(*run), worst(*run[1:]), sliding, *slips
        rows.append(
            "| {} | {:.1f} mm | {:.2f} mm | {:.2f} mm | {:.1f} mm | {:+.1%} | {:+.1%} |".format(
                name, *figures
            )
        )
    draw(runs, by_mesh, by_step)
    (DOCS / "validation.md").write_text(PAGE.format(rows="\n".join(rows)), encoding="utf-8")
    print(*rows, sep="\n")
