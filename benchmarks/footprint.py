"""Start-up, memory and scaling: ``python -m benchmarks.footprint [STEPS]``. It needs Linux.

Each environment gets a fresh process. It runs for STEPS (100,000) at `fast`, and for a twentieth of
that at `exact`.
"""

import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

TASKS = ("Sign", "Grasp", "Balance", "WristTrack", "Roll")


def megabytes():
    return int(re.search(r"VmRSS:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def run(task, fidelity, steps):
    """Seconds to the first observation, and megabytes then and after each quarter of the steps."""
    start = time.perf_counter()
    import gymnasium

    env = gymnasium.make(f"thenar:thenar/{task}-v0", fidelity=fidelity, randomize=True)
    env.reset(seed=0), env.action_space.seed(0)
    seconds, sizes = time.perf_counter() - start, [megabytes()]
    for step in range(1, steps + 1):
        # Wild actions would drop Roll's ball at once, and the run would be all resets.
        action = env.unwrapped.robot.applied if task == "Roll" else env.action_space.sample()
        if any(env.step(action)[2:4]):
            env.reset()
        if step % (steps // 4) == 0:
            sizes.append(megabytes())
    return seconds, sizes


def batch(worlds=1024, steps=600):
    """Megabytes after each quarter of the steps, in a batch of randomised Sign worlds."""
    import thenar

    envs, sizes = thenar.make_vec("thenar/Sign-v0", worlds, fidelity="fast", randomize=True), []
    envs.reset(seed=0), envs.action_space.seed(0)
    for step in range(1, steps + 1):
        envs.step(envs.action_space.sample())
        if step % (steps // 4) == 0:
            sizes.append(megabytes())
    return sizes


def scaling(task, fidelity, rounds=6):
    """Steps a second in two processes over those in one, taking turns."""
    import gymnasium

    env_id = f"thenar:thenar/{task}-v0"
    kinds = [gymnasium.make_vec(env_id, 2, mode, fidelity=fidelity) for mode in ("sync", "async")]
    counts = [0, 0]
    for envs in kinds:
        envs.reset(seed=0)
    for _ in range(rounds):
        for index, envs in enumerate(kinds):
            start = time.perf_counter()
            while time.perf_counter() - start < 0.5:
                envs.step(envs.action_space.sample())
                counts[index] += 1
    for envs in kinds:
        envs.close()
    return counts[1] / counts[0]


def pool_scaling(episodes=400):
    """The same for whole episodes in the pool, less the time that each takes to give its first."""
    from thenar.learning.episodes import run_episodes

    rates = []
    for workers in (1, 2, 1, 2):
        found = run_episodes(
            "thenar/Sign-v0", "random", range(episodes // 2), workers, fidelity="fast"
        )
        times = [time.perf_counter() for _ in found][10:]
        rates.append(len(times) / (times[-1] - times[0]))
    return sum(rates[1::2]) / sum(rates[::2])


if __name__ == "__main__":
    long = int((sys.argv[1:] or [100_000])[0])
    with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool:
        jobs = {
            (task, fidelity): pool.submit(run, task, fidelity, steps)
            for fidelity, steps in (("fast", long), ("exact", long // 20))
            for task in TASKS
        }
        for (task, fidelity), job in jobs.items():
            seconds, sizes = job.result()
            print(f"{task} {fidelity}: starts in {seconds:.1f} s; MB", *(f"{s:.0f}" for s in sizes))
        print("1,024 Sign worlds in MuJoCo: MB", *(f"{s:.0f}" for s in pool.submit(batch).result()))
    for task in TASKS[:2]:
        for fidelity in ("fast", "exact"):
            print(f"{task} {fidelity}: make_vec async, {scaling(task, fidelity):.2f} of sync")
    print(f"Sign fast: the pool with two workers, {pool_scaling():.2f} of one")
