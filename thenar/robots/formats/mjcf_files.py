"""Compiles an MJCF file without letting MuJoCo open any file or load a plugin."""

import re
import struct
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import numpy as np

from thenar.core.errors import FileError, import_extra
from thenar.robots.formats.model import ModelShape
from thenar.robots.formats.paths import MissingFileError
from thenar.robots.formats.shapes import primitive, read_mesh_file
from thenar.robots.formats.sources import (
    MAX_INCLUDE_DEPTH,
    MAX_INCLUDES,
    MAX_LINKS,
    MAX_SHAPES,
    MAX_TRIANGLES,
    LimitError,
    SourceFiles,
)
from thenar.robots.formats.xml_files import WHERE, fault, number, parse_xml, required

_UNUSED = {"visual", "size", "statistic", "keyframe", "sensor", "custom", "texture", "layer"}
_UNUSED |= {"skin", "lengthrange", "hfield", "light", "camera"}
_DEFORMABLE = ("composite", "flexcomp", "flex")
_MAX_BUILTIN_PARAMETER = 200
_NAMES = (WHERE, "name", "file", "model", "class")
_NOT_FINITE = re.compile(r"(^|\s)[+-]?(nan(\(\w*\))?|inf|infinity)(\s|$)", re.IGNORECASE)


_Assets = dict[str, bytes | ModelShape]


def compile_mjcf(root: ET.Element, sources: SourceFiles) -> tuple[Any, dict[int, ModelShape]]:
    """Compiles the parts of a `<mujoco>` element that a hand needs into an `MjModel`.

    MuJoCo takes seconds to process large meshes. So a mesh that no compiled value depends on is
    replaced by a box. The original meshes are returned too, by mesh id, in their files' frames.
    """
    mujoco = import_extra("mujoco", "mujoco", f"Reading {sources.model.name}")
    assets: _Assets = {}
    _prepare(root, [sources.model], assets, sources)
    text, places = _serialise(root)
    meshes = {name: each for name, each in assets.items() if isinstance(each, ModelShape)}
    files = {name: each for name, each in assets.items() if isinstance(each, bytes)}
    models = {name: files.pop(name) for name in list(files) if name.endswith(".xml")}
    files |= {name: _stl(_box_around(shape)) for name, shape in meshes.items()}
    try:
        spec = mujoco.MjSpec.from_string(text, include=models, assets=files)
        for mesh in _measured_meshes(spec, mujoco):
            if shape := meshes.pop(mesh.file, None):
                mesh.file, mesh.content_type = "", ""
                mesh.uservert, mesh.userface = shape.vertices.ravel(), shape.faces.ravel()
        model = spec.compile()
        return model, {mesh.id: meshes[mesh.file] for mesh in spec.meshes if mesh.file in meshes}
    except (ValueError, mujoco.FatalError) as error:
        line = re.search(r",? line (\d+)", str(error))
        known = line and 0 < int(line[1]) <= len(places)
        place = places[int(line[1]) - 1] if line and known else sources.model
        cause = " ".join(re.sub(r",? line \d+|^(XML )?Error: ", "", str(error)).split())
        raise FileError(f"{place}: MuJoCo refuses it: {cause:.400}") from error


def _measured_meshes(spec: Any, mujoco: Any) -> list[Any]:
    """Returns the meshes that set a body's inertia or a primitive's size, or that MuJoCo moves."""
    needed, rule = set(), mujoco.mjtInertiaFromGeom
    for geom in spec.geoms:
        setting = geom.compiler.inertiafromgeom
        weighed = setting == rule.mjINERTIAFROMGEOM_TRUE or (
            setting == rule.mjINERTIAFROMGEOM_AUTO and not geom.parent.explicitinertial
        )
        weighs = (geom.density if np.isnan(geom.mass) else geom.mass) != 0
        if geom.type != mujoco.mjtGeom.mjGEOM_MESH or (weighed and weighs):
            needed.add(geom.meshname)
    return [m for m in spec.meshes if m.name in needed or m.refpos.any() or m.refquat[1:].any()]


