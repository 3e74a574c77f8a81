"""Training wrapper: one policy step runs several control steps of a whole batch.

It takes a network's outputs, and returns features and a shaped reward.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from thenar.core.arrays import Action, Array, Indices, Mask
from thenar.envs.vector import make_vec, merged
from thenar.learning.action_repeat import ActionRepeat
from thenar.learning.environments import given_options
from thenar.learning.setups import setup_of
from thenar.learning.training.ppo_configs import PPOConfig

ActionOverride = Callable[[Action, Mask], Action]
"""Takes one control step's actions and the running worlds' mask, and returns actions to send."""


class StepResult(NamedTuple):
    """The result of one policy step. Each field has a row for every world."""

    features: Action
    """Where an episode ended, these are the next episode's first features."""
    rewards: Array
    terminated: Mask
    truncated: Mask
    last_features: Action
    """The features before any reset."""
    steps: Indices
    """The number of control steps that each world ran."""
    success: Mask
    returns: Array
    """The unshaped return of the episode so far."""


class TrainingWrapper:
    def __init__(
        self,
        env_id: str,
        config: PPOConfig,
        options: dict[str, Any],
        count: int,
        threads: int | None = None,
    ) -> None:
        self.envs = envs = make_vec(
            env_id, count, threads=threads, **given_options(env_id, **options)
        )
        self._config, self._returns = config, np.zeros(count)
        scale = config.action_scale_for(envs.action_names)
        self._setup, self._scale = setup_of(env_id), scale
        self.repeat = self.new_repeat(count)
        self._critic = self._setup.critic(envs.task.description)

    def new_repeat(self, count: int) -> ActionRepeat:
        """Builds an `ActionRepeat` like `repeat`, for `count` worlds."""
        robot, config = self.envs.task.description, self._config
        features = self._setup.features[config.features](robot)
        return ActionRepeat(features, robot, self._scale, config.hold, config.history, count)

    def reset(self, seed: int) -> Action:
        """World i is seeded with ``seed + i``."""
        observations, self.first_info = self.envs.reset(seed=seed)
        self._returns[:] = 0
        features = self.repeat.reset(observations)
        self.actor_features = features.shape[1]
        """Number of leading features that the actor sees. The rest are for the critic only."""
        return self._with_critic_features(features, self._privileged())

    def _privileged(self) -> dict[str, Action] | None:
        return self.envs.episodes.privileged() if self._config.privileged_critic else None

    def _with_critic_features(
        self, features: Array, privileged: dict[str, Action] | None
    ) -> Action:
        parts = [features] if privileged is None else [features, self._critic(privileged)]
        return np.concatenate(parts, axis=1, dtype=np.float32)

    def step(self, outputs: Action, override: ActionOverride | None = None) -> StepResult:
        """Runs one policy step. A world that ends early waits for the others, and is then reset."""
        episodes, count = self.envs.episodes, len(outputs)
        running, steps, total = np.ones(count, bool), np.zeros(count, np.intp), np.zeros(count)
        last: dict[str, Any] = {}
        for actions in self.repeat.ramp(outputs.astype(np.float64)):
            worlds = None if running.all() else np.flatnonzero(running)
            if override:
                actions = override(actions, running)
                self.repeat.commands = actions.astype(np.float64)
            episodes.step(actions[running], worlds)
            rewards, terminated, info = episodes.score(worlds)
            info = info | {"terminated": terminated}
            kept = {key: info[key] for key in info.keys() & last.keys()}
            last = info if worlds is None else merged(running, kept, last)
            steps, total = steps + running, total + running * rewards
            running &= ~(terminated | info["diverged"]) & (episodes.steps < self._config.episode)
            if not running.any():
                break
        observations, privileged = episodes.observe(), self._privileged()
        rewards, cut_short = self._config.shaping(privileged or observations, total / steps, last)
        features = last_features = self._with_critic_features(
            self.repeat.observe(observations), privileged
        )
        # A diverged world was reset, so terminate it: its next value is of another episode.
        terminated, returns = (
            last["terminated"] | last["diverged"] | cut_short,
            self._returns + total,
        )
        ended = terminated | ~running
        self._returns = returns * ~ended
        if ended.any():
            observations, _ = self.envs.reset(options={"reset_mask": ended})
            fresh = self._with_critic_features(
                self.repeat.reset(observations, ended), self._privileged()
            )
            features = merged(ended, fresh, features)
        ends = terminated, ended & ~terminated
        return StepResult(
            features, rewards, *ends, last_features, steps, last["is_success"], returns
        )

    def close(self) -> None:
        self.envs.close()
