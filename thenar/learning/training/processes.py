"""A training batch split over processes, for PyBullet, which cannot step worlds on threads."""

import multiprocessing
import signal
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from thenar.core.arrays import Action
from thenar.core.errors import ThenarError
from thenar.envs.registry import environment_id, portable_id
from thenar.learning.training.ppo_configs import PPOConfig
from thenar.learning.training.wrapper import StepResult, TrainingWrapper


class TrainingProcesses:
    """Behaves like one `TrainingWrapper` of `count` worlds, split over worker processes."""

    def __init__(
        self, env_id: str, config: PPOConfig, options: dict[str, Any], count: int, processes: int
    ) -> None:
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self._shares = np.array_split(np.arange(count), processes)
        self._pipes, self._processes = [], []
        for share in self._shares:
            ours, theirs = context.Pipe()
            arguments = theirs, ours, portable_id(env_id), config, options, len(share)
            self._processes.append(context.Process(target=_serve, args=arguments, daemon=True))
            self._processes[-1].start()
            self._pipes.append(ours)
            theirs.close()

    def reset(self, seed: int) -> Action:
        seeds = [seed + int(share[0]) for share in self._shares]
        features, widths = zip(*self._call(_reset, seeds), strict=True)
        self.actor_features: int = widths[0]
        return np.concatenate(features)

    def step(self, outputs: Action) -> StepResult:
        parts = self._call(TrainingWrapper.step, [outputs[share] for share in self._shares])
        return StepResult(*map(np.concatenate, zip(*parts, strict=True)))

    def close(self) -> None:
        for process, pipe in zip(self._processes, self._pipes, strict=True):
            process.kill()
            process.join()
            pipe.close()

    def _call(self, method: Callable[..., Any], arguments: list[Any]) -> list[Any]:
        """Runs ``method(wrapper, argument)`` in every worker, and returns the results in order."""
        for pipe, argument in zip(self._pipes, arguments, strict=True):
            pipe.send((method, argument))
        answers = [pipe.recv() for pipe in self._pipes]
        for answer in answers:
            if isinstance(answer, ThenarError):
                raise answer
        return answers


def _reset(wrapper: TrainingWrapper, seed: int) -> tuple[Action, int]:
    return wrapper.reset(seed), wrapper.actor_features


def _serve(pipe: Connection, other_end: Connection, name: str, *arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # or Ctrl-C prints a traceback from each
    other_end.close()
    wrapper = TrainingWrapper(environment_id(name), *arguments)
    while True:
        try:
            method, argument = pipe.recv()
            pipe.send(method(wrapper, argument))
        except ThenarError as error:
            pipe.send(error)
        except (EOFError, ConnectionError):
            return
