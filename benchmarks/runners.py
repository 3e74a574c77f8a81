"""Environments that take timed turns. Run as a script, it is one of them in another Python.

It imports nothing of Thenar's, so that it also runs beside the peers' MuJoCo, or an older release.
"""

import importlib
import json
import os
import subprocess
import sys
import time
from itertools import count, cycle

import gymnasium as gym
import numpy as np

TURN = 1.0  # seconds
WORLDS = 64


class Runner:
    """`steps` yields the simulated seconds of each step that it takes."""

    def __init__(self, steps):
        self._steps, self.simulated, self.cpu, self.wall = steps, 0.0, 0.0, 0.0
        next(steps)

    def turn(self):
        cpu, wall = time.process_time(), time.perf_counter()
        while time.process_time() - cpu < TURN:
            self.simulated += next(self._steps)
        self.cpu += time.process_time() - cpu
        self.wall += time.perf_counter() - wall


class Elsewhere:
    """A `Runner` of one of the functions below, in the interpreter `python`."""

    def __init__(self, python, *arguments, path=""):
        command = [python, "-P", __file__, json.dumps(arguments)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._child = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, **pipes)
        self._child.stdout.readline()

    def turn(self):
        self._child.stdin.write(b"\n")
        self._child.stdin.flush()
        self.simulated, self.cpu, self.wall = json.loads(self._child.stdout.readline())


def random_actions(*shape):
    return cycle(np.random.default_rng(0).uniform(-1, 1, (997, *shape)).astype(np.float32))


def single(module, env_id, options):
    """As users run it, with random actions and resets."""
    importlib.import_module(module)
    env = gym.make(env_id, **options)
    actions, dt = random_actions(*env.action_space.shape), env.unwrapped.dt
    for seed in count():
        env.reset(seed=seed)
        while not any(env.step(next(actions))[2:4]):
            yield dt
        yield dt


def bare(module, env_id, options):
    """A peer's model with no environment: a batch in one call, with random controls and resets."""
    import mujoco
    from mujoco import rollout

    importlib.import_module(module)
    env = gym.make(env_id, **options)
    env.reset(seed=0)
    inner, kind = env.unwrapped, mujoco.mjtState.mjSTATE_FULLPHYSICS
    start = np.zeros(mujoco.mj_stateSize(inner.model, kind))
    mujoco.mj_getState(inner.model, inner.data, start, kind)
    low, high = inner.model.actuator_ctrlrange.T
    actions, pool = random_actions(WORLDS, 1, len(low)), rollout.Rollout(nthread=0)
    while True:
        states = np.tile(start, (WORLDS, 1))
        for _ in range(env.spec.max_episode_steps):
            controls = low + (high - low) * (next(actions) + 1.0) / 2
            path, _ = pool.rollout(
                inner.model, inner.data, states, controls, nstep=inner.n_substeps
            )
            states = path[:, -1]
            yield WORLDS * inner.dt


if __name__ == "__main__":
    results, sys.stdout = sys.stdout, sys.stderr
    kind, *arguments = json.loads(sys.argv[1])
    runner = Runner({"single": single, "bare": bare}[kind](*arguments))
    print(file=results, flush=True)
    for _ in sys.stdin:
        runner.turn()
        print(json.dumps([runner.simulated, runner.cpu, runner.wall]), file=results, flush=True)
