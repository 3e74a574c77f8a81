"""How often each of the paper's tasks succeeds: ``python -m benchmarks.tasks [COUNT [NAME…]]``.

Runs COUNT seeds (30 by default) from 100. Keep those unseen: tune on seeds from 1000 up.
"""

import sys
from functools import partial
from importlib.metadata import version

import numpy as np

from thenar.core.workers import map_jobs
from thenar.tasks.handover import ANGLE_ERROR, POSITION_ERROR
from thenar.tasks.runner import TASKS, perform

FIRST_SEED = 100

if __name__ == "__main__":
    count, *names = sys.argv[1:] or ["30"]
    seeds = range(FIRST_SEED, FIRST_SEED + int(count))
    print(
        f"PyBullet {version('pybullet')}, seeds {seeds[0]} to {seeds[-1]}, handed over up to "
        f"{1000 * POSITION_ERROR:g} mm and {np.degrees(ANGLE_ERROR):g}° off on each axis"
    )
    for name in names or TASKS:
        results = dict(zip(seeds, map_jobs(partial(perform, name), seeds), strict=True))
        successes = [result for result in results.values() if result.success]
        print(f"{name}: {len(successes)} of {len(results)}")
        for key in successes[0].figures if successes else ():
            values = [result.figures[key] for result in successes]
            print(f"  {key}: {min(values):.1f} to {max(values):.1f}")
        for seed, result in results.items():
            if not result.success:
                last = result.trace.transitions[-1]
                print(f"  seed {seed} failed: {result.cycles} cycles, ended in {last.source}")
