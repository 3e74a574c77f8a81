"""Reading OBJ, STL, PLY and GLB files into triangles."""

import io
import logging
import re
import struct
from pathlib import Path

import numpy as np

from thenar.core.arrays import Array, Indices
from thenar.core.errors import FileError
from thenar.core.files import MEGABYTE, PathLike, decode_text, read_bytes
from thenar.core.meshes.polygon_files import read_obj, read_ply
from thenar.core.meshes.polygons import triangulated

MAX_BYTES = 50 * MEGABYTE
MAX_TRIANGLES = 1_000_000
SUFFIXES = (".obj", ".stl", ".ply", ".glb")

_TEXT_START = re.compile(rb"\xff\xfe|\xfe\xff|(\xef\xbb\xbf)?\s*(solid|ply\s+format ascii)", re.I)

logging.getLogger("trimesh").addHandler(logging.NullHandler())


def read_mesh(path: PathLike) -> tuple[Array, Indices]:
    """Returns vertices (n, 3), in the file's units with z up, and triangles (m, 3).

    Materials are ignored.
    """
    vertices, faces = read_geometry(path)
    if not len(faces):
        raise FileError(f"{path}: has points but no faces. Is it a point cloud, or cut short?")
    if faces.min() < 0 or faces.max() >= len(vertices):
        raise FileError(f"{path}: a face uses a vertex that is not there. Is the file cut short?")
    if len(faces) > MAX_TRIANGLES:
        raise FileError(f"{path}: has {len(faces)} triangles, and the limit is {MAX_TRIANGLES}")
    if not np.isfinite(vertices[faces]).all():
        raise FileError(f"{path}: has vertices that are NaN or infinite")
    return vertices, faces


def read_geometry(path: PathLike) -> tuple[Array, Indices]:
    """Reads a file as `read_mesh` does, without its checks. A point cloud gives no faces."""
    kind = Path(path).suffix.lower()
    if kind not in SUFFIXES:
        raise FileError(f"{path}: meshes are read from {', '.join(SUFFIXES)}")
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"version https://git-lfs"):
        raise FileError(f"{path}: is a Git LFS pointer, and not the mesh. Run: git lfs pull")
    if kind == ".obj" or (_TEXT_START.match(data) and not _is_binary_stl(data)):
        data = (
            decode_text(data, path, fallback="cp1252").replace("−", "-").encode("ascii", "replace")
        )
    try:
        with np.errstate(all="ignore"):
            if kind in (".obj", ".ply"):
                vertices, polygons = read_obj(data) if kind == ".obj" else read_ply(data)
                faces = triangulated(vertices, polygons)
            else:
                vertices, faces = _by_trimesh(data, kind)
    except EOFError as error:
        raise FileError(f"{path}: is cut short, or is no {kind[1:].upper()}: {error}") from error
    except Exception as error:  # trimesh raises whatever its parser runs into
        raise FileError(f"{path}: damaged or cut short, and not read as {kind}: {error}") from error
    if not len(vertices):
        raise FileError(f"{path}: has no geometry that can be read as {kind}")
    return vertices, faces


def in_file_order(sides: Array, path: PathLike) -> Array:
    """Reorders lengths along `read_mesh`'s axes to the file's own axes. They differ for GLB."""
    return sides[[0, 2, 1]] if Path(path).suffix.lower() == ".glb" else sides


def _by_trimesh(data: bytes, kind: str) -> tuple[Array, Indices]:
    """Reads STL or GLB with trimesh. Both formats hold only triangles."""
    import trimesh

    source = io.BytesIO(_checked_stl(data) if kind == ".stl" else _checked_glb(data))
    scene = trimesh.load_scene(source, kind[1:], process=False, skip_materials=True)
    parts = [part for part in scene.dump() if len(getattr(part, "vertices", ()))]
    if not parts or any(np.shape(part.vertices)[1:] != (3,) for part in parts):
        return np.zeros((0, 3)), np.zeros((0, 3), dtype=np.intp)
    starts = np.cumsum([0] + [len(part.vertices) for part in parts])
    faces = [
        np.reshape(getattr(part, "faces", ()), (-1, 3)) + start
        for part, start in zip(parts, starts, strict=False)
    ]
    vertices = np.concatenate([part.vertices for part in parts], dtype=np.float64)
    if kind == ".glb":  # glTF has y up
        vertices = vertices[:, [0, 2, 1]] * (1, -1, 1)
    return vertices, np.concatenate(faces).astype(np.intp)


def _is_binary_stl(data: bytes) -> bool:
    return len(data) > 84 and 0 <= len(data) - 84 - 50 * struct.unpack_from("<I", data, 80)[0] < 50


def _checked_stl(data: bytes) -> bytes:
    if _is_binary_stl(data):
        return data[: 84 + (len(data) - 84) // 50 * 50]
    if b"endsolid" not in data[-2000:].lower():
        raise EOFError("it has fewer triangles than it counts, and no endsolid")
    return re.sub(rb"(?<=\d),(?=\d)", b".", data)  # some exporters use the locale's decimal comma


def _checked_glb(data: bytes) -> bytes:
    if len(data) < 20 or data[:4] != b"glTF" or struct.unpack_from("<I", data, 8)[0] > len(data):
        raise EOFError("its header does not match its length")
    description = data[20 : 20 + struct.unpack_from("<I", data, 12)[0]]
    if re.search(rb"KHR_draco_mesh_compression|_meshopt_compression", description):
        raise ValueError("its geometry is compressed. Export it again without Draco or meshopt")
    return data
