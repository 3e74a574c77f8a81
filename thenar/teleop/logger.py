"""Logs a teleoperation session, and reports when tracking is lost or regained."""

from collections.abc import Callable, Sequence

import numpy as np

from thenar.core.files import PathLike, require_writable
from thenar.robots.description import CONTROL_DT
from thenar.teleop.live import TeleopStep
from thenar.teleop.readers.contents import MAX_FRAMES
from thenar.teleop.readers.logs import write_log


class Logger:
    """Counts control steps. With a `path` or with `keep`, it also stores up to `MAX_FRAMES`."""

    def __init__(
        self, inputs: Sequence[str], path: PathLike | None, keep: bool, say: Callable[[str], object]
    ) -> None:
        if path:
            require_writable(path)
        self._inputs, self._path, self._keep, self._say = inputs, path, keep or bool(path), say
        self.steps: list[TeleopStep] = []
        self.frames, self.held, self.lost = 0, 0, ""

    def add(self, step: TeleopStep) -> None:
        if step.lost != self.lost:
            news = f"holding still: {step.lost}" if step.lost else "tracking again."
            self._say(f"At {self.frames * CONTROL_DT:.2f} s, {news}")
        if self._keep and self.frames < MAX_FRAMES:
            self.steps.append(step)
        elif self._keep and self.frames == MAX_FRAMES:
            self._say(f"The log is full at {MAX_FRAMES * CONTROL_DT:.0f} s. The robot carries on.")
        self.frames, self.held, self.lost = self.frames + 1, self.held + bool(step.lost), step.lost

    def save(self, action_names: Sequence[str]) -> None:
        """Write the log, if it has a path. `thenar teleop` and `follow` can replay its readings."""
        if self._path and self.steps:
            rows = [
                [index * CONTROL_DT, bool(step.lost), *np.ravel(step.reading), *step.action]
                for index, step in enumerate(self.steps)
            ]
            write_log(self._path, ["time", "held", *self._inputs, *action_names], np.array(rows))
            self._say(f"Wrote {self._path}")
