"""A task as a Gymnasium environment."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from types import SimpleNamespace
from typing import Any, ClassVar

import gymnasium

from thenar.core.arrays import Action, Array, Image
from thenar.core.errors import InvalidValueError
from thenar.envs.episodes import Episodes, EpisodesSnapshot, observation_of, row_of
from thenar.envs.results import Observations
from thenar.envs.settings import RENDER_MODES
from thenar.envs.task import Info, Task
from thenar.robots.description import CONTROL_DT


@dataclass(frozen=True, eq=False)
class EnvSnapshot:
    episodes: EpisodesSnapshot
    observations: Observations


class TaskEnv(gymnasium.Env[Any, Any]):
    """Runs a task in one world, and forwards its public members, such as `compute_reward`.

    A copy or a pickle of it is independent, and continues from the same state.
    """

    metadata: ClassVar[dict[str, Any]] = {  # type: ignore[misc]
        "render_modes": list(RENDER_MODES),
        "render_fps": round(1 / CONTROL_DT),
    }
    dt = CONTROL_DT
    """Seconds in one step."""
    task_type: ClassVar[Callable[..., Task]]
    """The task class. A subclass that sets it takes that task's arguments."""

    def __init_subclass__(cls) -> None:
        cls.__signature__ = inspect.signature(cls.task_type)  # type: ignore[attr-defined]

    def __init__(
        self, *arguments: Any, task: type[Task] | str | None = None, **options: Any
    ) -> None:
        kind = resolve_name(task) if isinstance(task, str) else task or type(self).task_type
        self.task: Task = kind(*arguments, **options)
        self._episodes = episodes = Episodes(self.task)
        assert episodes.robots.only
        self.robot, self.world = episodes.robots.only, episodes.robots.worlds[0]
        self.action_space, self.action_names = episodes.action_space, self.robot.actions.names
        self.observation_space, self.estimated = episodes.observation_space, episodes.estimated
        self.render_mode = self.task.settings.render_mode
        self.reward_type = self.task.settings.reward_type

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "task" or hasattr(Task, name):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self.task, name)

    @property
    def episode(self) -> SimpleNamespace:
        """The variables of the episode that is running."""
        return SimpleNamespace(**self._episodes.episode(0))

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Any, Info]:
        super().reset(seed=seed)
        self._episodes.rngs[0] = self.np_random
        self._episodes.reset([0], options)
        observation, *_, info = self._results()
        return observation, info

    def step(self, action: Action) -> tuple[Any, float, bool, bool, Info]:
        self._episodes.rngs[0] = self.np_random
        self._episodes.step([action])
        return self._results()

    def _results(self) -> tuple[Any, float, bool, bool, Info]:
        rewards, terminated, infos = self._episodes.score()
        self._observations = self._episodes.observe()
        info = row_of(infos, 0) | {"estimated": self.estimated}
        observation = observation_of(self._observations, 0)
        return observation, rewards.item(), terminated.item(), info["diverged"], info

    def render(self) -> Image | None:
        return self._episodes.render(0) if self.render_mode == "rgb_array" else None

    def close(self) -> None:
        self._episodes.robots.close()

    def snapshot(self) -> EnvSnapshot:
        """Saves the current state for `restore`. Wrappers' step counts are not saved."""
        return EnvSnapshot(self._episodes.snapshot(), self._observations)

    def restore(self, snapshot: EnvSnapshot) -> Any:
        """Go back to a snapshot of this environment, and return the observation there."""
        if not isinstance(snapshot, EnvSnapshot):
            raise InvalidValueError("restore needs what an environment's snapshot() returned")
        self._episodes.restore(snapshot.episodes)
        self._np_random, self._observations = self._episodes.rngs[0], snapshot.observations
        return observation_of(self._observations, 0)


def without_touch(observation: Action | dict[str, Action]) -> Array:
    """Returns an array observation, unwrapped from the dictionary that ``skin=True`` adds."""
    values = observation["observation"] if isinstance(observation, dict) else observation
    return values.astype(float)
