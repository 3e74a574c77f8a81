"""Training a policy: cloning demonstrations if there are any, and then practice."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np

from thenar.core.archives import Arrays
from thenar.core.errors import FileError, ThenarError
from thenar.core.files import PathLike, make_folder, require_writable
from thenar.learning import cloning, runs
from thenar.learning.learner import Learner
from thenar.learning.practice import Practice
from thenar.learning.recipes import RECIPES
from thenar.learning.runs import Round, Run
from thenar.learning.trained import About, Trained

CRITIC_ROUNDS = 4
"""After cloning, rounds in which only the critic learns. Its first guesses would undo the rest."""
LAST_PACE = 0.05
"""The learning rate falls evenly to this share of the recipe's."""


def train(
    folder: PathLike,
    run: Run,
    saved: Arrays | None = None,
    on_round: Callable[[Round], object] | None = None,
) -> None:
    """Carry `run` on to its last frame, from the `saved` arrays of a checkpoint if it has one.

    The folder is brought up to date after every round, so it can be stopped at any time.
    """
    settings, recipe = run.settings, RECIPES[run.settings.environment]
    started = time.monotonic() - (run.rounds[-1].seconds if run.rounds else 0.0)
    with Practice(settings.environment, recipe, settings.options) as practice:
        robot, steering, lessons = practice.description, practice.steering, None
        if settings.demonstrations and saved is None:
            lessons = cloning.examples(settings.demonstrations, practice, recipe)

    def save() -> None:
        made_by = f"{run.frames} frames, seed {settings.seed}"
        kind = settings.environment, robot.name, robot.dimensions.side, steering.actions.names
        trained = Trained(About(*kind, recipe.hold, made_by), steering.knobs, *learner.network())
        runs.save_checkpoint(folder, run, learner.state())
        trained.save(Path(folder, runs.POLICY))

    seed = int(np.random.default_rng([settings.seed, run.frames]).integers(2**30, 2**31))
    with closing(Learner(settings, recipe, seed)) as learner:
        require_writable(make_folder(folder) / runs.CHECKPOINT)
        if lessons:
            learner.clone(*lessons)
        elif saved is not None:
            try:
                learner.restore(saved)
            except (KeyError, ValueError) as error:
                raise FileError(
                    f"{folder}: its checkpoint is of another network: {error}"
                ) from error
        save()
        try:
            while run.frames < settings.frames:
                run.rounds.append(_one_round(learner, run, started))
                save()
                if on_round:
                    on_round(run.rounds[-1])
        except (EOFError, ConnectionError) as error:
            raise ThenarError(f"a simulation's process died. {folder} can be resumed.") from error
        finally:
            runs.write_curve(folder, run)


def _one_round(learner: Learner, run: Run, started: float) -> Round:
    pace = 1 - (1 - LAST_PACE) * run.frames / run.settings.frames
    warming = bool(run.settings.demonstrations) and len(run.rounds) < CRITIC_ROUNDS
    frames, ended = learner.practise(5.0 if warming else pace, critic_only=warming)
    success, total = (
        sum(e[key] for e in ended) / (len(ended) or 1) for key in ("success", "return")
    )
    return Round(run.frames + frames, time.monotonic() - started, len(ended), success, total)
