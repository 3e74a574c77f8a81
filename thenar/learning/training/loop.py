"""Training a policy: cloning demonstrations if there are any, and then PPO."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np

from thenar.core.archives import Arrays
from thenar.core.errors import FileError, ThenarError
from thenar.core.files import PathLike, make_folder, require_writable
from thenar.learning.trained import About, Trained
from thenar.learning.training import cloning, runs
from thenar.learning.training.ppo import PPOTrainer
from thenar.learning.training.ppo_configs import PPO_CONFIGS
from thenar.learning.training.runs import Round, Run
from thenar.learning.training.wrapper import TrainingWrapper

CRITIC_ROUNDS = 4
"""After cloning, rounds in which only the critic learns. Its first guesses would undo the rest."""
LAST_PACE = 0.05
"""The learning rate falls evenly to this share of the config's."""


def train(
    folder: PathLike,
    run: Run,
    saved: Arrays | None = None,
    on_round: Callable[[Round], object] | None = None,
) -> None:
    """Carry `run` on to its last frame, from the `saved` arrays of a checkpoint if it has one.

    The folder is brought up to date after every round, so it can be stopped at any time.
    """
    settings, config = run.settings, PPO_CONFIGS[run.settings.environment]
    started = time.monotonic() - (run.rounds[-1].seconds if run.rounds else 0.0)
    with TrainingWrapper(settings.environment, config, settings.options) as wrapper:
        robot, repeat, lessons = wrapper.description, wrapper.repeat, None
        if settings.demonstrations and saved is None:
            lessons = cloning.examples(settings.demonstrations, wrapper, config)

    def save() -> None:
        made_by = f"{run.frames} frames, seed {settings.seed}"
        kind = settings.environment, robot.name, robot.dimensions.side, repeat.actions.names
        trained = Trained(
            About(*kind, config.hold, made_by), repeat.action_scale, *trainer.network()
        )
        runs.save_checkpoint(folder, run, trainer.state())
        trained.save(Path(folder, runs.POLICY))

    seed = int(np.random.default_rng([settings.seed, run.frames]).integers(2**30, 2**31))
    with closing(PPOTrainer(settings, config, seed)) as trainer:
        require_writable(make_folder(folder) / runs.CHECKPOINT)
        if lessons:
            trainer.clone(*lessons)
        elif saved is not None:
            try:
                trainer.restore(saved)
            except (KeyError, ValueError) as error:
                raise FileError(
                    f"{folder}: its checkpoint is of another network: {error}"
                ) from error
        save()
        try:
            while run.frames < settings.frames:
                run.rounds.append(_one_round(trainer, run, started))
                save()
                if on_round:
                    on_round(run.rounds[-1])
        except (EOFError, ConnectionError) as error:
            raise ThenarError(f"a simulation's process died. {folder} can be resumed.") from error
        finally:
            runs.write_curve(folder, run)


def _one_round(trainer: PPOTrainer, run: Run, started: float) -> Round:
    pace = 1 - (1 - LAST_PACE) * run.frames / run.settings.frames
    warming = bool(run.settings.demonstrations) and len(run.rounds) < CRITIC_ROUNDS
    frames, ended = trainer.learn(5.0 if warming else pace, critic_only=warming)
    success, total = (
        sum(e[key] for e in ended) / (len(ended) or 1) for key in ("success", "return")
    )
    return Round(run.frames + frames, time.monotonic() - started, len(ended), success, total)
