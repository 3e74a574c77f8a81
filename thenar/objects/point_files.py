"""Reads a 3D scan as a point cloud."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError, require_choice
from thenar.core.files import PathLike, decode_text, read_bytes
from thenar.core.meshes.mesh_files import MAX_BYTES, SUFFIXES, read_geometry
from thenar.core.tables import read_table
from thenar.core.tables.axes import find_axes, scales
from thenar.core.tables.names import MILLIMETRES
from thenar.core.tables.reading import PARQUET
from thenar.objects.sizes import UNITS, chosen_units, format_millimetres, suggest_units

_TABLES = (".xyz", ".csv", ".tsv", ".txt", ".asc", ".pts", ".xyzn", ".xyzrgb", *PARQUET)
SHORTEST, LONGEST = 0.004, 0.15
"""The plausible range of a fingertip scan's longest side, in metres."""


def read_points(
    path: PathLike, units: str | None = None, say: Callable[[str], object] = lambda _: None
) -> Array:
    """Read a mesh's vertices or a cloud's points, in millimetres, shape (n, 3).

    Args:
        path: The scan.
        units: The file's unit: "m", "cm", "mm" or "in". By default, the one it states, or a guess.
        say: Called with a sentence for each thing that was skipped, guessed or found implausible.
    """
    if units is not None:
        require_choice("units", units, UNITS)
    points, stated, notes = _read(path)
    seen = (np.abs(points) < 1e30).all(axis=1)
    if not seen.any():
        raise FileError(f"{path}: has no points with numbers for all of x, y and z")
    if not seen.all():
        notes.append(f"{(~seen).sum()} of {seen.size} points lack a number, and are left out.")
    points = points[seen]
    if stated is not None and units and (stated != 1000 * UNITS[units]).any():
        notes.append(f"Reading it in {units}, as asked, although the file states other units.")
    middling = np.ptp(np.quantile(points, [0.05, 0.95], axis=0), axis=0)
    guessed = units is None and stated is None
    if units is None and stated is not None:
        points, middling, units = points * stated, middling * stated, "mm"
        notes += ["The file's own units are turned into millimetres."] * int((stated != 1).any())
    units, guess = chosen_units(units, middling.max())
    notes += guess
    if not SHORTEST <= middling.max() * UNITS[units] <= LONGEST:
        extent = np.ptp(points, axis=0)
        doubt = f"{format_millimetres(extent * UNITS[units])} mm is implausible for a fingertip."
        cure = suggest_units(extent, units, SHORTEST, LONGEST)
        if guessed:
            raise FileError(f"{path}: read in {units}, its size of {doubt} {cure}")
        notes.append(f"A size of {doubt} Are the units right?")
    for note in notes:
        say(note)
    return np.asarray(points * (1000 * UNITS[units]))


def _read(path: PathLike) -> tuple[Array, Array | None, list[str]]:
    """Return the raw points, each axis's factor to millimetres if it is stated, and notes."""
    kind = Path(path).suffix.lower()
    if kind in SUFFIXES:
        return read_geometry(path)[0], None, []
    if kind == ".pcd":
        with np.errstate(invalid="ignore"):
            return np.asarray(_read_pcd(path), dtype=np.float64), None, []
    if kind not in _TABLES:
        raise FileError(f"{path}: scans are read from {', '.join([*SUFFIXES, '.pcd', *_TABLES])}")
    table = read_table(path, MAX_BYTES)
    columns = find_axes(table, ("x", "y", "z"), timed=False)
    return table.numbers(columns), scales(table, columns, MILLIMETRES), table.notes


def _read_pcd(path: PathLike) -> Array:
    data = read_bytes(path, MAX_BYTES)
    if not re.search(rb"DATA binary", data[:4096]):
        data = decode_text(data, path, fallback="cp1252").encode("ascii", "replace")
    end = re.search(rb"(?m)^\s*DATA[ \t]+(\w+)[ \t\r]*\n", data[:4096])
    if not end:
        raise FileError(f"{path}: has no DATA line, so it is no PCD file or is cut short")
    if end[1] not in (b"ascii", b"binary"):
        raise FileError(f"{path}: is {end[1].decode()}. Save it as an ascii or binary PCD.")
    lines = (line.split() for line in data[: end.start()].decode("ascii", "replace").splitlines())
    header, body = {words[0]: words[1:] for words in lines if words}, data[end.end() :]
    try:
        fields, total = header["FIELDS"], int(header["POINTS"][0])
        counts = np.array(header.get("COUNT", [1] * len(fields)), dtype=int)
        wanted = [fields.index(axis) for axis in "xyz"]
        if end[1] == b"ascii":
            rows = [line.split() for line in body.splitlines() if line.strip()]
            starts = np.cumsum(counts) - counts
            points = np.array([[row[starts[k]] for k in wanted] for row in rows], dtype=float)
        else:
            sizes = np.array(header["SIZE"], dtype=int)
            offsets = np.cumsum(sizes * counts) - sizes * counts
            formats = [f"<{header['TYPE'][k].lower()}{sizes[k]}" for k in wanted]
            stride = (int(sizes @ counts),)
            columns = zip(formats, offsets[wanted].tolist(), strict=True)
            points = np.column_stack([np.ndarray(total, f, body, at, stride) for f, at in columns])
    except (KeyError, IndexError, ValueError, TypeError, OverflowError) as error:
        raise FileError(f"{path}: damaged or cut short, or has no x, y and z: {error!r}") from error
    if len(points) < max(total, 1):
        raise FileError(f"{path}: is cut short: it has {len(points)} of its {total} points")
    return points
