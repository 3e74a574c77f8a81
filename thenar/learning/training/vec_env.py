"""A training batch as Stable-Baselines3's `VecEnv`. Importing this needs the train extra."""

from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv

from thenar.envs.task import box
from thenar.learning.action_repeat import MAX_OUTPUT
from thenar.learning.training.processes import TrainingProcesses
from thenar.learning.training.wrapper import StepResult, TrainingWrapper


class TrainingVecEnv(VecEnv):  # type: ignore[misc]
    def __init__(self, batch: TrainingWrapper | TrainingProcesses, outputs: int, seed: int) -> None:
        self._batch = batch
        self.restart(seed)
        self.decisions: list[StepResult] = []
        """The results of each step, which the trainer collects and clears after a round."""
        count, features = self.features.shape
        """The features at the last restart, shape (worlds, features)."""
        super().__init__(count, box(np.inf, features), box(MAX_OUTPUT, outputs))

    def restart(self, seed: int) -> None:
        self.features = self._batch.reset(seed).astype(np.float64)
        """Those that the episodes began with."""

    def reset(self) -> Any:
        return self.features.astype(np.float32)

    def step_async(self, actions: Any) -> None:
        self.decisions.append(self._batch.step(actions))

    def step_wait(self) -> Any:
        last = self.decisions[-1]
        ended = last.terminated | last.truncated
        infos: list[dict[str, Any]] = [{} for _ in ended]
        for world in np.flatnonzero(ended):
            infos[world]["terminal_observation"] = last.last_features[world]
            infos[world]["TimeLimit.truncated"] = last.truncated[world]
        return last.features, last.rewards.astype(np.float32), ended, infos

    def close(self) -> None:
        self._batch.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [None] * self.num_envs  # it is asked only for the render mode

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs

    def _no_environments(self, *arguments: Any, **options: Any) -> Any:
        raise AttributeError("a batch has no separate environments")

    set_attr = env_method = _no_environments
