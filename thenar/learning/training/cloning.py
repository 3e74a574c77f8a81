"""Behaviour cloning: fits a network to the actions in demonstrations."""

from typing import Any

import numpy as np

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.learning.datasets import read_successes
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.learning.training.wrapper import TrainingWrapper

UPDATES, BATCH, RATE = 8000, 256, 2e-3
JITTER = 0.15
"""Deviation of the noise on standardised features. Without it the network repeats its command."""
MAX_EXAMPLES = 500_000


def examples(folder: PathLike, batch: TrainingWrapper, config: PPOConfig) -> tuple[Array, Array]:
    """Returns features, and outputs that aim for the action demonstrated shortly afterwards."""
    features, outputs, count = [], [], 0
    spaces = batch.envs.single_observation_space, batch.envs.single_action_space
    # Each row of this batch decides at a different offset within the hold.
    phases = np.arange(0, config.hold, 2)
    repeat = batch.new_repeat(len(phases))
    for observations, actions in read_successes(folder, *spaces):
        repeat.reset(_at(observations, 0 * phases))
        for first in range(0, len(actions), config.hold):
            steps = np.minimum(first + phases, len(actions) - 1)
            repeat.commands[steps > 0] = actions[steps[steps > 0] - 1]
            soon = np.minimum(steps + config.hold + config.ahead, len(actions)) - 1
            features.append(repeat.observe(_at(observations, steps)))
            outputs.append(repeat.outputs_for(actions[soon].astype(np.float64)))
        if (count := count + len(actions) // 2) > MAX_EXAMPLES:
            raise FileError(f"{folder}: has over {2 * MAX_EXAMPLES:,} steps, which is the limit")
    if not features:
        raise FileError(f"{folder}: has no successful episode to learn from")
    return np.concatenate(features), np.concatenate(outputs)


def _at(observations: Any, steps: Indices) -> Any:
    if isinstance(observations, dict):
        return {key: array[steps] for key, array in observations.items()}
    return observations[steps]


def fit(actor: Any, features: Array, outputs: Array, most: int = UPDATES) -> float:
    """Train a torch module on standardised features, and return its mean absolute error."""
    import torch

    inputs, targets = (torch.as_tensor(each, dtype=torch.float32) for each in (features, outputs))
    optimizer = torch.optim.AdamW(actor.parameters(), RATE, weight_decay=0.05)
    updates = min(most, len(inputs))
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, updates)
    for _ in range(updates):
        rows = torch.randint(len(inputs), (BATCH,))
        predicted = actor(inputs[rows] + JITTER * torch.randn(BATCH, inputs.shape[1]))
        # L1, because a squared loss would average demonstrations that go different ways.
        loss = torch.nn.functional.smooth_l1_loss(predicted, targets[rows], beta=0.1)
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        schedule.step()
    return float((actor(inputs) - targets).abs().mean().detach())
