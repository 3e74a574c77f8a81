"""An environment as a network in training meets it: one step is one decision."""

from typing import Any

import gymnasium
import numpy as np

from thenar.core.arrays import Action
from thenar.envs.base import Info, RobotEnv, box
from thenar.learning.action_repeat import MAX_OUTPUT, ActionRepeat
from thenar.learning.environments import make
from thenar.learning.training.ppo_configs import PPOConfig


class TrainingWrapper(gymnasium.Wrapper[Any, Any, Any, Any]):
    """Its info has the step's `frames`, and the episode's `success` and own `return` so far."""

    def __init__(self, env_id: str, config: PPOConfig, options: dict[str, Any]) -> None:
        super().__init__(make(env_id, max_episode_steps=config.episode, **options))
        task = self.unwrapped
        assert isinstance(task, RobotEnv)
        self.description, action_scale = (
            task.robot.description,
            config.action_scale_for(task.action_names),
        )
        self.repeat = ActionRepeat(env_id, self.description, action_scale, config.hold)
        self._shaping = config.shaping
        self.action_space = box(MAX_OUTPUT, len(self.repeat.outputs))
        self.observation_space = box(np.inf, len(self.reset(seed=0)[0]))

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Action, Info]:
        observation, _ = self.env.reset(seed=seed, options=options)
        self.repeat.reset()
        self._return = 0.0
        return self.repeat.features(observation).astype(np.float32), {}

    def step(self, action: Action) -> tuple[Action, float, bool, bool, Info]:
        rewards = []
        for command in self.repeat.ramp(action.astype(float)):
            observation, reward, terminated, truncated, info = self.env.step(command)
            rewards.append(float(reward))
            if terminated or truncated:
                break
        self._return += sum(rewards)
        reward, over = self._shaping(observation, sum(rewards) / len(rewards), info)
        features = self.repeat.features(observation).astype(np.float32)
        result = {"success": bool(info["is_success"]), "return": self._return}
        result["frames"] = len(rewards)
        return features, reward, terminated or over, truncated, result
