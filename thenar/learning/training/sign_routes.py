"""Generates cloning examples for Sign, by driving the hand along each letter's planned route."""

from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.envs.sign import Sign
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.learning.training.wrapper import TrainingWrapper
from thenar.signs.spelling import router

WORLDS, EPISODES, STEPS = 48, 8, 100
MAX_NOISE = 0.35
"""Largest deviation of the noise on executed outputs, so the examples also show recovery."""


def route_examples(
    env_id: str, config: PPOConfig, options: dict[str, Any], seed: int
) -> tuple[Array, Array]:
    """Returns features, and outputs that aim for the route's pose one decision later."""
    random, features, outputs = np.random.default_rng(seed), [], []
    endless = replace(config, episode=2 * STEPS)
    with closing(TrainingWrapper(env_id, endless, options, WORLDS)) as batch:
        task, repeat = batch.envs.task, batch.repeat
        assert isinstance(task, Sign)
        robot = task.description
        routes = {
            letter: repeat.actions.encode(router(robot).motion(robot.home, pose))
            for letter, pose in task.poses.items()
        }
        noise = np.linspace(0, MAX_NOISE, WORLDS)[:, None]
        for episode in range(EPISODES):
            current = batch.reset(seed + episode * WORLDS)
            world_routes = [routes[letter] for letter in batch.first_info["letter"]]
            for step in range(config.hold, STEPS, config.hold):
                wanted = repeat.outputs_for(np.array([route[:step][-1] for route in world_routes]))
                features.append(current)
                outputs.append(wanted)
                noisy = wanted + noise * random.normal(size=wanted.shape)
                current = batch.step(noisy.astype(np.float32)).features
    return np.concatenate(features).astype(np.float64), np.concatenate(outputs)
