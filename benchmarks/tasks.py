"""How often each of the paper's tasks succeeds: ``python -m benchmarks.tasks [SEEDS [NAME…]]``."""

import sys
from functools import partial

from thenar.core.workers import map_jobs
from thenar.tasks.runner import TASKS, perform

if __name__ == "__main__":
    count, *names = sys.argv[1:] or ["30"]
    for name in names or TASKS:
        results = list(map_jobs(partial(perform, name), range(int(count)), None))
        failed = [seed for seed, result in enumerate(results) if not result.success]
        print(f"{name}: {len(results) - len(failed)} of {len(results)}; failed seeds: {failed}")
        for key in results[0].figures:
            values = [result.figures[key] for result in results if result.success]
            print(f"  {key}: {min(values):.1f} to {max(values):.1f}")
