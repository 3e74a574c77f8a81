"""Sites on a hand's links, and their positions and forces in a robot's state."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from thenar.contact import hulls
from thenar.core.arrays import Array, Vector, finite, vector
from thenar.core.checks import instance, number, set_frozen
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots import RobotDescription, RobotState
from thenar.robots.builtin.hand_links import PHALANGES
from thenar.robots.chain import Chain, chain_of
from thenar.robots.hand_model import digits_of
from thenar.robots.skin import skin_of

SIDES = {
    "pad": (1, 0, 0),
    "back": (-1, 0, 0),
    "radial": (0, 1, 0),
    "ulnar": (0, -1, 0),
    "end": (0, 0, 1),
}
FACING = 0.45
"""A taxel counts towards a site's force if the cosine between their normals is above this."""


@dataclass(frozen=True)
class Site:
    """A point on a link's surface, such as ``Site("index_distal", "pad")``.

    Args:
        link: "palm", or a digit's "proximal", "middle" or "distal" link.
        side: "pad", "back", "radial" (towards the thumb), "ulnar" or "end".
        along: Fraction of the link's length, between 0 at its near end and 1 at its far end.
        xyz: A point in the link's frame in metres, shape (3,). It overrides the point that `side`
            and `along` give, and `side` then sets only the normal.
    """

    link: str
    side: str = "pad"
    along: float = 0.5
    xyz: Vector | None = None

    def __post_init__(self) -> None:
        instance("link", self.link, str, 'the name of a link, such as "index_distal"')
        require_choice("side of a link", self.side, SIDES)
        set_frozen(self, along=number("along", self.along))
        if not 0 < self.along < 1:
            raise InvalidValueError(f"along is {self.along}, and must be between 0 and 1")
        if self.xyz is not None:
            set_frozen(self, xyz=vector(finite("xyz", self.xyz, 3)))

    def __str__(self) -> str:
        return f"{self.link} {self.side}"


def require_site(name: str, value: object) -> Site:
    return instance(name, value, Site, 'a Site, such as Site("index_distal")')


def require_state(name: str, value: object, description: RobotDescription) -> RobotState:
    """Checks that `value` is a `RobotState` with this robot's number of actuators."""
    state = instance(name, value, RobotState, "a RobotState, from robot.read()")
    if len(state.actuators) != len(description.actuators):
        raise InvalidValueError(
            f"{name} has {len(state.actuators)} actuators, and {description.name!r} has "
            f"{len(description.actuators)}. Read it from the same robot."
        )
    return state


def _resolve_link(description: RobotDescription, spot: Site) -> Site:
    """Resolves a role such as "index_distal" to the link's name in an imported hand's model."""
    roles = {
        f"{digit.name}_{phalanx}": link
        for digit in digits_of(description)
        for phalanx, link in zip(PHALANGES, digit.phalanges, strict=True)
    }
    known = spot.link in description.link_columns
    return spot if known else replace(spot, link=roles.get(spot.link, spot.link))


@lru_cache(maxsize=1024)
def locate(description: RobotDescription, spot: Site) -> tuple[int, Array, Array]:
    """Returns a site's link index in the robot's `Chain`, and its point and normal in that link."""
    links, spot = chain_of(description).links, _resolve_link(description, spot)
    require_choice("link", spot.link, links)
    normal = np.multiply(
        SIDES[spot.side], (1.0, 1 if description.dimensions.side == "right" else -1, 1)
    )
    if spot.xyz is not None:
        return links[spot.link], np.array(spot.xyz), normal
    shapes = {link.name: link.colliders for link in description.assembly.links}
    if not (pieces := shapes.get(spot.link)):
        raise InvalidValueError(f"{spot.link} has no surface, so a site on it needs xyz")
    vertices = np.concatenate([piece.mesh().vertices for piece in pieces])
    start = vertices.min(axis=0) + np.ptp(vertices, axis=0) * (0.5, 0.5, spot.along)
    return links[spot.link], hulls.ray_exits(vertices, start[None], normal)[0][0], normal


@lru_cache(maxsize=1024)
def taxels(description: RobotDescription, spot: Site) -> Array:
    """Returns a mask (taxels,) that is 1 on the site's side of its link, and 0 elsewhere."""
    skin, spot = skin_of(description), _resolve_link(description, spot)
    require_choice("link with skin", spot.link, skin.links)
    facing = skin.normals @ locate(description, spot)[2] > FACING
    return np.where(skin.on(spot.link) & facing, 1.0, 0.0)


class SiteReader:
    """Computes sites' positions and forces from one state. A `frame` is "world" or a link."""

    def __init__(self, description: RobotDescription, state: RobotState) -> None:
        self.description = instance("description", description, RobotDescription)
        self.state = require_state("state", state, description)

    @cached_property
    def frames(self) -> tuple[Array, Array]:
        """Every link's world position in metres (links, 3) and rotation matrix (links, 3, 3)."""
        return self._chain.tree.frames(self._chain.angles(self.state))

    def position(self, spot: Site, frame: str = "world") -> Array:
        """Computes where a site is.

        Args:
            spot: The site.
            frame: "world", or the name of the link to measure from.

        Returns:
            The position in that frame in metres, shape (3,).
        """
        link, offset, _ = locate(self.description, require_site("spot", spot))
        require_choice("frame", frame, self._chain.links)
        (origins, axes), base = self.frames, self._chain.links[frame]
        return np.asarray((origins[link] + axes[link] @ offset - origins[base]) @ axes[base])

    def force(self, spot: Site) -> float:
        """Sums the skin's forces on the site's side of its link.

        Args:
            spot: The site.

        Returns:
            The force in newtons.

        Raises:
            ThenarError: The robot was connected without ``skin=True``.
        """
        require_site("spot", spot)
        if not len(self.state.touch):
            raise InvalidValueError("a force is read from the skin. Connect with skin=True.")
        return float(self.state.touch @ taxels(self.description, spot))

    @cached_property
    def _chain(self) -> Chain:
        return chain_of(self.description)
