"""Draws the forces on a hand's tactile skin as a heat map."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image as Pillow
from PIL import ImageDraw

from thenar.core.arrays import Array, Image, non_negative_array
from thenar.core.checks import positive, whole_number
from thenar.robots.catalog import RobotLike, load_robot
from thenar.robots.chain import hand_links, tree_of
from thenar.robots.description import RobotDescription
from thenar.robots.hand_model import digits_of
from thenar.robots.skin import skin_of

_BACKDROP, _IDLE = (30, 36, 50), (96, 108, 130)
_SUPERSAMPLING = 3  # supersampling factor, which smooths the discs' edges


def heat_map(
    robot: RobotLike, touch: ArrayLike, *, full_scale: float = 1.0, height: int = 300
) -> Image:
    """Draws each taxel's force on the hand laid out flat, seen from the front and the back.

    Args:
        robot: The robot, in any form that `load_robot` takes.
        touch: The force on each taxel in newtons, shape (taxels,), as in `RobotState.touch`.
        full_scale: The force in newtons at which a taxel is brightest.
        height: The picture's height in pixels, from 16 to 1024.

    Returns:
        An RGB picture, as uint8 of shape (height, 2 × height, 3).

    Raises:
        ThenarError: If the robot has no hand, or `touch` has the wrong shape or a negative force.
    """
    from matplotlib import colormaps

    description = load_robot(robot)
    points, normals = _flat_layout(description), skin_of(description).normals
    forces = non_negative_array("touch", touch, len(points))
    full_scale, height = (
        positive("full_scale", full_scale),
        whole_number("height", height, 16, 1024),
    )
    size = _SUPERSAMPLING * height
    scale = 0.92 * size / np.ptp(points[:, 1:], axis=0).max()
    points = scale * (points - (points.max(axis=0) + points.min(axis=0)) / 2)
    radius = 0.4 * scale * skin_of(description).pitch
    hot = colormaps["inferno"](0.35 + 0.65 * np.minimum(forces / full_scale, 1), bytes=True)
    picture = Pillow.new("RGB", (2 * size, size), _BACKDROP)
    draw = ImageDraw.Draw(picture)
    for view, facing in enumerate((1, -1)):
        seen = np.flatnonzero(facing * normals[:, 0] > -0.2)
        for taxel in seen[np.lexsort((facing * points[seen, 0], forces[seen]))]:
            x, y = (view + 0.5) * size + facing * points[taxel, 1], size / 2 - points[taxel, 2]
            colour, half = (tuple(hot[taxel, :3]), 2 * radius) if forces[taxel] else (_IDLE, radius)
            draw.ellipse((x - half, y - half, x + half, y + half), colour)
    return np.array(picture.reduce(_SUPERSAMPLING))


@lru_cache(maxsize=8)
def _flat_layout(description: RobotDescription) -> Array:
    """Returns the taxels' positions with the digits straight, pads to +x and links spaced out."""
    skin, links = skin_of(description), hand_links(description)
    homes = np.array([link.joint.home for link in links[1:] if link.joint])
    starts = dict(zip((link.name for link in links), tree_of(links).frames(homes)[0], strict=True))
    positions = skin.positions + np.array([starts[name] for name in skin.links])[skin.link]
    digits = digits_of(description)
    in_digits = {name for digit in digits for name in digit.links}
    palm = positions[
        np.isin(skin.link, [k for k, n in enumerate(skin.links) if n not in in_digits])
    ]
    for digit in digits:
        digit_links = [name for name in digit.links if name in skin.links]
        digit_links.sort(key=[*reversed(digit.phalanges), *digit_links].index, reverse=True)
        _, across, along = starts[digit_links[0]]
        if description.imported:  # an imported link's origin may be anywhere on its joint's axis
            across = positions[skin.on(digit.phalanges[0]), 1].mean()
        if digit.name == "thumb":
            side = 1 if description.dimensions.side == "right" else -1
            across = side * ((side * palm[:, 1]).max(initial=0) + 4 * skin.pitch)
        else:
            along = palm[np.abs(palm[:, 1] - across) < skin.pitch, 2].max(initial=along)
        for name in digit_links:
            local = skin.positions[on := skin.on(name)]
            middle = local[:, 1].mean() if description.imported else 0.0
            positions[on] = local + np.array(
                [0, across - middle, along + skin.pitch - local[:, 2].min()]
            )
            along = positions[on, 2].max()
    return np.asarray(positions)
