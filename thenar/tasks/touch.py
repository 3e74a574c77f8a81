"""Building blocks for feedback laws that use only the skin and the joint angles.

Points, directions and velocities are in the palm's frame.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from thenar.controllers.references import Reference, Velocity
from thenar.controllers.sites import Site, SiteReader, locate
from thenar.core.arrays import Array
from thenar.robots.chain import chain_of
from thenar.robots.skin import skin_of

MIN_FACING = 0.3
"""The least cosine between a taxel's normal and the direction that a touch is expected from."""


class Touch(NamedTuple):
    """What the skin of one link feels. With no force, the point and the normal are zero.

    Attributes:
        newtons: The sum of the taxels' forces.
        point: The centre of pressure in metres, shape (3,).
        normal: The skin's outward unit normal there, shape (3,).
    """

    newtons: float
    point: Array
    normal: Array


def touch_on(reading: SiteReader, link: str, facing: Array | None = None) -> Touch:
    """Averages the positions and normals of a link's taxels, weighted by their forces.

    Args:
        reading: The robot's state.
        link: The name of a link with skin.
        facing: A unit vector, shape (3,). If given, only taxels that face this way count.
    """
    skin = skin_of(reading.description)
    taxels = np.flatnonzero(skin.on(link) & (reading.state.touch > 0))
    origin, axes = _link_in_palm(reading, chain_of(reading.description).links[link])
    forces, normals = reading.state.touch[taxels], skin.normals[taxels] @ axes.T
    if facing is not None:
        forces = forces * (normals @ facing > MIN_FACING)
    if not (newtons := float(forces.sum())):
        return Touch(0.0, np.zeros(3), np.zeros(3))
    point, normal = origin + axes @ (forces @ skin.positions[taxels]) / newtons, forces @ normals
    return Touch(newtons, point, normal / np.linalg.norm(normal))


def press(reading: SiteReader, site: Site, newtons: float, gain: float) -> Array:
    """The velocity (3,) along a site's normal that brings its force to `newtons`, as in `Force`.

    `gain` is in m/s for each newton of error.
    """
    link, _, normal = locate(reading.description, site)
    return gain * (newtons - reading.force(site)) * (_link_in_palm(reading, link)[1] @ normal)


def in_palm(velocities: Mapping[Site, Array]) -> list[Reference]:
    """References that move each site at its velocity (3,), in m/s, with its own digit's joints."""
    return [Velocity(site, velocity, frame="palm") for site, velocity in velocities.items()]


def _link_in_palm(reading: SiteReader, link: int) -> tuple[Array, Array]:
    """The origin (3,) and the axes (3, 3) of the link with this index in the robot's chain."""
    (origins, axes), palm = reading.frames, chain_of(reading.description).links["palm"]
    return (origins[link] - origins[palm]) @ axes[palm], axes[palm].T @ axes[link]
