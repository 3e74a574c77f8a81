"""Distils a teacher that sees the privileged state, by DAgger (Ross et al., 2011).

The student controls more of the episodes in each round, and the teacher labels every state that is
visited. The student thus learns to recover from mistakes that the teacher never makes.
"""

from collections.abc import Callable, Sequence

import numpy as np

from thenar.core.arrays import Action, Array, Mask
from thenar.envs.episodes import observation_of
from thenar.learning.policies import Policy
from thenar.learning.training.ppo import PPOTrainer
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.learning.training.wrapper import TrainingWrapper

TEACHER_SHARES = (1.0, 0.5, 0.25, 0.0, 0.0)
"""Fraction of the episodes that the teacher controls, in each round."""
UPDATES = 2500
"""Gradient steps after each round. The last round gets `cloning.UPDATES`."""

OnRound = Callable[[int, float], object]
"""Takes the control steps so far, and the fraction of the round's episodes that succeeded."""


class _TeacherOverride:
    """Queries each world's teacher at every control step, and uses its action where `driving`."""

    def __init__(self, batch: TrainingWrapper, teachers: Sequence[Policy]) -> None:
        self._batch, self._teachers = batch, teachers
        self.driving = np.ones(len(teachers), bool)
        self.labels = np.zeros_like(batch.repeat.commands)
        self._keys = getattr(batch.envs.single_observation_space, "spaces", None)

    def begin_decision(self, fresh: Mask) -> None:
        for teacher, new, sent in zip(
            self._teachers, fresh, self._batch.repeat.commands, strict=True
        ):
            if new:
                teacher.reset()
            elif hasattr(teacher, "follow"):
                teacher.follow(sent)

    def __call__(self, actions: Action, running: Mask) -> Action:
        privileged = self._batch.envs.episodes.privileged()
        del privileged["randomization"]
        observations = privileged if self._keys else privileged["observation"]
        for world in np.flatnonzero(running).tolist():
            self.labels[world] = self._teachers[world](observation_of(observations, world))
        return np.where(self.driving[:, None], self.labels, actions).astype(np.float32)


def distil(
    trainer: PPOTrainer,
    batch: TrainingWrapper,
    teachers: Sequence[Policy],
    config: PPOConfig,
    seed: int,
    on_round: OnRound | None = None,
) -> None:
    """Fit `trainer`'s policy to `teachers`, of which there is one for each world of `batch`."""
    random, repeat = np.random.default_rng(seed), batch.repeat
    teaching = _TeacherOverride(batch, teachers)
    features: list[Array] = []
    outputs: list[Array] = []
    current, fresh, steps = batch.reset(seed), np.ones(len(teachers), bool), 0
    for number, share in enumerate(TEACHER_SHARES, 1):
        outcomes: list[bool] = []
        while steps < config.teaching_frames * number / len(TEACHER_SHARES):
            teaching.driving[fresh] = random.random(np.count_nonzero(fresh)) < share
            teaching.begin_decision(fresh)
            # Labels are relative to the commands before the step, which changes them.
            predicted, offset = trainer.act(current), repeat.outputs_for(0 * repeat.commands)
            noise = config.teaching_noise * random.normal(size=predicted.shape)
            decision = batch.step((predicted + noise).astype(np.float32), teaching)
            features.append(current.astype(np.float64))
            outputs.append(offset + repeat.in_output_units(teaching.labels))
            current, fresh = decision.features, decision.terminated | decision.truncated
            outcomes += decision.success[fresh].tolist()
            steps += int(decision.steps.sum())
        last = {} if number == len(TEACHER_SHARES) else {"most": UPDATES}
        trainer.clone(np.concatenate(features), np.concatenate(outputs), **last)
        if on_round:
            on_round(steps, float(np.mean(outcomes or [False])))
