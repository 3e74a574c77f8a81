"""A robot's mass matrix and gravity torques. PyBullet's own functions print on oblique axes."""

from functools import lru_cache

import numpy as np

from thenar.core.arrays import Array, Vector
from thenar.kinematics.tree import transform_points
from thenar.robots.assembly import Link
from thenar.robots.chain import tree_of
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Client


def inertia_and_weight(client: Client, articulation: Articulation) -> tuple[Array, Array]:
    """The mass matrix at the middle of the joints' travel, and the gravity torques at home.

    Each link's inertia is treated as isotropic, as its rotor's is.
    """
    links = articulation.description.assembly.links
    infos = [
        client.getDynamicsInfo(articulation.body, articulation.links[link.name]) for link in links
    ]
    at_home, at_middle = _jacobians(links, tuple(info[3] for info in infos))
    masses = np.repeat([(info[0], sum(info[2]) / 3) for info in infos], 3, axis=1)
    weights = masses * (*client.physics.gravity, 0, 0, 0)
    return at_middle.T * masses.ravel() @ at_middle, weights.ravel() @ at_home


@lru_cache(maxsize=8)
def _jacobians(links: tuple[Link, ...], centres: tuple[Vector, ...]) -> Array:
    """The stacked Jacobians of the links' centres of mass: at home, and at mid-travel."""
    tree, joints = tree_of(links), [link.joint for link in links if link.joint]
    frames = tree.frames(np.outer([0, 0.5], [sum(joint.limits or ()) for joint in joints]))
    points = transform_points(frames, np.arange(len(links)), np.array(centres))
    jacobian = tree.jacobians(frames, points) * tree.ancestor_mask[:, None]
    return jacobian.reshape(2, -1, len(joints))[..., [joint.kind != "fixed" for joint in joints]]
