"""Running a policy for whole episodes."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

import gymnasium
import numpy as np

from thenar.backends import robot_type
from thenar.core.arrays import Action
from thenar.core.workers import Workers, map_jobs
from thenar.envs.episodes import observation_of, row_of
from thenar.envs.registry import environment_id, portable_id
from thenar.envs.task import Info
from thenar.envs.vector import TaskVectorEnv, make_vec
from thenar.learning.environments import given_options, make
from thenar.learning.policies import Policy, PolicyLike, load_policy

_POLICY_OPTIONS = ("robot", "side", "mount", "control", "sensing")


@dataclass
class Episode:
    """One episode's result. If its steps were kept, it has one more observation than actions."""

    info: Info
    """The last info, plus `seed`, `steps`, `return`, and a Grasp expert's `grip` and `attempts`."""
    terminated: bool = False
    observations: list[Any] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    rewards: list[float] = field(default_factory=list)


class _Recorder:
    """Runs one policy through one episode, and records the result."""

    def __init__(self, policy: Policy, seed: int, observation: Any, keep: bool) -> None:
        getattr(policy, "seed", lambda _: None)(seed)
        policy.reset()
        self._policy, self._seed, self._observation, self._keep = policy, seed, observation, keep
        self._episode, self._steps, self._total = Episode({}, False, [observation] * keep), 0, 0.0

    def act(self) -> Action:
        self._action = self._policy(self._observation)
        return self._action

    def record(self, observation: Any, reward: float) -> None:
        self._observation, self._steps = observation, self._steps + 1
        self._total += reward
        if self._keep:
            self._episode.observations.append(observation)
            self._episode.actions.append(self._action)
            self._episode.rewards.append(reward)

    def finish(self, terminated: bool, info: Info) -> Episode:
        names = {"grip": "kind", "attempts": "attempts"}
        grip = {k: getattr(self._policy, v) for k, v in names.items() if hasattr(self._policy, v)}
        totals = {"seed": self._seed, "steps": self._steps, "return": self._total}
        return replace(self._episode, info=info | totals | grip, terminated=terminated)


def make_with_policy(
    env_id: str, name: PolicyLike = "expert", **options: Any
) -> tuple[gymnasium.Env[Any, Any], Policy]:
    """Loads the policy and then the environment, so a bad policy never starts a real robot."""
    policy = _policy(env_id, name, options)
    return make(env_id, **options), policy


def _policy(env_id: str, name: PolicyLike, options: dict[str, Any]) -> Policy:
    known = {key: options[key] for key in _POLICY_OPTIONS if options.get(key) is not None}
    return load_policy(env_id, name, **{"sensing": "full"} | known)


def run_episode(
    env: gymnasium.Env[Any, Any],
    policy: Policy,
    seed: int,
    on_step: Callable[[Info], object] | None = None,
    *,
    keep: bool = False,
) -> Episode:
    """Runs one episode. Its observations, actions and rewards are stored only if `keep` is set."""
    recorder = _Recorder(policy, seed, env.reset(seed=seed)[0], keep)
    while True:
        observation, reward, terminated, truncated, info = env.step(recorder.act())
        recorder.record(observation, float(reward))
        if on_step:
            on_step(info)
        if terminated or truncated:
            return recorder.finish(terminated, info)


def run_batch(
    envs: TaskVectorEnv, policies: Sequence[Policy], seeds: Sequence[int], *, keep: bool = False
) -> list[Episode]:
    """Runs an episode for each seed, each in its own world. Finished worlds are not stepped."""
    observed, _ = envs.reset(seed=[*seeds, *[seeds[0]] * (envs.num_envs - len(seeds))])
    episodes, ended = envs.episodes, {}
    running = {
        k: _Recorder(policies[k], s, observation_of(observed, k), keep) for k, s in enumerate(seeds)
    }
    while running:
        worlds = np.array(list(running))
        episodes.step([recorder.act() for recorder in running.values()], worlds)
        (rewards, terminated, info), observed = episodes.score(worlds), episodes.observe(worlds)
        done = terminated | envs.truncated(info)
        for world in worlds.tolist():
            running[world].record(observation_of(observed, world), rewards.item(world))
            if done[world]:
                last = row_of(info, world) | {"estimated": episodes.estimated}
                ended[world] = running.pop(world).finish(terminated.item(world), last)
    return [ended[world] for world in range(len(seeds))]


def run_episodes(
    env_id: str,
    name: PolicyLike,
    seeds: Sequence[int],
    workers: Workers = None,
    *,
    keep: bool = False,
    batch: int = 1,
    **options: Any,
) -> Iterator[Episode]:
    """Yields an episode for each seed. ResultChecker do not depend on `workers` or `batch`.

    Each worker's job runs `batch` seeds at once.
    """
    if robot_type(options.get("backend", "sim")).real_time or options.get("render_mode") == "human":
        workers = 1  # there is one port, or one window
    batch, threads = max(min(batch, len(seeds)), 1), None if str(workers) == "1" else 1
    job = partial(
        _run_job, pickle.dumps((portable_id(env_id), name, options, batch, threads)), keep
    )
    try:
        for episodes in map_jobs(
            job, [seeds[k : k + batch] for k in range(0, len(seeds), batch)], workers
        ):
            yield from episodes
    finally:
        if _worker_env.cache_info().currsize:
            _worker_env(job.args[0])[0].close()
            _worker_env.cache_clear()


def _run_job(setting: bytes, keep: bool, seeds: Sequence[int]) -> list[Episode]:
    env, policies = _worker_env(setting)
    if isinstance(env, TaskVectorEnv):
        return run_batch(env, policies, seeds, keep=keep)
    return [run_episode(env, policies[0], seeds[0], keep=keep)]


@lru_cache(maxsize=1)
def _worker_env(setting: bytes) -> tuple[gymnasium.Env[Any, Any] | TaskVectorEnv, list[Policy]]:
    """Builds a worker's environment and policies once, for all of its episodes."""
    environment, name, options, batch, threads = pickle.loads(setting)
    env_id = environment_id(environment)
    if batch == 1:
        env, policy = make_with_policy(env_id, name, **options)
        return env, [policy]
    options = {"engine": "pybullet"} | given_options(env_id, **options)
    envs = make_vec(env_id, batch, threads=threads, **options)
    return envs, [_policy(env_id, name, options) for _ in range(batch)]
