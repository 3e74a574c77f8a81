"""Converts a model's primitives and mesh files to triangles."""

import io
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from thenar.core.arrays import Array, Indices, Vector, vector
from thenar.core.errors import FileError, import_extra
from thenar.core.files import decode_text
from thenar.core.meshes import mesh_files
from thenar.robots.formats.model import ModelShape, ShapeKind
from thenar.robots.formats.sources import MAX_SHAPES, MAX_TRIANGLES, SourceFiles
from thenar.robots.formats.xml_files import ENTITIES

MESH_SUFFIXES = (".stl", ".obj", ".dae", ".glb", ".ply")
_SECTIONS = 24
_MAX_INSTANCES = 10_000


def primitive(kind: ShapeKind, half_sizes: Array) -> ModelShape:
    """Meshes a primitive, centred on the origin with its axis along z.

    `half_sizes` is (3,). A capsule's third is half the length between its caps' centres.
    """
    vertices, faces = _unit_shape(kind)
    if kind != "capsule":
        return ModelShape(vertices * half_sizes, faces, kind)
    ends = np.sign(vertices[:, 2:]) * (0.0, 0.0, 1.0)
    return ModelShape((vertices - ends) * half_sizes[0] + ends * half_sizes[2], faces, kind)


@cache
def _unit_shape(kind: ShapeKind) -> tuple[Array, Indices]:
    from trimesh import creation

    if kind == "box":
        mesh = creation.box((2, 2, 2))
    elif kind == "cylinder":
        mesh = creation.cylinder(1, 2, sections=_SECTIONS)
    else:
        up = np.linspace(0, np.pi / 2, _SECTIONS // 4 + 1)
        cap = np.column_stack([np.cos(up).round(12), np.sin(up) + (kind == "capsule")])
        lower = cap[::-1] * (1, -1)
        outline = np.vstack([lower, cap if kind == "capsule" else cap[1:]])
        mesh = creation.revolve(outline, sections=_SECTIONS)
    return np.array(mesh.vertices), np.array(mesh.faces, dtype=np.intp)


def placed(shape: ModelShape, transform: Array) -> ModelShape:
    """Applies a (4, 4) transform to `shape`. The transform may scale or mirror it."""
    mirrored = np.linalg.det(transform[:3, :3]) < 0
    return replace(
        shape,
        vertices=shape.vertices @ transform[:3, :3].T + transform[:3, 3],
        faces=shape.faces[:, ::-1] if mirrored else shape.faces,
        origin=transform[:3, :3] @ shape.origin + transform[:3, 3],
    )


def count_shape(shape: ModelShape, sources: SourceFiles) -> None:
    """Counts a shape and its triangles against the model's limits."""
    sources.spend("shapes", 1, MAX_SHAPES)
    sources.spend("triangles", len(shape.faces), MAX_TRIANGLES)


def read_mesh_file(path: Path, sources: SourceFiles) -> ModelShape:
    """Reads a mesh in its file's own axes, with its most common colour."""
    suffix = path.suffix.lower()
    if suffix not in MESH_SUFFIXES:
        raise FileError(f"{path}: meshes are read from {', '.join(MESH_SUFFIXES)}")
    data = sources.read(path, mesh=True)
    if suffix == ".dae":
        return _collada(path, data)
    vertices, faces = mesh_files.read_mesh(path)
    if suffix == ".glb":  # back to the file's axes
        vertices = vertices[:, [0, 2, 1]] * (1, 1, -1)
    colour = _obj_colour(path, data, sources) if suffix == ".obj" else None
    return ModelShape(*_welded(vertices, faces), colour=colour)


def _welded(vertices: Array, faces: Indices) -> tuple[Array, Indices]:
    """Merges duplicate vertices, and drops unused ones."""
    used = np.flatnonzero(np.bincount(faces.ravel()))
    x, y, z = vertices[used].T
    order = used[np.argsort(x + np.e * y + np.pi**2 * z)]  # equal points become neighbours
    points = vertices[order]
    new = np.r_[True, (points[1:] != points[:-1]).any(axis=1)]
    index = np.empty(len(vertices), dtype=np.intp)
    index[order] = np.cumsum(new) - 1
    return points[new], index[faces]


def _obj_colour(path: Path, data: bytes, sources: SourceFiles) -> Vector | None:
    library = re.search(rb"^mtllib[ \t]+(.{1,200}?\.mtl)", data, re.MULTILINE)
    parts = data.split(b"\nusemtl ")[1:]
    if not library or not parts:
        return None
    name = max(parts, key=len).split(b"\n", 1)[0].strip()
    try:
        text = sources.read(path.with_name(Path(library[1].decode()).name))
        for entry in text.split(b"newmtl ")[1:]:
            diffuse = re.search(rb"^[ \t]*Kd[ \t]+(.*)", entry, re.MULTILINE)
            if diffuse and entry.split(b"\n", 1)[0].strip() == name:
                return _colour([float(word) for word in diffuse[1].split()])
    except (FileError, OSError, ValueError):  # a colour is no reason to refuse a mesh
        pass
    return None


def _colour(values: object) -> Vector | None:
    if not isinstance(values, tuple | list) or len(values) < 3 or not np.isfinite(values).all():
        return None
    return vector(np.clip(values[:3], 0, 1))


def _collada(path: Path, data: bytes) -> ModelShape:
    """Reads COLLADA as RViz does: its unit and node transforms apply, and its up axis does not."""
    collada = import_extra("collada", "models", f"Reading {path.name}")
    text = decode_text(data, path, fallback="cp1252")
    if "<!ENTITY" in text:
        raise FileError(f"{path}: {ENTITIES}")
    if not (text := re.sub(r"<\?xml\s[^<>]*>", "", text).strip()).startswith("<"):
        raise FileError(f"{path}: is not XML, as COLLADA is")
    parts: list[tuple[Array, Vector | None]] = []
    try:
        common = collada.common
        document = collada.Collada(
            io.BytesIO(text.encode()), ignore=[common.DaeUnsupportedError, common.DaeBrokenRefError]
        )
        waiting = [(node, np.eye(4)) for node in (document.scene or document.scenes[0]).nodes]
        visited = triangles = 0
        while waiting:
            node, matrix = waiting.pop()
            if (visited := visited + 1) > _MAX_INSTANCES or triangles > mesh_files.MAX_TRIANGLES:
                raise ValueError("it has more nodes or triangles than the limit")
            if hasattr(node, "children"):
                waiting += [(each, matrix @ node.matrix) for each in node.children]
                continue
            for bound in (
                p for geometry in node.objects("geometry", matrix) for p in geometry.primitives()
            ):
                faces = bound.triangleset() if hasattr(bound, "triangleset") else bound
                if len(faces) and faces.vertex_index.shape[1:] == (3,):
                    corners = faces.vertex[faces.vertex_index].astype(np.float64)
                    effect = getattr(bound.material, "effect", None)
                    step = -1 if np.linalg.det(matrix) < 0 else 1
                    parts.append((corners[:, ::step], _colour(getattr(effect, "diffuse", None))))
                    triangles += len(corners)
        unit = float(document.assetInfo.unitmeter or 1.0)
    except Exception as error:  # pycollada raises whatever its parser runs into
        raise FileError(f"{path}: damaged or cut short, and not read as .dae: {error}") from error
    if not parts:
        raise FileError(f"{path}: has no triangles")
    vertices = np.concatenate([corners for corners, _ in parts]).reshape(-1, 3) * unit
    if not np.isfinite(vertices).all():
        raise FileError(f"{path}: has vertices that are NaN or infinite")
    colour = max(parts, key=lambda part: len(part[0]))[1]
    return ModelShape(*_welded(vertices, np.arange(len(vertices)).reshape(-1, 3)), colour=colour)
