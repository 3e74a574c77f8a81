"""A training run's folder: its checkpoint, its policy and its learning curve."""

import io
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import Meta, Struct

from thenar.core.archives import Arrays, read_archive, write_archive
from thenar.core.documents import convert
from thenar.core.errors import FileError
from thenar.core.files import PathLike, write_text
from thenar.core.plots import TEAL, figure_at
from thenar.envs.registry import short_name
from thenar.learning.setups import REVISION

CHECKPOINT, POLICY = "checkpoint.npz", "policy.npz"


class RunSettings(Struct, frozen=True):
    """The options of a run, as its checkpoint stores them. `frames` counts control steps."""

    environment: str
    frames: Annotated[int, Meta(ge=0)]
    seed: Annotated[int, Meta(ge=0)]
    simulations: Annotated[int, Meta(ge=1, le=1024)]
    fidelity: str
    randomize: bool | str
    robot: str | None = None
    side: str | None = None
    mount: str | None = None
    objects: str | None = None
    demonstrations: str | None = None
    engine: str = "pybullet"
    sensing: Literal["full", "real", "camera"] = "full"
    teacher: str | None = None
    revision: Annotated[int, Meta(ge=1, le=REVISION)] = 1

    @property
    def options(self) -> dict[str, Any]:
        names = "fidelity", "randomize", "robot", "side", "mount", "objects", "engine", "sensing"
        return {name: getattr(self, name) for name in names}


class Round(Struct, frozen=True, array_like=True):
    """Statistics of one rollout, with exploration noise, and the updates that follow it.

    `frames` counts control steps. It and `seconds` are totals since the run began.
    """

    frames: int
    seconds: float
    episodes: int
    success_rate: float
    mean_return: float


class Run(Struct):
    settings: RunSettings
    rounds: list[Round] = []

    @property
    def frames(self) -> int:
        return self.rounds[-1].frames if self.rounds else 0


def save_checkpoint(folder: PathLike, run: Run, arrays: Arrays) -> None:
    write_archive(Path(folder, CHECKPOINT), msgspec.to_builtins(run), arrays)


def load_checkpoint(folder: PathLike) -> tuple[Run, Arrays]:
    if not (path := Path(folder, CHECKPOINT)).exists():
        raise FileError(f"{folder}: has no {CHECKPOINT} to resume from")
    about, arrays = read_archive(path, "checkpoint")
    return convert(about, Run, path), arrays


def write_curve(folder: PathLike, run: Run) -> None:
    """Writes the learning curve as ``curve.csv`` and ``curve.png``."""
    rows = np.array([msgspec.structs.astuple(each) for each in run.rounds]).reshape(-1, 5)
    header = ",".join(Round.__struct_fields__)
    np.savetxt(text := io.StringIO(), rows, "%.8g", ",", header=header, comments="")
    write_text(Path(folder, "curve.csv"), text.getvalue())
    frames, _, _, success, returns = rows[rows[:, 2] > 0].T
    with figure_at(Path(folder, "curve.png"), (8, 3)) as figure:
        figure.suptitle(f"{short_name(run.settings.environment)}: training, with exploration noise")
        curves = ("Success, %", 100 * success), ("Return", returns)
        for axes, (label, values) in zip(figure.subplots(1, 2), curves, strict=True):
            axes.plot(frames / 1e6, values, color=TEAL)
            axes.set(xlabel="Millions of control steps", ylabel=label)
            axes.grid(alpha=0.3)
