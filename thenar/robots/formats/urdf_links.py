"""Reads a URDF link's inertia and shapes."""

import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path

import numpy as np

from thenar.core.arrays import Array, vector
from thenar.core.errors import FileError, unknown_choice
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots.formats.model import ModelInertial, ModelShape
from thenar.robots.formats.shapes import count_shape, placed, primitive, read_mesh_file
from thenar.robots.formats.sources import LimitError, SourceFiles
from thenar.robots.formats.xml_files import (
    WHERE,
    child,
    fault,
    number,
    numbers,
    parse_numbers,
    required,
)

_GEOMETRIES = ("mesh", "box", "sphere", "cylinder", "capsule", "ellipsoid")


def pose_of(origin: ET.Element | None) -> Array:
    """Returns the (4, 4) transform of an element with `xyz` and `rpy`."""
    pose = np.eye(4)
    pose[:3, :3] = matrix_from_rpy(numbers(origin, "rpy", (0, 0, 0)))
    pose[:3, 3] = numbers(origin, "xyz", (0, 0, 0))
    return pose


def read_inertial(link: ET.Element) -> ModelInertial | None:
    if (inertial := link.find("inertial")) is None or inertial.find("mass") is None:
        return None
    mass = number(child(inertial, "mass"), "value")
    if mass < 0:
        raise fault(child(inertial, "mass"), f"the link {link.get('name')!r} has a negative mass")
    tensor = inertial.find("inertia")
    inertia = [[number(tensor, "i" + min(a + b, b + a), 0.0) for b in "xyz"] for a in "xyz"]
    pose = pose_of(inertial.find("origin"))
    return ModelInertial(mass, pose[:3, 3], pose[:3, :3] @ inertia @ pose[:3, :3].T)


class LinkShapes:
    """Reads the shapes of one URDF's links, and caches each mesh file."""

    def __init__(self, robot: ET.Element, sources: SourceFiles) -> None:
        self._sources = sources
        self._meshes: dict[str, ModelShape | FileError] = {}
        named = [*robot.iterfind("link/visual/material"), *robot.iterfind("material")]
        self._materials = {m.get("name"): m for m in named if m.find("color") is not None}
        compiler = robot.find("mujoco/compiler[@meshdir]")
        self._mesh_folders = [] if compiler is None else [compiler.attrib["meshdir"]]

    def read(self, link: ET.Element) -> tuple[tuple[ModelShape, ...], tuple[ModelShape, ...]]:
        """Returns a link's visual and collision shapes. Either replaces the other if unreadable."""
        visuals, lost_visuals = self._read_all(link, "visual")
        collisions, lost_collisions = self._read_all(link, "collision")
        if lost_collisions and (lost_visuals or not visuals):
            raise lost_collisions[0]
        if lost_visuals and not collisions:
            raise lost_visuals[0]
        for error in lost_visuals + lost_collisions:
            self._sources.note(
                "Links are drawn by their collision shapes where a visual mesh cannot be read"
                if lost_visuals
                else "Links collide by their visual shapes where a collision mesh cannot be read",
                str(error.__cause__),
            )
        return (collisions if lost_visuals else visuals), (() if lost_collisions else collisions)

    def _read_all(
        self, link: ET.Element, tag: str
    ) -> tuple[tuple[ModelShape, ...], list[FileError]]:
        shapes, lost = [], []
        for element in link.iterfind(tag):
            geometry = element.find("geometry/*")
            if geometry is None:
                self._sources.note("Shapes with no geometry are left out of", link.get("name"))
                continue
            rgba = self._rgba(element)
            if tag == "visual" and rgba is not None and rgba[3] == 0:
                self._sources.note("Fully transparent shapes are left out of", link.get("name"))
                continue
            transform = pose_of(element.find("origin"))
            if geometry.tag == "mesh":
                shape = self._mesh(geometry)
                transform = transform @ np.diag([*_scale(geometry), 1.0])
            else:
                shape = _primitive(geometry)
            if isinstance(shape, FileError):
                lost.append(fault(geometry, f"the {tag} mesh of {link.get('name')!r}: {shape}"))
                lost[-1].__cause__ = shape
                continue
            count_shape(shape, self._sources)
            shape = placed(shape, transform)
            if not np.ptp(shape.vertices, axis=0).any():
                self._sources.note("Shapes of no size are left out of", link.get("name"))
                continue
            shapes.append(shape if rgba is None else replace(shape, colour=vector(rgba[:3])))
        return tuple(shapes), lost

    def _rgba(self, element: ET.Element) -> Array | None:
        material = element.find("material")
        if material is not None and material.find("color") is None:
            material = self._materials.get(material.get("name"))
        if material is None or not (text := child(material, "color").get("rgba", "").strip()):
            return None
        rgba: Array = np.r_[parse_numbers(child(material, "color"), "rgba", text, 3, 4), 1.0][:4]
        if rgba[:3].max() > 2:  # written from 0 to 255
            rgba[:3] /= 255
        return np.clip(rgba, 0, 1)

    def _mesh(self, geometry: ET.Element) -> ModelShape | FileError:
        reference = required(geometry, "filename")
        if reference not in self._meshes:
            model = self._sources.model.parent
            written_in = Path(geometry.attrib[WHERE].rpartition(": line")[0]).parent
            folders = [model, *(model / each for each in self._mesh_folders), written_in]
            try:
                path = self._sources.find(reference, *folders)
                self._meshes[reference] = read_mesh_file(path, self._sources)
            except LimitError:
                raise
            except FileError as error:
                self._meshes[reference] = error
        return self._meshes[reference]


def _scale(mesh: ET.Element) -> Array:
    text = mesh.get("scale", "").strip() or "1"
    return np.ones(3) * parse_numbers(mesh, "the scale of <mesh>", text, 1, 3)


def _primitive(geometry: ET.Element) -> ModelShape:
    kind = geometry.tag.removeprefix("drake:")
    if kind not in _GEOMETRIES:
        raise fault(geometry, unknown_choice("geometry", geometry.tag, _GEOMETRIES))
    if kind == "box":
        half = parse_numbers(geometry, "the size of <box>", required(geometry, "size"), 3) / 2
    elif kind == "ellipsoid":
        half = np.array([number(geometry, axis) for axis in "abc"])
    else:
        half = np.full(3, number(geometry, "radius"))
        half[2] = half[0] if kind == "sphere" else number(geometry, "length") / 2
    if half.min() < 0:
        raise fault(geometry, f"<{geometry.tag}> has a negative size")
    return primitive(kind, half)  # type: ignore[arg-type]
