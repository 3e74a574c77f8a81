"""Reads and writes logs with a row for each sample, from `thenar teleop` or another logger."""

import re
from collections.abc import Sequence

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import PathLike, atomic_path
from thenar.core.tables import Table, read_table

FORMAT = 1
_TITLE = "# Thenar teleoperation log, format"


def write_log(path: PathLike, names: Sequence[str], rows: Array) -> None:
    with atomic_path(path) as scratch:
        header = f"{_TITLE} {FORMAT}\n{','.join(names)}"
        np.savetxt(scratch, rows, "%.7g", ",", header=header, comments="")


def read_log(path: PathLike, max_bytes: int, *, serial: bool = False) -> Table:
    """Like `read_table`, but refuses a log in the format of a later release."""
    table = read_table(path, max_bytes, serial=serial)
    stated = re.search(r"Thenar teleoperation log\W+format (\d+)", table.title)
    if stated and int(stated[1]) > FORMAT:
        raise FileError(f"{path}: format {stated[1]} needs a later release of Thenar")
    return table
