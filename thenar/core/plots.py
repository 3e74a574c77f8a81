"""Saves Matplotlib figures atomically."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from thenar.core.errors import FileError
from thenar.core.file_kinds import PLOT, SIGNATURE
from thenar.core.files import PathLike, atomic_path, require_writable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TEAL, ORANGE, RED = "#13808c", "#e07b00", "#c62828"


def require_plot_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in PLOT.suffixes:
        raise FileError(f"{path}: plots are written as {', '.join(PLOT.suffixes)}")
    require_writable(path)


@contextmanager
def figure_at(path: PathLike, inches: tuple[float, float]) -> Iterator["Figure"]:
    """Yield a figure, and save it if the block succeeds."""
    from matplotlib.figure import Figure

    require_plot_path(path)
    yield (figure := Figure(figsize=inches, layout="constrained"))
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=100, metadata={"Creator": SIGNATURE})
