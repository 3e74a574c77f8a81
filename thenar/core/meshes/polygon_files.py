"""Reads OBJ and PLY files, whose faces may have any number of corners.

trimesh fills in concave faces, and cannot read a binary PLY that mixes triangles and quads. These
readers keep faces whole. They raise `EOFError` for a file that is cut short.
"""

import re
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thenar.core.arrays import Array
from thenar.core.meshes.polygons import Polygons

_PLY_TYPES = {
    name: code
    for code, names in {
        "b": "char int8",
        "B": "uchar uint8",
        "h": "short int16",
        "H": "ushort uint16",
        "i": "int int32",
        "I": "uint uint32",
        "q": "int64",
        "Q": "uint64",
        "f": "float float32",
        "d": "double float64",
    }.items()
    for name in names.split()
}


class _Property(NamedTuple):
    name: str
    code: str
    count_code: str
    """The `struct` code of a list property's length. Empty for a scalar property."""


_Values = dict[str, tuple[NDArray[Any], NDArray[Any]]]
"""For each property of a PLY element: all its values, and how many of them each row has."""


def read_obj(data: bytes) -> tuple[Array, Polygons]:
    vertices: list[list[bytes]] = []
    corners: list[int] = []
    counts: list[int] = []
    text = data.replace(b"\\\n", b" ").replace(b",", b".")
    lines = re.findall(rb"^[ \t]*([vf][ \t][^#\n]*)", text, re.MULTILINE)
    if plain := _plain_obj(lines):
        return plain
    for line in lines:
        kind, *row = (re.sub(rb"/\S*", b"", line) if b"/" in line else line).split()
        if len(row) < 3:
            raise EOFError(f"the line {line.decode()!r:.60} needs three numbers")
        if kind == b"v":
            vertices.append(row[:3])
        else:  # a negative index counts back from here
            corners += [k - 1 if k >= 0 else len(vertices) + k for k in map(int, row)]
            counts.append(len(row))
    polygons = Polygons(np.array(corners, dtype=np.intp), np.array(counts, dtype=np.intp))
    return np.array(vertices, dtype=np.float64).reshape(-1, 3), polygons


def _plain_obj(lines: list[bytes]) -> tuple[Array, Polygons] | None:
    """Fast path for an OBJ whose faces have one size and no negative index. Otherwise None."""
    points = [line[2:] for line in lines if line[:1] == b"v"]
    faces = b"\n".join([line[2:] for line in lines if line[:1] == b"f"])
    if not points or not faces.strip() or b"-" in faces:
        return None
    try:
        vertices = np.loadtxt(points, usecols=(0, 1, 2), ndmin=2)
        corners = np.loadtxt(re.sub(rb"/\S*", b"", faces).split(b"\n"), np.intp, ndmin=2)
    except ValueError:
        return None
    if len(vertices) + len(corners) != len(lines) or corners.shape[1] < 3:
        return None
    return vertices, Polygons(corners.ravel() - 1, np.full(len(corners), corners.shape[1]))


def read_ply(data: bytes) -> tuple[Array, Polygons]:
    end = re.search(rb"end_header[ \t]*(\r\n|\n|\r)", data)
    if not end:
        raise EOFError("it has no end_header")
    form, elements = _ply_header(data[: end.start()])
    body, order, offset = data[end.end() :], ">" if "big" in form else "<", 0
    if form == "ascii":  # read as if it were a binary file of doubles
        numbers = body.replace(b",", b".").replace(b"```", b"").split()
        body = np.array(numbers, dtype="<f8").tobytes()
    parsed: dict[str, _Values] = {}
    for name, (rows, properties) in elements.items():
        if form == "ascii":
            properties = [_Property(p.name, "d", p.count_code and "d") for p in properties]
        parsed[name], offset = _element(body, offset, rows, properties, order)
    if form == "ascii" and offset < len(body):
        raise ValueError("it has more numbers than its header describes")
    if not {"x", "y", "z"} <= set(parsed.get("vertex", ())):
        raise ValueError("it has no vertices with x, y and z")
    vertices = np.column_stack([parsed["vertex"][axis][0] for axis in "xyz"]).astype(np.float64)
    lists = [
        values for name, values in parsed.get("face", {}).items() if name.startswith("vertex_ind")
    ]
    corners, counts = lists[0] if lists else (np.zeros(0), np.zeros(0))
    return vertices, Polygons(corners.astype(np.intp), counts.astype(np.intp))


def _ply_header(header: bytes) -> tuple[str, dict[str, tuple[int, list[_Property]]]]:
    elements: dict[str, tuple[int, list[_Property]]] = {}
    form, properties = "", list[_Property]()
    for line in header.decode("ascii", "replace").lower().splitlines():
        match line.split():
            case ["format", kind, *_]:
                form = kind
            case ["element", name, rows] if rows.isdecimal():
                elements[name] = int(rows), (properties := [])
            case ["property", "list", count, kind, name, *_] if {count, kind} <= set(_PLY_TYPES):
                properties.append(_Property(name, _PLY_TYPES[kind], _PLY_TYPES[count]))
            case ["property", kind, name, *_] if kind in _PLY_TYPES:
                properties.append(_Property(name, _PLY_TYPES[kind], ""))
            case ["element" | "property", *_]:
                raise ValueError(f"its header has the line {line!r:.60}")
    if form not in ("ascii", "binary_little_endian", "binary_big_endian"):
        raise ValueError("its header names no known format")
    return form, elements


def _element(
    body: bytes, offset: int, rows: int, properties: list[_Property], order: str
) -> tuple[_Values, int]:
    """Returns an element's values and the next one's offset. Equal rows are read in one call."""
    if not rows or not properties:
        return {prop.name: (np.zeros(0), np.zeros(0)) for prop in properties}, offset
    first, end = _row_by_row(body, offset, 1, properties, order)
    fields: list[tuple[Any, ...]] = []
    for index, prop in enumerate(properties):
        fields += [(f"n{index}", order + prop.count_code)] * bool(prop.count_code)
        fields.append((f"v{index}", order + prop.code, (len(first[prop.name][0]),)))
    lists = [f"n{index}" for index, prop in enumerate(properties) if prop.count_code]
    if (end := offset + rows * (end - offset)) <= len(body):
        table = np.frombuffer(body, np.dtype(fields), rows, offset)
        if all((table[name] == table[name][0]).all() for name in lists):
            values = [table[f"v{index}"] for index in range(len(properties))]
            pairs = zip(properties, values, strict=True)
            return {prop.name: (v.ravel(), np.full(rows, v.shape[1])) for prop, v in pairs}, end
    elif not lists:
        raise EOFError(f"it has fewer than the {rows} rows that its header counts")
    return _row_by_row(body, offset, rows, properties, order)


def _row_by_row(
    body: bytes, offset: int, rows: int, properties: list[_Property], order: str
) -> tuple[_Values, int]:
    columns = {prop.name: (list[float](), list[int]()) for prop in properties}
    try:
        for _ in range(rows):
            for name, code, count_code in properties:
                count = 1
                if count_code:
                    count = int(struct.unpack_from(order + count_code, body, offset)[0])
                    offset += struct.calcsize(order + count_code)
                columns[name][0].extend(struct.unpack_from(f"{order}{count}{code}", body, offset))
                columns[name][1].append(count)
                offset += count * struct.calcsize(order + code)
    except struct.error as error:
        raise EOFError("it has fewer rows than its header counts") from error
    return {
        name: (np.array(values), np.array(counts)) for name, (values, counts) in columns.items()
    }, offset
