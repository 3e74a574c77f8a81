"""Simulated seconds a CPU second, beside the peers: ``python -m benchmarks.speed [SECONDS]``.

Environments take turns of a second each, resets included. The peers are left out unless installed:
``pip install gymnasium-robotics mujoco==3.3.7``, and ``pip install --no-deps panda-gym``.
"""

import sys
import time
from contextlib import suppress
from importlib import import_module

import gymnasium as gym
import numpy as np

import thenar
from thenar.sim.physics import FIDELITIES

PEERS = {
    "gymnasium_robotics": ("HandReach-v3", "HandManipulateBlock-v1"),
    "panda_gym": ("PandaPickAndPlace-v3",),
}
RIVALS = {"Sign": "HandReach-v3", "Grasp": "HandManipulateBlock-v1"}
REPLAYED = 3


class Runner:
    """Plays `episodes` of (seed, actions) over and over, or else random actions."""

    def __init__(self, env, episodes=None):
        self.env, self.seconds, self.steps, self.resets = env, 0.0, 0, []
        self.dt = getattr(env.unwrapped, "dt", None) or env.unwrapped.sim.dt
        noise = np.random.default_rng(0).uniform(-1, 1, (1000, *env.action_space.shape))
        self._steps = self._play(episodes or [(seed, noise.astype("f")) for seed in range(100)])

    def _play(self, episodes):
        while True:
            for seed, actions in episodes:
                start = time.process_time()
                self.env.reset(seed=seed)
                self.resets.append(time.process_time() - start)
                for action in actions:
                    yield
                    if any(self.env.step(action)[2:4]):
                        break

    def turn(self):
        start = time.process_time()
        while time.process_time() - start < 1:
            next(self._steps)
            self.steps += 1
        self.seconds += time.process_time() - start

    @property
    def speed(self):
        return self.steps * self.dt / self.seconds


def expert_episodes(env_id, env):
    """Recorded first, so that the environment is timed and not the expert's planning."""
    policy, episodes = thenar.load_policy(env_id), []
    for seed in range(REPLAYED):
        (observation, _), actions, done = env.reset(seed=seed), [], False
        policy.reset()
        while not done:
            actions.append(policy(observation))
            observation, _, *ends, _ = env.step(actions[-1])
            done = any(ends)
        episodes.append((seed, actions))
    return episodes


def runners(tasks):
    found = {}
    for module, ids in PEERS.items():
        with suppress(ImportError):
            import_module(module)
            found |= {env_id: Runner(gym.make(env_id)) for env_id in ids}
    for task in tasks:
        for fidelity in FIDELITIES:
            env_id = f"thenar/{task}-v0"
            found[f"{task} {fidelity}"] = Runner(gym.make(env_id, fidelity=fidelity))
            env = gym.make(env_id, fidelity=fidelity)
            found[f"{task} {fidelity}, expert"] = Runner(env, expert_episodes(env_id, env))
    return found


if __name__ == "__main__":
    rounds, *tasks = sys.argv[1:] or ["5"]
    everyone = runners(tasks or ["Sign", "Grasp", "Balance"])
    for _ in range(int(rounds)):
        for runner in everyone.values():
            runner.turn()
    for name, runner in everyone.items():
        rival = RIVALS.get(name.split()[0])
        ratio = (
            f", {runner.speed / everyone[rival].speed:.2f} of {rival}" if rival in everyone else ""
        )
        print(f"{name}: {runner.speed:.1f}{ratio}; reset {1000 * np.median(runner.resets):.1f} ms")
