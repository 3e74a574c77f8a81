"""A task as a Gymnasium vector environment, whose worlds are one batch in one process."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium.utils.seeding import np_random
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Image, Indices, Mask, finite
from thenar.core.checks import whole_number
from thenar.core.errors import InvalidValueError, require_choice
from thenar.core.workers import cores
from thenar.envs.episodes import Episodes, EpisodesSnapshot, observation_of
from thenar.envs.registry import environment_id, make_task, max_steps_of
from thenar.envs.results import Observations, Variables
from thenar.envs.task import Info, Task
from thenar.robots.description import CONTROL_DT

MAX_WORLDS = {"mujoco": 16_384, "pybullet": 256}
"""Each PyBullet world has a client of about 30 MB."""
MAX_THREADS = 256


@dataclass(frozen=True, eq=False)
class VectorSnapshot:
    episodes: EpisodesSnapshot
    observations: Observations
    ended: Mask


class TaskVectorEnv(VectorEnv[Any, Any, Any]):
    """The vector environment that `make_vec` returns. A copy or a pickle is independent."""

    dt = CONTROL_DT
    """Seconds in one step."""

    def __init__(
        self, task: Task, count: int, threads: int, max_steps: int, autoreset: AutoresetMode
    ) -> None:
        self.episodes = episodes = Episodes(task, count, threads)
        self.task, self.num_envs, self.worlds = task, count, episodes.robots.worlds
        self.single_observation_space = episodes.observation_space
        self.single_action_space = episodes.action_space
        self.observation_space = batch_space(episodes.observation_space, count)
        self.action_space = batch_space(episodes.action_space, count)
        self.action_names, self.render_mode = (
            episodes.robots.actions.names,
            task.settings.render_mode,
        )
        self.metadata = {
            "autoreset_mode": autoreset,
            "render_modes": ["rgb_array"],
            "render_fps": round(1 / CONTROL_DT),
        }
        self._max_steps, self._autoreset = max_steps, autoreset
        self._ended = np.zeros(count, bool)
        episodes.rngs = [np_random()[0] for _ in range(count)]

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Any, Info]:
        """Resets the worlds. World i is seeded with ``seed + i``, or with ``seed[i]``.

        ``options["reset_mask"]``, booleans of shape (worlds,), resets only some of them. The other
        options go to the task.
        """
        options, count = dict(options or {}), self.num_envs
        mask = np.asarray(options.pop("reset_mask", np.ones(count, bool)))
        if mask.shape != (count,) or mask.dtype != bool or not mask.any():
            raise InvalidValueError(f"reset_mask needs {count} of True or False, not all False")
        if not (mask | self.episodes.started).all():
            raise InvalidValueError("the first reset must be of every world, with no reset_mask")
        seeds = [None] * count if seed is None else seed if np.iterable(seed) else None
        if seeds is None:
            super().reset(seed=(first := whole_number("seed", seed, 0)))
            seeds = range(first, first + count)
        if len(seeds) != count:
            raise InvalidValueError(f"seed needs one number, or one for each of {count} worlds")
        for world, world_seed in enumerate(seeds):
            if mask[world] and world_seed is not None:
                self.episodes.rngs[world] = np_random(whole_number("seed", world_seed, 0))[0]
        info = self._restart(mask, options)
        return _copied(self._observations), info

    def step(self, actions: ArrayLike) -> tuple[Any, Array, Mask, Mask, Info]:
        episodes, ended = self.episodes, self._ended
        if not (restarted := ended.any()):
            episodes.step(self._checked(actions))
        elif self._autoreset == AutoresetMode.DISABLED:
            raise InvalidValueError(f"world {ended.argmax()} has ended, and needs a reset")
        else:
            if not ended.all():
                episodes.step(self._checked(actions)[~ended], np.flatnonzero(~ended))
            episodes.reset(np.flatnonzero(ended).tolist())
        rewards, terminated, task_info = episodes.score()
        self._observations = observations = episodes.observe()
        truncated = self.truncated(task_info)
        if restarted:
            rewards, terminated = np.where(ended, 0.0, rewards), terminated & ~ended
        self._ended, info = (
            terminated | truncated,
            self._masked(task_info, np.ones(self.num_envs, bool)),
        )
        if self._autoreset == AutoresetMode.SAME_STEP and self._ended.any():
            info = self._restart_now(task_info, info)
            observations = self._observations
        return _copied(observations), rewards.copy(), terminated.copy(), truncated, info

    def truncated(self, info: Variables) -> Mask:
        """Which episodes are out of time, or have diverged."""
        return np.asarray((self.episodes.steps >= self._max_steps) | info["diverged"])

    def _checked(self, actions: ArrayLike) -> Array:
        return finite("actions", actions, self.num_envs, len(self.action_names))

    def _restart_now(self, task_info: Variables, info: Info) -> Info:
        ended, final = self._ended, np.full(self.num_envs, None)
        for world in np.flatnonzero(ended).tolist():
            final[world] = observation_of(self._observations, world)
        last = {"final_obs": final, "final_info": self._masked(task_info, ended)}
        fresh = self._restart(ended, {})
        both = {key: merged(ended, fresh[key], info[key]) for key in info.keys() & fresh.keys()}
        return info | both | last | {"_final_obs": ended, "_final_info": ended.copy()}

    def _restart(self, mask: Mask, options: Info) -> Info:
        episodes, chosen = self.episodes, np.flatnonzero(mask)
        episodes.reset(chosen.tolist(), options)
        worlds: Indices | None = None if mask.all() else chosen
        info, observed = episodes.score(worlds).info, episodes.observe(worlds)
        self._observations = (
            observed if worlds is None else merged(mask, observed, self._observations)
        )
        self._ended = self._ended & ~mask
        return self._masked(info, mask)

    def _masked(self, task_info: Variables, mask: Mask) -> Info:
        """Converts info to Gymnasium's form: ``_name`` marks the worlds that have ``name``."""
        info: Info = {}
        for key, array in (
            task_info | {"estimated": np.full(len(mask), self.episodes.estimated)}
        ).items():
            if key[0] != "_":
                info[key], info["_" + key] = array.copy(), mask & task_info.get("_" + key, True)
        return info

    def render(self) -> tuple[Image, ...] | None:
        if self.render_mode != "rgb_array":
            return None
        return tuple(self.episodes.render(world) for world in range(self.num_envs))

    def snapshot(self) -> VectorSnapshot:
        """Saves the current state of every world for `restore`."""
        return VectorSnapshot(self.episodes.snapshot(), self._observations, self._ended)

    def restore(self, snapshot: VectorSnapshot) -> Any:
        """Go back to a snapshot, and return the observations there."""
        if not isinstance(snapshot, VectorSnapshot):
            raise InvalidValueError("restore needs what a vector environment's snapshot() returned")
        self.episodes.restore(snapshot.episodes)
        self._observations, self._ended = snapshot.observations, snapshot.ended
        return _copied(self._observations)

    def close_extras(self, **_: Any) -> None:
        self.episodes.robots.close()


