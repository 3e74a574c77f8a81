"""Running a policy for whole episodes."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import gymnasium

from thenar.backends import is_real
from thenar.core.arrays import Action
from thenar.core.workers import Workers, map_jobs
from thenar.envs.base import Info
from thenar.learning.environments import make
from thenar.learning.policies import Policy, PolicyLike, load_policy

_POLICY_OPTIONS = ("robot", "side", "mount", "control")


@dataclass
class Episode:
    """There is one more observation than there are actions."""

    info: Info
    """The last, with the `seed`, the `steps`, the `return` and a Grasp expert's `grip`."""
    terminated: bool = False
    observations: list[Any] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    rewards: list[float] = field(default_factory=list)


def make_with_policy(
    env_id: str, name: PolicyLike = "expert", **options: Any
) -> tuple[gymnasium.Env[Any, Any], Policy]:
    """The policy comes first, so that a bad one is refused before a real robot is started."""
    known = {key: options[key] for key in _POLICY_OPTIONS if options.get(key) is not None}
    policy = load_policy(env_id, name, **known)
    return make(env_id, **options), policy


def run_episode(
    env: gymnasium.Env[Any, Any],
    policy: Policy,
    seed: int,
    on_step: Callable[[Info], object] | None = None,
    *,
    keep: bool = False,
) -> Episode:
    """Its steps are in the result only if `keep`."""
    observation, info = env.reset(seed=seed)
    getattr(policy, "seed", lambda _: None)(seed)
    policy.reset()
    episode, done, steps, total = Episode(info, False, [observation] * keep), False, 0, 0.0
    while not done:
        action = policy(observation)
        observation, reward, episode.terminated, truncated, info = env.step(action)
        done, steps, total = episode.terminated or truncated, steps + 1, total + float(reward)
        if keep:
            episode.observations.append(observation)
            episode.actions.append(action)
            episode.rewards.append(float(reward))
        if on_step:
            on_step(info)
    grip = {"grip": policy.kind} if hasattr(policy, "kind") else {}
    episode.info = info | {"seed": seed, "steps": steps, "return": total} | grip
    return episode


def run_episodes(
    env_id: str,
    name: PolicyLike,
    seeds: Sequence[int],
    workers: Workers = None,
    *,
    keep: bool = False,
    **options: Any,
) -> Iterator[Episode]:
    """`run_episode` for each seed. Who the workers are changes no result."""
    if is_real(options.get("backend", "sim")) or options.get("render_mode") == "human":
        workers = 1  # there is one port, or one window
    job = partial(_run_one, pickle.dumps((env_id, name, options)), keep)
    try:
        yield from map_jobs(job, seeds, workers)
    finally:
        if _kept.cache_info().currsize:
            _kept(job.args[0])[0].close()
            _kept.cache_clear()


def _run_one(setting: bytes, keep: bool, seed: int) -> Episode:
    return run_episode(*_kept(setting), seed, keep=keep)


@lru_cache(maxsize=1)
def _kept(setting: bytes) -> tuple[gymnasium.Env[Any, Any], Policy]:
    """A worker's environment and policy, which serve all of its episodes."""
    env_id, name, options = pickle.loads(setting)
    return make_with_policy(env_id, name, **options)
