"""The thesis's figures, and how good the estimates are: ``python -m benchmarks.thesis``."""

import time
from unittest.mock import patch

import numpy as np

from thenar.design import (
    FiveBar,
    HeldBall,
    PlatformRange,
    Scara,
    problems,
    regions,
    synthesize,
    workspace,
)
from thenar.design.envelope import Envelope
from thenar.design.montecarlo import SAMPLERS
from thenar.design.platforms import AnyPlatform
from thenar.design.presets import preset

FIVE_BARS = (
    (4, 1, 1, 1, 3),
    (1, 1, 4.31, 2.68, 1),
    (1, 4, 1, 1.82, 2.17),
    (1.25, 3.74, 1.05, 1.26, 2.68),
    (2.33, 2.87, 1, 1.12, 2.67),
    (1.75, 2.14, 1.37, 1.37, 3.34),
    (3.26, 1.73, 1.63, 1.63, 1.73),
)
TABLE_4_9 = {False: (0.75, 0.6, 0.5, 1.44, 0.35), True: (0.726, 0.76, 0.74, 1.48, 0.32)}
CLOSED_FORMS = {FiveBar(4, 1, 1, 1, 3): 5.61231, Scara(): 598.603916}


def platform(crossed):
    """With the top's side as the unit, as in section 4.4.1."""
    ratio, *rest = TABLE_4_9[crossed]
    return PlatformRange(AnyPlatform(ratio / 3**0.5, 1 / 3**0.5, *rest, crossed))


def figures():
    for mechanism in (*(FiveBar(*links) for links in FIVE_BARS), Scara()):
        print(f"{mechanism}: {workspace(mechanism, samples=2**22).volume:.4f}")
    for crossed in TABLE_4_9:
        found = (
            workspace(platform(crossed), max_condition=100),
            workspace(platform(crossed), "average", sampler="importance"),
            workspace(platform(crossed), "reachable", samples=16_000),
        )
        print(f"table 4.9, {crossed=}:", *(f"{f.region.kind} {f.volume:.3f}" for f in found))
    ball = preset("salisbury", radius=20, contact="point").mechanism
    for kind, samples in (("average", 150_000), ("reachable", 16_000)):
        found = workspace(ball, kind, sampler="importance", samples=samples)
        print(f"Salisbury, {kind}: {1e9 * found.volume:.1f} ± {1e9 * found.ci95:.1f} mm³")
    points = workspace(
        HeldBall(contact="point"), "average", sampler="importance", keep=20_000
    ).points
    print("the human hand's centre, mm:", np.round(1000 * points.mean(axis=0)))


def trust():
    for mechanism, truth in CLOSED_FORMS.items():
        for sampler in SAMPLERS:
            runs = [workspace(mechanism, sampler=sampler, samples=4096, seed=s) for s in range(200)]
            covered = np.mean([abs(run.volume - truth) <= run.ci95 for run in runs])
            print(f"{type(mechanism).__name__}, {sampler}: the interval covers {covered:.1%}")
    surface = Envelope(workspace(Scara(), keep=20_000).points)
    print(f"the SCARA's alpha shape: {surface.volume / CLOSED_FORMS[Scara()] - 1:+.1%}")
    for mechanism in (platform(False), platform(True), HeldBall(contact="point")):
        usual = workspace(mechanism, "reachable", samples=8192).volume
        longer = {"FIRST_TRIES": 4 * regions.FIRST_TRIES, "CLIMBS": 4 * regions.CLIMBS}
        with patch.multiple(regions, **longer):
            gain = workspace(mechanism, "reachable", samples=8192).volume / usual - 1
        print(f"{type(mechanism).__name__}, reachable with four times the search: {gain:+.0%}")


def syntheses():
    cases = {
        f"five-bar {case}": (problems.five_bar(case), None) for case in problems.FIVE_BAR_CASES
    }
    cases["platform"] = problems.stewart(), None
    cases["platform for a box"] = problems.stewart(), np.outer([0.04, 0.04, 0.02], [-1, 1])
    cases["hand"] = problems.hand(HeldBall()), None
    for name, (problem, box) in cases.items():
        start = time.process_time()
        volume = synthesize(problem, box=box).workspace.volume
        print(f"the best {name}: {volume:.4g}, in {time.process_time() - start:.0f} s", flush=True)


if __name__ == "__main__":
    figures(), trust(), syntheses()