def _prepare(
    root: ET.Element, stack: list[Path], assets: _Assets, sources: SourceFiles
) -> tuple[int, int]:
    """Inlines the includes of `root`, and loads its files into `assets`.

    Returns the counts from `_count`, which are checked against the limits.
    """
    _include(root, stack, stack[-1].parent, sources)
    for element in root.iter():
        if element.tag == "plugin" or "plugin" in element.attrib:
            name = element.get("plugin") or element.get("instance")
            raise fault(element, f"uses the plugin {name!r}, and a model file may run no code")
        if element.tag in _DEFORMABLE:
            raise fault(element, f"<{element.tag}> is deformable, and only rigid links are read")
    if root.find("worldbody") is None:
        raise FileError(
            f"{stack[-1]}: has no <worldbody>. Is it a part that another file includes?"
        )
    settings = {k: v for compiler in root.iter("compiler") for k, v in compiler.items()}
    _strip(root)
    _require_finite(root)
    attached = {}
    for element in [each for each in root.iter() if "file" in each.attrib]:
        if element.tag == "mesh":
            _load_mesh(element, settings, stack[-1].parent, assets, sources)
        elif element.tag == "model":
            path = _included(element, stack, stack[-1].parent, sources)
            inner = parse_xml(path, sources)
            if inner.tag != "mujoco":
                raise fault(element, f"{path.name} is not MJCF, and only MJCF can be attached")
            counts = _prepare(inner, [*stack, path], assets, sources)
            attached[element.get("name") or inner.get("model")] = counts
            element.attrib.pop("content_type", None)
            element.set("file", name := f"{len(assets)}.xml")
            assets[name] = _serialise(inner)[0].encode()
        else:
            raise fault(element, f"<{element.tag}> names a file, and only meshes and models may")
    for mesh in root.iterfind(".//mesh[@builtin]"):
        if not all(map(_is_small, mesh.get("params", "").split())) or (
            mesh.get("builtin") == "sphere" and number(mesh, "params", 0.0) > 4
        ):
            raise fault(mesh, "the built-in mesh has more triangles than the limit")
    bodies, geoms = _count(root, attached)
    for what, count, limit in (("links", bodies, MAX_LINKS), ("shapes", geoms, MAX_SHAPES)):
        if count > limit:
            raise FileError(f"{sources.model}: has more than the limit of {limit:,} {what}")
    return bodies, geoms


def _require_finite(root: ET.Element) -> None:
    """Refuses NaN and infinity. MuJoCo would only warn of NaN, in a log file that it writes."""
    for element in root.iter():
        for name, text in element.items():
            if name not in _NAMES and _NOT_FINITE.search(text) and not _is_unbounded(name, text):
                raise fault(element, f"the {name} of <{element.tag}> has NaN or infinity")


def _is_unbounded(name: str, text: str) -> bool:
    return name.endswith("range") and "nan" not in text.lower()


def _is_small(word: str) -> bool:
    try:
        return abs(float(word)) <= _MAX_BUILTIN_PARAMETER
    except ValueError:
        return False


def _source_folder(element: ET.Element) -> Path:
    return Path(element.attrib[WHERE].rpartition(": line")[0]).parent


def _included(element: ET.Element, stack: list[Path], folder: Path, sources: SourceFiles) -> Path:
    try:
        path = sources.find(required(element, "file"), folder, _source_folder(element))
    except MissingFileError as error:
        raise fault(element, f"the included file {error}") from error
    if any(path.samefile(each) for each in stack):
        raise fault(element, f"{path.name} includes itself")
    if len(stack) > MAX_INCLUDE_DEPTH:
        raise fault(element, f"includes are nested more than {MAX_INCLUDE_DEPTH} deep")
    sources.spend("includes", 1, MAX_INCLUDES)
    return path


