"""Loads an object by name or from a mesh file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from thenar.contact import hulls
from thenar.core.arrays import Array, Indices, vector
from thenar.core.checks import file_path, number
from thenar.core.errors import FileError, InvalidValueError, require_choice, unknown_choice
from thenar.core.files import PathLike
from thenar.core.meshes.mesh_files import in_file_order, read_mesh
from thenar.objects import repair
from thenar.objects.decomposition import convex_pieces
from thenar.objects.random_shapes import random_object
from thenar.objects.rigid_object import DENSITY, RigidObject, solid_object
from thenar.objects.sizes import UNITS, chosen_units, format_millimetres, suggest_units
from thenar.sim.shapes import Ball, Box, Cylinder

# The four objects of the thumb-tracker paper's grasp test, with their volumes. It gives no masses.
BUILT_IN = {
    name: RigidObject(name, shape, DENSITY * volume)
    for name, shape, volume in (
        ("cylinder", Cylinder(0.02, 0.2), np.pi * 0.02**2 * 0.2),
        ("cuboid", Box((0.115, 0.057, 0.028)), 0.115 * 0.057 * 0.028),
        ("marker", Cylinder(0.009, 0.115), np.pi * 0.009**2 * 0.115),
        ("sphere", Ball(0.025), 4 / 3 * np.pi * 0.025**3),
    )
}
SHORTEST, LONGEST, THINNEST = 0.005, 0.4, 0.0005
MASSES = (1e-4, 100.0)
TINY_LENGTH, TINY_MASS = 0.04, 0.002
"""Warn if guessed units make an object both shorter and lighter than these metres and kilograms."""
DRAWN_TRIANGLES = 8000

ObjectLike = str | PathLike | RigidObject


def load_object(
    source: ObjectLike, *, units: str | None = None, mass: float | str | None = None
) -> RigidObject:
    """Load an object to grasp.

    A mesh is repaired if it has holes, and split into convex pieces for collisions.

    Args:
        source: "cylinder", "cuboid", "marker" or "sphere"; a random shape such as "test/7"; an OBJ,
            STL, PLY or GLB file; or a `RigidObject`.
        units: The file's unit of length: "m", "cm", "mm" or "in". By default it is guessed, and the
            guess is recorded in the object's `notes`.
        mass: The mass in kilograms. By default, that of solid wood of the same volume.

    Returns:
        The object, centred on its centre of mass.

    Raises:
        ThenarError: If the name is unknown, or the mesh is unreadable, flat, or not 5 to 400 mm
            long.
    """
    kilograms = None if mass is None else number("mass", mass, *MASSES, "kg")
    if units is not None:
        require_choice("units", units, UNITS)
    if not isinstance(source, RigidObject):
        file_path("source", source, f"{', '.join(BUILT_IN)}, a shape like test/7 or a mesh file")
    if isinstance(source, RigidObject):
        item = source
    elif source in BUILT_IN:
        item = BUILT_IN[str(source)]
    elif match := re.fullmatch(r"(train|test|hard)/([0-9]{1,9})", str(source)):
        item = random_object(match[1], int(match[2]))
    elif Path(str(source)).suffix or Path(str(source)).exists():
        item = _from_file(source, units)
    else:
        raise InvalidValueError(
            unknown_choice("object", source, BUILT_IN) + " Or give a mesh file."
        )
    return item if kilograms is None else replace(item, mass=kilograms)


def _from_file(path: PathLike, units: str | None) -> RigidObject:
    vertices, faces = read_mesh(path)
    corners = vertices[np.unique(faces)]
    extent, guessed = in_file_order(np.ptp(corners, axis=0), path), units is None
    units, notes = chosen_units(units, extent.max())
    size = format_millimetres(extent * UNITS[units])
    if not SHORTEST <= extent.max() * UNITS[units] <= LONGEST:
        raise FileError(
            f"{path}: too {'small' if extent.max() * UNITS[units] < SHORTEST else 'large'} for a "
            f"hand. Read in {units} it is {size} mm, and its longest side must be "
            f"{1000 * SHORTEST:g} to {1000 * LONGEST:g} mm. "
            + suggest_units(extent, units, SHORTEST, LONGEST)
        )
    vertices, faces = repair.welded((vertices - corners.mean(axis=0)) * UNITS[units], faces)
    if not _has_thickness(vertices):
        raise FileError(f"{path}: is flat ({size} mm), and an object needs some thickness")
    closed = repair.capped(vertices, faces)
    if len(closed[1]) > len(faces):
        notes.append("The mesh is open, so its holes were closed.")
    properties = _enclosed(*closed)
    pieces = convex_pieces(*_coarse(*closed, 50_000), properties[0] if properties else 0.0)
    properties = properties or hulls.mass_properties(pieces)
    item = solid_object(Path(path).name, pieces, properties, _coarse(*closed, DRAWN_TRIANGLES))
    if guessed and extent.max() * UNITS[units] <= TINY_LENGTH and item.mass < TINY_MASS:
        notes.append(
            f"A size of {size} mm and {1000 * item.mass:.2g} g is implausible for a hand to pick "
            f"up. {suggest_units(extent, units, SHORTEST, LONGEST)}"
        )
    return replace(item, notes=tuple(notes), extents=vector(extent * UNITS[units]))


def _has_thickness(vertices: Array) -> bool:
    try:
        hull = ConvexHull(vertices)
    except (QhullError, ValueError):
        return False
    return bool(2 * hull.volume / hull.area > THINNEST)


def _enclosed(vertices: Array, faces: Indices) -> tuple[float, Array, Array] | None:
    """A closed mesh's mass properties, even if it is inside out. None if it is not a solid."""
    corners = vertices[faces]
    volume = np.linalg.det(corners).sum() / 6
    if not repair.is_oriented(faces) or abs(volume) < 0.01 * ConvexHull(vertices).volume:
        return None
    properties = hulls.solid_properties(corners if volume > 0 else corners[:, ::-1])
    return properties if np.linalg.eigvalsh(properties[2]).min() > 0 else None


def _coarse(vertices: Array, faces: Indices, most: int) -> tuple[Array, Indices]:
    """Simplify a mesh to at most `most` triangles, by merging nearby vertices."""
    mesh, cells = (vertices, faces), 2 * most**0.5
    while len(mesh[1]) > most:
        mesh, cells = repair.welded(vertices, faces, int(cells)), 0.75 * cells
    return mesh
