"""Tables with a row for each moment: what `teleop` records, and what other loggers write."""

import re
from collections.abc import Sequence

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError
from thenar.core.files import PathLike, read_text, replacing
from thenar.core.tables import Table, read_table

FORMAT = 1
_TITLE = "# Thenar teleoperation log, format"


def write_log(path: PathLike, names: Sequence[str], rows: Array) -> None:
    with replacing(path) as scratch:
        header = f"{_TITLE} {FORMAT}\n{','.join(names)}"
        np.savetxt(scratch, rows, "%.7g", ",", header=header, comments="")


def read_log(path: PathLike, max_bytes: int) -> Table:
    start = read_text(path, max_bytes, fallback="cp1252")[:100]
    stated = re.search(r"Thenar teleoperation log\W+format (\d+)", start)
    if stated and int(stated[1]) > FORMAT:
        raise FileError(f"{path}: format {stated[1]} needs a later release of Thenar")
    return read_table(path, max_bytes)


def times_in(table: Table) -> Array | None:
    """Seconds from the first row, if a column has them. Steps of 2 or more are milliseconds."""
    for column, name in enumerate(table.header or ()):
        named = re.fullmatch(
            r"(t|time|timestamp|seconds|millis|ms)([\W_]+[a-z]+\W*)?", name.lower()
        )
        if named and table.is_numeric(column):
            times = table.numbers([column])[:, 0]
            step = np.median(np.diff(times)) if len(times) > 1 else 0
            return np.asarray((times - times[0]) / (1000 if step >= 2 else 1))
    return None
