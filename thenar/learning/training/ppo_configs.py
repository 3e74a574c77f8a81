"""PPO configs. Reward shaping only guides training: the environment still defines success."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatch
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta, Struct

from thenar.core.arrays import Array, Mask
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.registry import max_steps_of, task_type
from thenar.envs.task import Info
from thenar.learning.action_repeat import MAX_HISTORY, ActionScale

RewardShaping = Callable[[Any, Array, Info], tuple[Array, Mask | bool]]
"""Maps a decision's last observations, mean rewards and last infos to rewards and terminations.

With a privileged critic, it gets the privileged state in place of the observations.
"""


def _unshaped(observations: Any, rewards: Array, info: Info) -> tuple[Array, bool]:
    return rewards, False


@dataclass(frozen=True)
class PPOConfig:
    """The hyperparameters of a training run. Its "frames" are 20 ms control steps."""

    frames: int
    """Control steps of PPO, summed over all worlds."""
    hold: int
    """Control steps from one decision to the next."""
    episode: int
    """Control steps after which a training episode is truncated."""
    action_scale: Mapping[str, tuple[float, float, float]]
    """The `ActionScale` fields for each pattern of action names. The first match is used."""
    discount: float
    shaping: RewardShaping = _unshaped
    hidden: tuple[int, ...] = (64, 64)
    rate: float = 1e-3
    noise: float = 0.5
    """Initial standard deviation of the exploration noise."""
    last_noise: float | None = None
    """If given, that deviation is kept under a ceiling that falls steadily to this."""
    rollout: int = 2048
    """Decisions between one round of updates and the next."""
    batch: int = 256
    epochs: int = 8
    worlds: int = 64
    """Default number of worlds in MuJoCo."""
    ahead: int = 0
    """In cloning, the target action is taken this many control steps after the hold ends."""
    clones_routes: bool = False
    """Whether a run with no demonstrations starts by cloning `route_examples`."""
    features: str = ""
    """The key in the task's `Setup.features` of the network's features."""
    history: int = 0
    """Number of earlier decisions whose features the network also sees."""
    privileged_critic: bool = False
    """Whether the critic also sees the privileged state."""
    teacher: str | None = None
    """The policy that a run with no demonstrations starts by distilling."""
    teaching_frames: int = 200_000
    """Control steps of distillation, before the `frames` of PPO."""
    teaching_noise: float = 0.1
    """Standard deviation of the noise on the student's outputs during distillation."""

    def action_scale_for(self, names: tuple[str, ...]) -> ActionScale:
        rows = [
            next(
                (row for pattern, row in self.action_scale.items() if fnmatch(name, pattern)),
                (0, 0, 0),
            )
            for name in names
        ]
        if not any(row[1] for row in rows):
            raise InvalidValueError(
                f"no action matches {', '.join(self.action_scale)}. There are: {', '.join(names)}."
            )
        return ActionScale(*np.array(rows, dtype=float).T)


class _TrainingOverrides(Struct):
    """The keys that `Task.training` may have, with their defaults."""

    frames: Annotated[int, Meta(ge=1)] = 600_000
    hold: Annotated[int, Meta(ge=1, le=100)] = 4
    actions: tuple[str, ...] = ("*",)
    action_scale: Annotated[float, Meta(gt=0, le=2)] = 0.2
    discount: Annotated[float, Meta(gt=0, lt=1)] | None = None
    hidden: tuple[Annotated[int, Meta(ge=1, le=4096)], ...] = (128, 128)
    rate: Annotated[float, Meta(gt=0, le=1)] = 1e-3
    history: Annotated[int, Meta(ge=0, le=MAX_HISTORY)] = 0
    privileged_critic: bool = False


def user_task_config(env_id: str) -> PPOConfig:
    """Returns the config of a user's task: the defaults, overridden by `Task.training`."""
    task, steps = task_type(env_id), max_steps_of(env_id)
    for key in task.training:
        require_choice(
            f"key of {task.__name__}.training", key, _TrainingOverrides.__struct_fields__
        )
    try:
        chosen = msgspec.convert(dict(task.training), _TrainingOverrides)
    except msgspec.ValidationError as error:
        raise InvalidValueError(f"{task.__name__}.training: {error}") from error
    return PPOConfig(
        chosen.frames,
        chosen.hold,
        steps,
        dict.fromkeys(chosen.actions, (1, chosen.action_scale, 2 * chosen.action_scale)),
        chosen.discount or max(1 - 3 * chosen.hold / steps, 0.5),  # a third of an episode's horizon
        hidden=chosen.hidden,
        rate=chosen.rate,
        history=chosen.history,
        privileged_critic=chosen.privileged_critic,
    )
