"""Engine-independent readings, computed from link poses and contacts."""

from collections.abc import Callable, Container, Iterable, Sequence

import numpy as np

from thenar.core.arrays import Array
from thenar.kinematics.rotations import rpy_from_matrix
from thenar.robots.description import RobotDescription
from thenar.robots.skin import Skin
from thenar.sim.engine import Contact

LinkFrames = Callable[[Sequence[str]], Sequence[Array]]
"""Maps link names to their positions (..., links, 3) and rotations (..., links, 3, 3)."""


class MountReader:
    """Reads the wrist's orientation and the platform's pose. Create it with the robot at home."""

    def __init__(self, robot: RobotDescription, frames: LinkFrames) -> None:
        self._wrist, self._platform = robot.has_wrist, robot.has_platform
        self._links = ["forearm", "wrist_platform"] * self._wrist + ["stewart_top"] * self._platform
        positions, rotations = frames(self._links or [robot.assembly.links[0].name])
        self._home = positions[..., -1, :]
        self._level = rotations[..., -1, :, :].swapaxes(-1, -2).copy()
        self._shape = self._home.shape[:-1]

    def read(self, frames: LinkFrames) -> tuple[Array, Array]:
        """`RobotState.wrist_rpy` and `platform_pose`."""
        wrist_rpy, platform_pose = np.zeros((*self._shape, 3)), np.zeros((*self._shape, 6))
        if self._links:
            positions, rotations = frames(self._links)
        if self._wrist:
            turn = rotations[..., 0, :, :].swapaxes(-1, -2) @ rotations[..., 1, :, :]
            wrist_rpy = rpy_from_matrix(turn)
        if self._platform:
            platform_pose[..., :3] = positions[..., -1, :] - self._home
            platform_pose[..., 3:] = rpy_from_matrix(rotations[..., -1, :, :] @ self._level)
        return wrist_rpy, platform_pose


def loop_gaps(robot: RobotDescription, frames: LinkFrames) -> dict[str, float]:
    """Each kinematic loop's closure error in metres, for one world."""
    gaps = {}
    for loop in robot.assembly.loops:
        positions, rotations = frames([loop.first.link, loop.second.link])
        first, second = positions + np.einsum(
            "nij,nj->ni", rotations, [loop.first.xyz, loop.second.xyz]
        )
        gaps[loop.name] = float(np.linalg.norm(first - second))
    return gaps


def contacts_of(contacts: Iterable[Contact], names: Container[str]) -> list[Contact]:
    """The contacts that involve one of `names`, flipped if need be so that it is `first`."""
    return [c if c.first in names else flipped(c) for c in contacts if _involves(c, names)]


def flipped(contact: Contact) -> Contact:
    c = contact
    position = c.position + c.depth * c.normal
    return Contact(c.second, c.first, position, -c.normal, c.force, c.friction, c.depth)


def _involves(contact: Contact, names: Container[str]) -> bool:
    return contact.first in names or contact.second in names


def summed_forces(columns: dict[str, int], forces: Iterable[tuple[str, float]]) -> Array:
    """One world's `ContactForces`, shape (2, links + 1), from (other body, force) pairs."""
    sums = np.zeros((2, len(columns) + 1))
    for name, force in forces:
        column = columns.get(name, -1)
        sums[0, column] += force
        sums[1, column] += 1
    return sums


def taxel_forces(skin: Skin, contacts: Iterable[Contact], frames: LinkFrames) -> Array:
    """Newtons on each taxel of one world. A self-contact loads the taxels on both sides."""
    forces = np.zeros(len(skin))
    sides = [side for c in contacts for side in (c, flipped(c)) if side.first in skin.links]
    if sides:
        for side, origin, axes in zip(sides, *frames([s.first for s in sides]), strict=True):
            taxels, shares = skin.spread(side.first, (side.position - origin) @ axes)
            forces[taxels] += side.force * shares
    return forces
