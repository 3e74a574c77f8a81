"""The layout of a hand's taxels. Sugiuchi et al., section 2: over 500, read every 20 ms."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from thenar.contact import hulls
from thenar.core.arrays import Array, Indices, Mask
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.robots.assembly import Link
from thenar.robots.chain import hand_links
from thenar.robots.description import RobotDescription
from thenar.robots.hand_model import anatomy_of

PITCH = 0.006
"""Metres between taxels on a hand of human size. Assumed."""
THREE_FINGER_PITCH = 0.005
_LIFT = 0.0005
"""Metres above the surface at which a taxel is tested for lying inside another piece."""
_OVERLAP = 0.73
"""A grid covers the surface where the normal's component along its axis exceeds this ratio.

The ratio is to the largest component. Below 1, neighbouring grids overlap and leave no gap.
"""


@dataclass(frozen=True, eq=False)
class Skin:
    """The positions of a hand's taxels (tactile sensing cells), in the order of `RobotState.touch`.

    `len(skin)` is the number of taxels.

    Attributes:
        links: The names of the links that have taxels.
        link: Each taxel's link, as an index into `links`, shape (taxels,).
        positions: Each taxel's position in its link's frame, in metres, shape (taxels, 3).
        normals: Each taxel's outward unit normal in that frame, unitless, shape (taxels, 3).
        pitch: The spacing of the taxels, in metres.
    """

    links: tuple[str, ...]
    link: Indices
    positions: Array
    normals: Array
    pitch: float

    def __len__(self) -> int:
        return len(self.link)

    def on(self, link: str) -> Mask:
        """Selects the taxels on one link.

        Args:
            link: The link's name, one of `links`.

        Returns:
            A boolean mask, shape (taxels,).

        Raises:
            ThenarError: If the link has no taxels.
        """
        if not (isinstance(link, str) and link in self.links):
            raise InvalidValueError(unknown_choice("link with skin", link, self.links))
        return np.asarray(self.link == self.links.index(link))

    def spread(self, link: str, point: Array) -> tuple[Indices, Array]:
        """Distributes a point contact over the taxels near it.

        Args:
            link: The name of the link that is touched, one of `links`.
            point: The contact point in that link's frame, in metres, shape (3,).

        Returns:
            The indices of the k taxels that sense the contact, and the fraction of the force on
                each. Both have shape (k,), and the fractions sum to 1.
        """
        taxels = np.flatnonzero(self.on(link))
        distances = np.linalg.norm(self.positions[taxels] - point, axis=-1)
        shares = np.maximum(max(self.pitch, 1.2 * distances.min()) - distances, 0)
        return taxels[shares > 0], shares[shares > 0] / shares.sum()


@lru_cache(maxsize=8)
def skin_of(description: RobotDescription) -> Skin:
    """Covers each colliding link of the hand with square grids of taxels, on all six sides."""
    pitch = PITCH * anatomy_of(description).scale if description.has_hand else THREE_FINGER_PITCH
    covered = {
        link.name: _link_taxels(link, pitch) for link in hand_links(description) if link.collider
    }
    shapes = {name: rows for name, rows in covered.items() if len(rows)}
    taxels = list(shapes.values())
    link = np.repeat(np.arange(len(taxels)), [len(rows) for rows in taxels])
    rows = np.concatenate(taxels)
    return Skin(tuple(shapes), link, rows[:, :3], rows[:, 3:], pitch)


def _link_taxels(link: Link, pitch: float) -> Array:
    """Returns a link's taxels (n, 6), without those that lie inside another of its pieces."""
    pieces, taxels = [np.asarray(shape.mesh().vertices) for shape in link.colliders], []
    for piece in pieces:
        rows = np.concatenate(list(_grids(piece, pitch)))
        for other in (each for each in pieces if each is not piece):
            rows = rows[hulls.height_above(rows[:, :3] + _LIFT * rows[:, 3:], other) > 0]
        taxels.append(rows)
    return np.concatenate(taxels)


def _grids(vertices: Array, pitch: float) -> Iterator[Array]:
    """Yields taxels (n, 6) as position and normal, from a grid cast along each of ±x, ±y, ±z."""
    middle, extent = (vertices.max(axis=0) + vertices.min(axis=0)) / 2, np.ptp(vertices, axis=0)
    counts = 2 * (extent.round(5) / 2 // pitch).astype(int) + 1
    for axis in range(3):
        plane = np.where(np.arange(3) == axis, 1, counts)
        starts = middle + pitch * (np.indices(plane.tolist()).reshape(3, -1).T - (plane - 1) / 2)
        for direction in (np.eye(3)[axis], -np.eye(3)[axis]):
            points, normals, hit = hulls.ray_exits(vertices, starts, direction)
            facing = normals @ direction > _OVERLAP * np.abs(normals).max(axis=-1)
            yield np.hstack([points, normals])[hit & facing]