def make_vec(
    env_id: str,
    num_envs: int,
    *,
    engine: str = "mujoco",
    threads: int | None = None,
    **options: Any,
) -> TaskVectorEnv:
    """Makes a vector environment whose worlds are stepped as one batch, in this process.

    Each world behaves exactly like ``gymnasium.make(env_id, engine=engine)`` with the same seed.

    Args:
        env_id: An id such as "thenar/Sign-v0", or "my_module:Pinch-v0" for a task of your own.
        num_envs: Number of worlds, up to 16,384 in MuJoCo and 256 in PyBullet.
        engine: "mujoco", or "pybullet", which steps the worlds one by one.
        threads: Number of threads for MuJoCo. The default is one per core.
        **options: The environment's keywords, `max_episode_steps`, and Gymnasium's
            `autoreset_mode`, which is next-step by default.

    Returns:
        A Gymnasium vector environment, which also has `snapshot` and `restore`.
    """
    require_choice("engine", engine, MAX_WORLDS)
    count = whole_number("num_envs", num_envs, 1, MAX_WORLDS[engine])
    threads = whole_number("threads", cores() if threads is None else threads, 1, MAX_THREADS)
    env_id, mode = environment_id(env_id), options.pop("autoreset_mode", AutoresetMode.NEXT_STEP)
    if not isinstance(mode, AutoresetMode):
        require_choice("autoreset_mode", mode, [each.value for each in AutoresetMode])
    limit = options.pop("max_episode_steps", None)
    limit = whole_number("max_episode_steps", max_steps_of(env_id) if limit is None else limit, 1)
    task = make_task(env_id, engine=engine, **options)
    if task.settings.render_mode == "human":
        raise InvalidValueError('a batch has no window. Its render_mode can be "rgb_array".')
    if task.settings.backend != "sim" and count > 1:
        raise InvalidValueError(
            f"a board drives one robot, and num_envs is {count}. Use backend='sim' for a batch."
        )
    return TaskVectorEnv(task, count, threads, limit, AutoresetMode(mode))


def merged(mask: Mask, new: Any, old: Any) -> Any:
    """The rows of `new` where `mask` is true, and elsewhere those of `old`."""
    if isinstance(new, dict):
        return {key: merged(mask, new[key], old[key]) for key in new}
    return np.where(mask.reshape(-1, *[1] * (new.ndim - 1)), new, old)


def _copied(observations: Observations) -> Any:
    if isinstance(observations, dict):
        return {key: array.copy() for key, array in observations.items()}
    return observations.copy()
