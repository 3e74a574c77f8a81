"""Convex decomposition of a mesh by PyBullet's V-HACD, cached on disk between runs."""

import hashlib
import os
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.spatial import QhullError

from thenar.contact import hulls
from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.files import atomic_path, cache_folder, make_folder
from thenar.sim.pybullet.client import bullet, silenced
from thenar.sim.shapes import obj_text

CONVEX = 0.95
"""A mesh that fills this fraction of its convex hull is replaced by that hull."""
MAX_PIECES = 40
HULL_VERTICES, PIECE_VERTICES = 200, 64
TOLERANCE = 0.0002
# (voxels, concavity), from fine to coarse. The next is tried if one gives too many pieces.
_SETTINGS = ((200_000, 0.001), (100_000, 0.01), (30_000, 0.1))


def convex_pieces(vertices: Array, faces: Indices, volume: float) -> list[Array]:
    """Split a closed mesh into convex hulls (n, 3) in metres. `volume` is the mesh's, in m³."""
    hull = hulls.simplified(vertices, HULL_VERTICES, TOLERANCE)
    if volume >= CONVEX * hulls.mass_properties([hull])[0]:
        return [hull]
    config = repr((_SETTINGS, MAX_PIECES, PIECE_VERTICES)).encode()
    key = hashlib.sha256(config + vertices.tobytes() + faces.tobytes()).hexdigest()[:32]
    path = cache_folder() / "pieces" / f"{key}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as saved:
        return [saved[name] for name in saved.files]
    pieces = _decompose(vertices, faces, hull)
    with suppress(FileError):  # a cache that cannot be written only costs time
        make_folder(path.parent)
        with atomic_path(path) as scratch:
            np.savez(scratch, *pieces)
    return pieces


def _decompose(vertices: Array, faces: Indices, hull: Array) -> list[Array]:
    scale = np.ptp(vertices, axis=0).max()
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "mesh.obj"), Path(folder, "pieces.obj")
        source.write_text(obj_text([(vertices / scale, faces)]), "utf-8")
        for voxels, concavity in _SETTINGS:
            with silenced():
                bullet().vhacd(
                    str(source), str(result), os.devnull, resolution=voxels, concavity=concavity
                )
            groups = ("\n" + result.read_text("utf-8")).split("\no ")[1:] if result.exists() else []
            if len(groups) <= MAX_PIECES:
                break
    pieces = []
    for group in groups:
        rows = [line.split()[1:] for line in group.split("\n") if line.startswith("v ")]
        with suppress(QhullError, ValueError):  # a sliver with no volume
            # Voxels stick out past the mesh, and would lift it off the table.
            trimmed = hulls.intersection(scale * np.array(rows, dtype=float), hull)
            pieces.append(hulls.simplified(trimmed, PIECE_VERTICES, TOLERANCE))
    return pieces if 0 < len(pieces) <= MAX_PIECES else [hull]
