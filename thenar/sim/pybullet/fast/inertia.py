"""What a mechanism's joints have to move. The engine's own functions print on oblique axes."""

from functools import lru_cache

import numpy as np

from thenar.core.arrays import Array, Vector
from thenar.kinematics.tree import placed
from thenar.robots.chain import tree_of
from thenar.robots.description import Link
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Client


def inertia_and_weight(client: Client, articulation: Articulation) -> tuple[Array, Array]:
    """The mass matrix amid the joints' travel, and gravity's torques at home.

    Each link's inertia is taken as the same about every axis, as its rotor's is.
    """
    links = articulation.description.assembly.links
    infos = [
        client.getDynamicsInfo(articulation.body, articulation.links[link.name]) for link in links
    ]
    at_home, amid = _jacobians(links, tuple(info[3] for info in infos))
    masses = np.repeat([(info[0], sum(info[2]) / 3) for info in infos], 3, axis=1)
    weights = masses * (*client.physics.gravity, 0, 0, 0)
    return amid.T * masses.ravel() @ amid, weights.ravel() @ at_home


@lru_cache(maxsize=8)
def _jacobians(links: tuple[Link, ...], centres: tuple[Vector, ...]) -> Array:
    """Those of the links' centres of mass, stacked: at home, and amid the joints' travel."""
    tree, joints = tree_of(links), [link.joint for link in links if link.joint]
    frames = tree.frames(np.outer([0, 0.5], [sum(joint.limits or ()) for joint in joints]))
    points = placed(frames, np.arange(len(links)), np.array(centres))
    jacobian = tree.jacobians(frames, points) * tree.carries[:, None]
    return jacobian.reshape(2, -1, len(joints))[..., [joint.kind != "fixed" for joint in joints]]
