"""How fast a workspace is measured, on one core: ``python -m benchmarks.design``."""

import time
import tracemalloc

import numpy as np

from thenar.design import HeldBall, PlatformRange, workspace
from thenar.design.montecarlo import sampler_for

LOOPED = 1000


def timed(mechanism, **options):
    start = time.process_time()
    result = workspace(mechanism, "average", **options)
    return time.process_time() - start, result


def compare(title, mechanism, **options):
    """Beside the same checks on poses from the same sampler, one at a time."""
    seconds, result = min((timed(mechanism, **options) for _ in range(3)), key=lambda run: run[0])
    region, random = result.region, np.random.default_rng(0)
    poses = region.poses(sampler_for(region, options["sampler"], random)(LOOPED, 6, random)[0])
    start = time.process_time()
    for pose in poses:
        region.margins(pose[None])
    loop = (time.process_time() - start) / LOOPED * result.samples
    share = result.accepted / result.samples
    print(
        f"{title}: {result.samples} poses, {share:.1%} accepted, {seconds:.2f} s, "
        f"{loop / seconds:.0f} times a loop's speed"
    )


def growth():
    runs = []
    for samples in (10**6, 10**7):
        tracemalloc.start()
        runs.append(
            (timed(PlatformRange(), samples=samples)[0], tracemalloc.get_traced_memory()[1])
        )
        tracemalloc.stop()
    longer, larger = np.divide(runs[1], runs[0])
    print(f"ten times the samples: {longer:.1f} times as long, {larger:.2f} times the memory")


if __name__ == "__main__":
    compare("hand", HeldBall(contact="rolling"), sampler="importance", max_condition=1000)
    compare("platform", PlatformRange(), sampler="uniform", samples=10**6, max_condition=100)
    growth()
