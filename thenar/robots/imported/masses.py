"""Takes each link's mass and inertia from the model if plausible, or else from its shape."""

from collections.abc import Sequence

import numpy as np

from thenar.contact import hulls
from thenar.core.arrays import Array, vector
from thenar.robots.assembly import Inertial
from thenar.robots.formats.model import ModelBody, ModelInertial
from thenar.robots.imported.frames import moved
from thenar.robots.imported.notes import Notes
from thenar.robots.imported.shapes import volume
from thenar.robots.materials import PLA

HEAVIEST_HAND = 25.0
"""Kilograms. If a model's masses add up to more, they are taken to be in grams."""
DENSITIES = (10.0, 15_000.0)
"""The plausible density of a link's hull, in kg/m³. A mass outside it is a placeholder."""
TOKEN_INERTIAL = Inertial(
    1e-4, (0.0, 0.0, 0.0), ((1e-9, 0.0, 0.0), (0.0, 1e-9, 0.0), (0.0, 0.0, 1e-9))
)
"""A token mass for empty links, since the engines need every link to have one."""
_LIGHT = 0.02
_DIRECTIONS = hulls.sphere_points(120)


def kilograms_per_unit(links: Sequence[ModelBody], notes: Notes) -> float:
    masses = [link.inertial.mass for link in links if link.inertial]
    if sum(masses) > HEAVIEST_HAND and len(set(masses) - {0.0}) > 1 and max(masses) > 5:
        notes.add(f"Its masses add up to {sum(masses):.0f}, so they were taken as grams.")
        return 0.001
    return 1.0


def placeholders(links: Sequence[ModelBody], notes: Notes) -> set[str]:
    """Returns the links with a mass of exactly 1, if most have it. Exporters default to that."""
    ones = [link.name for link in links if link.inertial and link.inertial.mass == 1]
    if len(ones) <= sum(link.inertial is not None for link in links) / 2:
        return set()
    notes.add("Masses of exactly 1 were taken for placeholders", *ones)
    return set(ones)


def hull_inertial(points: Array) -> Inertial:
    """Returns the mass properties of the convex hull of `points`, in printed PLA."""
    size, centre, gyration = hulls.mass_properties([points])
    mass = PLA.density * size
    return Inertial(mass, vector(centre), tuple(map(vector, mass * gyration)))


def inertial_of(
    members: Sequence[tuple[ModelBody, Array]], kilograms: float, notes: Notes
) -> Inertial:
    """Combines the mass properties of links that are fixed together, each with a (4, 4) pose."""
    masses, centres, inertias = (
        [TOKEN_INERTIAL.mass],
        [np.zeros(3)],
        [np.array(TOKEN_INERTIAL.inertia)],
    )
    for link, pose in members:
        if inertial := _repaired(link, kilograms, notes):
            masses.append(inertial.mass)
            centres.append(moved(pose, inertial.centre))
            inertias.append(pose[:3, :3] @ inertial.inertia @ pose[:3, :3].T)
    if len(masses) == 1:
        return TOKEN_INERTIAL
    masses[0] = max(TOKEN_INERTIAL.mass - sum(masses[1:]), 0.0)
    centre = np.average(centres, axis=0, weights=masses)
    offsets = np.array(centres) - centre
    spread = offsets.T * masses @ offsets
    inertia = np.sum(inertias, axis=0) + np.trace(spread) * np.eye(3) - spread
    return Inertial(sum(masses), vector(centre), tuple(map(vector, inertia)))


def _repaired(link: ModelBody, kilograms: float, notes: Notes) -> ModelInertial | None:
    """Returns a link's inertial in kilograms, with implausible values computed from its shape."""
    stated, shapes = link.inertial, link.collisions or link.visuals
    points = np.concatenate([np.zeros((0, 3)), *(shape.vertices for shape in shapes)])
    points = points[np.unique((_DIRECTIONS @ points.T).argmax(axis=1))] if len(points) else points
    mass, size = kilograms * stated.mass if stated else 0.0, volume(points)
    if size < 1e-10:
        if stated is None or mass <= 0:
            return None
        if mass > 0.5:
            notes.add("Links with no shape lost their placeholder masses", link.name)
            return None
        plausible = _is_plausible(kilograms * stated.inertia / mass, 0.05)
        return ModelInertial(
            mass,
            stated.centre,
            kilograms * stated.inertia if plausible else 1e-5 * mass * np.eye(3),
        )
    _, centre, gyration = hulls.mass_properties([points])
    if stated is None or mass < DENSITIES[0] * size or mass > max(DENSITIES[1] * size, _LIGHT):
        what = "no inertia" if stated is None else "placeholder masses"
        notes.add(f"Links with {what} were weighed by their shapes, as printed PLA", link.name)
        return ModelInertial(mass := PLA.density * size, centre, mass * gyration)
    extent = float(np.linalg.norm(np.ptp(points, axis=0)))
    if np.linalg.norm(stated.centre - centre) > max(extent, 0.02):
        notes.add("Centres of mass far outside their links were moved into them", link.name)
    elif _is_plausible(kilograms * stated.inertia / mass, extent):
        return ModelInertial(mass, stated.centre, kilograms * stated.inertia)
    else:
        centre = stated.centre
        notes.add("Inertias that cannot be right were worked out from the shapes", link.name)
    return ModelInertial(mass, centre, mass * gyration)


def _is_plausible(gyration: Array, extent: float) -> bool:
    """Whether a body no longer than `extent` can have this inertia per kilogram."""
    least, middle, most = np.linalg.eigvalsh(gyration)
    return bool(least > 0 and least + middle > 1.0001 * most and 1e-5 < most / extent**2 < 1)
