"""How often each expert succeeds: ``python -m benchmarks.experts [NAME…]``, such as ``Sign``."""

import sys
from itertools import product

import numpy as np

from thenar.learning.episodes import run_episodes

EPISODES = 50
SETTINGS = {"Sign": {}, "WristTrack": {}, "Balance": {}, "Roll": {}, "Grasp": {"objects": "test"}}


def success_rate(env_id, episodes, workers=1, **options):
    """Over the seeds 0, 1, …"""
    infos = (e.info for e in run_episodes(env_id, "expert", range(episodes), workers, **options))
    return np.mean([info["is_success"] for info in infos])


if __name__ == "__main__":
    for name in sys.argv[1:] or SETTINGS:
        for engine, randomize in product(("pybullet", "mujoco"), (False, True)):
            options = SETTINGS[name] | {"engine": engine, "randomize": randomize}
            rate = success_rate(f"thenar/{name}-v0", EPISODES, None, **options)
            print(f"{name}, {engine}, randomize={randomize}: {rate:.0%} of {EPISODES}", flush=True)
