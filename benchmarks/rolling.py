"""The Roll expert against itself ignoring rolling: ``python -m benchmarks.rolling``."""

import gymnasium as gym
import numpy as np

from thenar.learning.episodes import run_episode
from thenar.learning.experts.roll import RollExpert

ROLL, EPISODES = "thenar/Roll-v0", 40
FIRST_FRAMES = 50
"""By then the move is over, and feedback has not yet hidden the model's error."""


def outcomes(episodes, **settings):
    """For each episode: success, and the mm and degrees off after one second and at the end."""
    rows, policy = [], RollExpert(**settings)
    with gym.make(ROLL) as env:
        for seed in range(episodes):
            infos = []
            last = run_episode(env, policy, seed, infos.append).info
            early = infos[:FIRST_FRAMES][-1]
            errors = [(1000 * i["error"], np.degrees(i["angle_error"])) for i in (early, last)]
            rows.append([last["is_success"], *np.ravel(errors)])
    return np.array(rows)


if __name__ == "__main__":
    for gain in (0.06, 0.0):
        for rolling in (True, False):
            means = outcomes(EPISODES, rolling=rolling, gain=gain).mean(axis=0)
            figures = "{:.0%}; at 1 s {:.3f} mm, {:.3f}°; at the end {:.3f} mm, {:.3f}°".format(
                *means
            )
            print(f"gain={gain}, rolling={rolling}: {figures}", flush=True)
