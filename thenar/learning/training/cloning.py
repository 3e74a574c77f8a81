"""Behaviour cloning: fitting a network to what demonstrations did next."""

from typing import Any

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import PathLike
from thenar.learning.datasets import read_successes
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.learning.training.wrapper import TrainingWrapper

UPDATES, BATCH, RATE = 8000, 256, 2e-3
JITTER = 0.15
"""Deviations of noise on each feature. Without it the network only continues its own command."""
MAX_EXAMPLES = 500_000


def examples(folder: PathLike, wrapper: TrainingWrapper, config: PPOConfig) -> tuple[Array, Array]:
    """Features, and the output that heads for where the demonstration soon was."""
    repeat, features, outputs = wrapper.repeat, [], []
    for observations, actions in read_successes(folder, wrapper.env):
        repeat.reset()
        for frame, action in enumerate(actions):
            if frame % 2 == 0:
                features.append(repeat.features(observations[frame]))
                soon = min(frame + config.hold + config.ahead, len(actions)) - 1
                outputs.append(repeat.output_for(actions[soon].astype(float)))
            repeat.command = action.astype(float)
        if len(features) > MAX_EXAMPLES:
            raise FileError(f"{folder}: has over {2 * MAX_EXAMPLES:,} steps, which is the limit")
    if not features:
        raise FileError(f"{folder}: has no successful episode to learn from")
    return np.array(features), np.array(outputs)


def fit(actor: Any, features: Array, outputs: Array) -> float:
    """Train a torch module on standardised features, and return its mean absolute error."""
    import torch

    inputs, wanted = (torch.as_tensor(each, dtype=torch.float32) for each in (features, outputs))
    optimizer = torch.optim.AdamW(actor.parameters(), RATE, weight_decay=0.05)
    updates = min(UPDATES, len(inputs))
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, updates)
    for _ in range(updates):
        rows = torch.randint(len(inputs), (BATCH,))
        said = actor(inputs[rows] + JITTER * torch.randn(BATCH, inputs.shape[1]))
        # Not squared: where demonstrations go two ways, the mean of them is neither.
        loss = torch.nn.functional.smooth_l1_loss(said, wanted[rows], beta=0.1)
        optimizer.zero_grad()
        loss.backward()
        optimizer.step()
        schedule.step()
    return float((actor(inputs) - wanted).abs().mean().detach())
