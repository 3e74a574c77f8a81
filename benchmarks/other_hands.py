"""Train policies for other hands, and score them: ``python -m benchmarks.other_hands [TASK]``.

Each is trained with ``thenar train``, and scored on randomised robots at `exact`.
"""

import resource
import subprocess
import sys
import tempfile
import warnings

import numpy as np

from tests.robots.public_hands import HANDS
from thenar.learning.episodes import run_episodes

RUNS = {"Sign": (str(HANDS["leap"].path), []), "Reorient": ("parloma", ["--frames", "1500000"])}
SEEDS = range(50)

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for name in sys.argv[1:] or RUNS:
        robot, flags = RUNS[name]
        with tempfile.TemporaryDirectory() as scratch:
            run = f"{scratch}/run"
            before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
            command = ["train", name, "--robot", robot, "--out", run, *flags]
            subprocess.run(
                [sys.executable, "-m", "thenar", *command], check=True, capture_output=True
            )
            seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
            print(f"{name}: trained in {seconds:.0f} CPU seconds", flush=True)
            for policy, engine in ((run, "pybullet"), (run, "mujoco"), ("random", "mujoco")):
                options = {"robot": robot, "engine": engine, "randomize": True}
                episodes = run_episodes(f"thenar/{name}-v0", policy, SEEDS, **options)
                infos = [episode.info for episode in episodes]
                keys = [
                    key for key in ("is_success", "goals_reached", "dropped") if key in infos[0]
                ]
                means = (f"{key} {np.mean([info[key] for info in infos]):.2f}" for key in keys)
                who = "random" if policy == "random" else "trained"
                print(f"  {who} in {engine}, means of {len(infos)}:", ", ".join(means), flush=True)
