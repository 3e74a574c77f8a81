"""Training a policy: cloning demonstrations or distilling a teacher, if any, and then PPO."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np

from thenar.core.archives import Arrays
from thenar.core.errors import FileError, ThenarError, import_extra
from thenar.core.files import PathLike, make_folder, require_writable
from thenar.core.workers import cores
from thenar.envs.registry import environment_id
from thenar.learning.environments import robot_of
from thenar.learning.policies import load_policy, portable
from thenar.learning.setups import ppo_config
from thenar.learning.trained import PolicyFile, PolicyMetadata
from thenar.learning.training import cloning, runs
from thenar.learning.training.distillation import OnRound, distil
from thenar.learning.training.ppo import PPOTrainer
from thenar.learning.training.processes import TrainingProcesses
from thenar.learning.training.runs import Round, Run
from thenar.learning.training.sign_routes import route_examples
from thenar.learning.training.wrapper import StepResult, TrainingWrapper

CRITIC_ROUNDS = 4
"""Rounds after cloning in which only the critic learns. An untrained one would ruin the actor."""
FINAL_RATE_FACTOR = 0.05
"""The learning rate falls linearly to this fraction of the config's."""


def train(
    folder: PathLike,
    run: Run,
    saved: Arrays | None = None,
    on_round: Callable[[Round], object] | None = None,
    on_teaching: OnRound | None = None,
) -> None:
    """Trains until `run` reaches its number of control steps, resuming from `saved` if given.

    The folder is saved after every round, so training can be stopped at any time.
    """
    import_extra("stable_baselines3", "train", "Training")
    settings, env_id = run.settings, environment_id(run.settings.environment)
    hand: dict[str, Any] = {name: getattr(settings, name) for name in ("robot", "side", "mount")}
    config = ppo_config(env_id, robot_of(env_id, **hand), settings.sensing, settings.revision)
    teachers = []
    if settings.teacher and saved is None:
        teacher = portable(env_id, settings.teacher, "full")
        teachers = [load_policy(env_id, teacher, **hand) for _ in range(settings.simulations)]
    started = time.monotonic() - (run.rounds[-1].seconds if run.rounds else 0.0)
    seed = int(np.random.default_rng([settings.seed, run.frames]).integers(2**30, 2**31 - 2**16))
    cloned = bool(settings.demonstrations or settings.teacher) or config.clones_routes
    processes = min(cores(), settings.simulations) if settings.engine == "pybullet" else 1

    def save() -> None:
        made_by = f"{run.frames} frames, seed {settings.seed}"
        kind = env_id, robot.name, robot.dimensions.side, repeat.actions.names
        network = trainer.network()
        inputs = settings.sensing, config.features, config.history
        trained = PolicyFile(
            PolicyMetadata(*kind, config.hold, made_by, *inputs), repeat.action_scale, *network
        )
        runs.save_checkpoint(folder, run, trainer.state())
        trained.save(Path(folder, runs.POLICY))

    with ExitStack() as stack:
        setting = env_id, config, settings.options
        wrapper = TrainingWrapper(
            *setting, settings.simulations if processes == 1 or teachers else 1
        )
        batch: TrainingWrapper | TrainingProcesses = stack.enter_context(closing(wrapper))
        robot, repeat, examples = wrapper.envs.task.description, wrapper.repeat, None
        if settings.demonstrations and saved is None:
            examples = cloning.examples(settings.demonstrations, wrapper, config)
        elif config.clones_routes and saved is None:
            examples = route_examples(*setting, seed)
        if processes > 1:
            batch = TrainingProcesses(*setting, settings.simulations, processes)
            stack.callback(batch.close)
        trainer = PPOTrainer(batch, len(repeat.outputs), config, seed)
        require_writable(make_folder(folder) / runs.CHECKPOINT)
        if examples:
            trainer.clone(*examples)
        if teachers:
            distil(trainer, wrapper, teachers, config, seed + settings.simulations, on_teaching)
            trainer.restart(seed)
        if saved is not None:
            try:
                trainer.restore(saved)
            except (KeyError, ValueError) as error:
                raise FileError(
                    f"{folder}: its checkpoint is of another network: {error}"
                ) from error
        save()
        try:
            while run.frames < settings.frames:
                run.rounds.append(_one_round(trainer, run, started, cloned=cloned))
                save()
                if on_round:
                    on_round(run.rounds[-1])
        except (EOFError, ConnectionError) as error:
            raise ThenarError(f"a simulation's process died. {folder} can be resumed.") from error
        finally:
            runs.write_curve(folder, run)


def _one_round(trainer: PPOTrainer, run: Run, started: float, *, cloned: bool) -> Round:
    progress = run.frames / run.settings.frames
    rate_factor = 1 - (1 - FINAL_RATE_FACTOR) * progress
    warming = cloned and len(run.rounds) < CRITIC_ROUNDS
    decisions = trainer.learn(5.0 if warming else rate_factor, progress, critic_only=warming)
    done = StepResult(*map(np.concatenate, zip(*decisions, strict=True)))
    ended = done.terminated | done.truncated
    count = int(ended.sum())
    success, total = (
        float(each[ended].sum()) / (count or 1) for each in (done.success, done.returns)
    )
    return Round(
        run.frames + int(done.steps.sum()), time.monotonic() - started, count, success, total
    )
