"""Seeded random objects that are sized for a hand."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from thenar.contact import Superellipsoid, hulls
from thenar.core.arrays import Array, vector
from thenar.core.errors import InvalidValueError, require_choice
from thenar.objects.rigid_object import RigidObject, solid_object
from thenar.sim.shapes import Box, Cylinder

SPLITS = {"train": 1000, "test": 200, "hard": 200}
"""How many shapes each split has. No shape is in two."""

_LENGTH, _WIDTH, _HEIGHT = (0.04, 0.16), (0.025, 0.075), (0.02, 0.06)
CARTON_SIDES, CARTON_MASS = ((0.04, 0.07), (0.09, 0.16), (0.14, 0.21)), (0.25, 0.45)
HANDLE_LENGTH, HANDLE_WIDTH, HEAD_LENGTH = (0.18, 0.28), (0.022, 0.035), (0.07, 0.12)
HAMMER_MASS, HEAD_SHARE = (0.3, 0.7), (0.65, 0.85)


@lru_cache(maxsize=sum(SPLITS.values()))
def random_object(split: str, index: int) -> RigidObject:
    """Generate shape number `index` of a split.

    The shapes cycle through boxes, cylinders, pebbles and tools, or in "hard" cartons and hammers.
    """
    require_choice("split", split, SPLITS)
    if not 0 <= index < SPLITS[split]:
        raise InvalidValueError(f"{split} has shapes 0 to {SPLITS[split] - 1}, and not {index}")
    # The legacy generator, whose numbers NumPy promises never to change.
    random = np.random.RandomState([list(SPLITS).index(split), index])
    if split == "hard":
        return (_carton, _hammer)[index % 2](f"{split}/{index}", random)
    length, width, height = (random.uniform(*span) for span in (_LENGTH, _WIDTH, _HEIGHT))
    make = (_box, _cylinder, _pebble, _tool)[index % 4]
    pieces = make(length, width, height, random)
    return solid_object(f"{split}/{index}", pieces, hulls.mass_properties(pieces))


def _box(length: float, width: float, height: float, random: np.random.RandomState) -> list[Array]:
    """A box that tapers slightly towards the top, or not at all."""
    (corners,) = Box((length, width, height)).pieces
    corners[corners[:, 2] > 0, :2] *= min(random.uniform(0.85, 1.15), 1.0)
    return [corners]


def _cylinder(length: float, width: float, _: float, __: np.random.RandomState) -> list[Array]:
    return [Cylinder(width / 2, length).pieces[0].reshape(-1, 2, 3)[::2].reshape(-1, 3)]


def _pebble(
    length: float, width: float, height: float, random: np.random.RandomState
) -> list[Array]:
    shape = Superellipsoid(length / 2, width / 2, height / 2, *random.uniform(0.4, 1.1, 2))
    return [shape.along(hulls.sphere_points(160) * (length, width, height))[0]]


def _tool(length: float, width: float, height: float, random: np.random.RandomState) -> list[Array]:
    """A handle, and a head across its end."""
    thick = min(width, height) * random.uniform(0.6, 0.9)
    handle = _cylinder(length, thick, 0, random)[0][:, ::-1]
    (head,) = Box((thick, width + 0.015, thick * random.uniform(1.0, 1.3))).pieces
    return [handle, head + np.array([(length + thick) / 2, 0, 0])]


def _carton(name: str, random: np.random.RandomState) -> RigidObject:
    """A heavy box, put down on any face. It lies flat if it would topple from a narrow one."""
    sides = np.array([random.uniform(*span) for span in CARTON_SIDES])
    pieces = Box(vector(np.roll(sides, random.randint(3)))).pieces
    item = solid_object(name, pieces, hulls.mass_properties(pieces))
    return replace(item, mass=random.uniform(*CARTON_MASS))


def _hammer(name: str, random: np.random.RandomState) -> RigidObject:
    """A hammer, with most of its mass in its head."""
    length, width, across = (random.uniform(*s) for s in (HANDLE_LENGTH, HANDLE_WIDTH, HEAD_LENGTH))
    thick, share = width * random.uniform(0.9, 1.2), random.uniform(*HEAD_SHARE)
    handle = _cylinder(length, width, 0, random)[0][:, ::-1]
    head = Box((thick, across, thick)).pieces[0] + np.array([(length + thick) / 2, 0, 0])
    volumes, centres, inertias = zip(
        *(hulls.mass_properties([p]) for p in (handle, head)), strict=True
    )
    shares = np.array([1 - share, share])
    arms = centres - (centre := shares @ np.array(centres))
    shifts = [arm @ arm * np.eye(3) - np.outer(arm, arm) for arm in arms]  # parallel-axis theorem
    inertia = np.tensordot(shares, np.add(inertias, shifts), 1)
    item = solid_object(name, [handle, head], (sum(volumes), centre, inertia))
    return replace(item, mass=random.uniform(*HAMMER_MASS))