def _include(root: ET.Element, stack: list[Path], folder: Path, sources: SourceFiles) -> None:
    for parent in list(root.iter()):
        children = []
        for element in parent:
            if element.tag != "include":
                children.append(element)
                continue
            path = _included(element, stack, folder, sources)
            inner = parse_xml(path, sources)
            _include(inner, [*stack, path], folder, sources)
            children += inner
            if parent.tag == "mujoco" and inner.find("worldbody/body") is not None:
                parent.attrib.setdefault("model", inner.get("model", ""))
        parent[:] = children


def _strip(root: ET.Element) -> None:
    """Removes what only rendering or simulation needs, and options that drop names or shapes."""
    for parent in list(root.iter()):
        parent[:] = [
            each
            for each in parent
            if each.tag not in _UNUSED and not (each.tag == "geom" and "hfield" in each.attrib)
        ]
        if parent.tag == "material":
            parent.attrib.pop("texture", None)
        if parent.tag == "compiler":
            for name in ("meshdir", "assetdir", "strippath", "fusestatic", "discardvisual"):
                parent.attrib.pop(name, None)


def _load_mesh(
    element: ET.Element,
    settings: dict[str, str],
    folder: Path,
    assets: _Assets,
    sources: SourceFiles,
) -> None:
    reference = required(element, "file").replace("\\", "/")
    element.attrib.setdefault("name", Path(reference).stem)
    if settings.get("strippath") == "true":
        reference = Path(reference).name
    mesh_folder = settings.get("meshdir", settings.get("assetdir", ""))
    starts = [
        sources.locator.find_folder(mesh_folder, at) for at in (folder, _source_folder(element))
    ]
    try:
        path = sources.find(reference, *starts, _source_folder(element))
        if path.suffix.lower() == ".msh":
            assets[name := f"{len(assets)}.msh"] = sources.read(path, mesh=True)
        else:
            assets[name := f"{len(assets)}.stl"] = shape = read_mesh_file(path, sources)
            sources.spend("triangles in mesh files", len(shape.faces), MAX_TRIANGLES)
    except LimitError:
        raise
    except FileError as error:
        raise fault(element, f"the mesh {element.get('name')!r}: {error}") from error
    element.attrib.pop("content_type", None)
    element.set("file", name)


def _box_around(shape: ModelShape) -> ModelShape:
    return primitive("box", np.array([1.0, 1.5, 2.0]) * np.abs(shape.vertices).max())


def _stl(shape: ModelShape) -> bytes:
    rows = np.zeros(
        len(shape.faces), [("normal", "<3f4"), ("corners", "<f4", (3, 3)), ("_", "<u2")]
    )
    rows["corners"] = shape.vertices[shape.faces]
    return bytes(80) + struct.pack("<I", len(rows)) + rows.tobytes()


def _count(root: ET.Element, attached: dict[str | None, tuple[int, int]]) -> tuple[int, int]:
    """Counts the bodies, and the geoms, sites and joints, after `<replicate>` and `<attach>`."""
    bodies = others = 0
    waiting = [(root, 1)]
    while waiting:
        element, copies = waiting.pop()
        if element.tag == "replicate":
            copies *= max(1, int(number(element, "count")))
        inner = attached.get(element.get("model"), (0, 0)) if element.tag == "attach" else (0, 0)
        bodies += copies * (inner[0] + (element.tag == "body"))
        others += copies * (inner[1] + (element.tag in ("geom", "site", "joint", "replicate")))
        waiting += [(each, copies) for each in element]
    return bodies, others


def _serialise(root: ET.Element) -> tuple[str, list[str]]:
    """Serialises `root` with one element per line. Also returns each line's source location."""
    locations = []
    for element in root.iter():
        locations.append(element.attrib.pop(WHERE))
        element.text, element.tail = "\n", None
    return ET.tostring(root, encoding="unicode"), locations
