"""Merges a model's links that are fixed to each other into rigid bodies."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.contact import hulls
from thenar.core.arrays import Array
from thenar.core.errors import unknown_choice
from thenar.robots.formats.model import Model, ModelBody, ModelJoint, ModelSite
from thenar.robots.imported.frames import moved, transform_of
from thenar.robots.imported.settings import SettingError

_DIRECTIONS = hulls.sphere_points(120)


@dataclass(eq=False)
class RigidBody:
    """Links that are fixed together. It takes the name and frame of the one that has the joint."""

    name: str
    parent: "RigidBody | None"
    pose: Array
    """The (4, 4) pose in its parent's frame, with its joint at zero."""
    joint: ModelJoint | None
    world: Array
    """The (4, 4) pose in the model's root frame, in the file's reference pose."""
    members: list[tuple[ModelBody, Array]] = field(default_factory=list)
    """Its links, each with its (4, 4) pose in this body."""
    children: list["RigidBody"] = field(default_factory=list)

    @cached_property
    def outline(self) -> Array:
        """The extreme points of its shapes in its own frame, shape (n, 3). Empty without shapes."""
        clouds = [
            moved(pose, shape.vertices)
            for link, pose in self.members
            for shape in (*link.visuals, *link.collisions)
            if len(shape.vertices)
        ]
        outer = [points[np.unique((_DIRECTIONS @ points.T).argmax(axis=1))] for points in clouds]
        return np.concatenate([np.zeros((0, 3)), *outer])

    def descendants(self) -> Iterator["RigidBody"]:
        """Yields every body below this one, parents before their children."""
        for child in self.children:
            yield child
            yield from child.descendants()

    def lineage(self) -> list["RigidBody"]:
        """Returns this body, its parent, and so on to the root."""
        chain = [self]
        while chain[-1].parent:
            chain.append(chain[-1].parent)
        return chain


def joint_motion(joint: ModelJoint, position: float) -> Array:
    """Returns the (4, 4) transform of a revolute or prismatic joint at `position`."""
    if joint.kind == "prismatic":
        return transform_of(np.eye(3), position * joint.axis)
    return transform_of(Rotation.from_rotvec(position * joint.axis).as_matrix())


class Bodies:
    """A model's tree of rigid bodies. A free joint counts as fixed, as the hand will be mounted."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.all: list[RigidBody] = []
        self.links: dict[str, tuple[RigidBody, Array]] = {}
        """Each link's rigid body, and the link's (4, 4) pose in that body, by the link's name."""
        for link in model.bodies:
            parent, above = (None, np.eye(4)) if link.parent is None else self.links[link.parent]
            pose, joint = above @ link.pose, link.joint
            if parent is None or (joint and joint.kind != "free"):
                world = np.eye(4)
                if parent and joint:
                    world = parent.world @ pose @ joint_motion(joint, joint.reference)
                body = RigidBody(link.name, parent, pose, joint if parent else None, world)
                self.all.append(body)
                if parent:
                    parent.children.append(body)
                parent, pose = body, np.eye(4)
            parent.members.append((link, pose))
            self.links[link.name] = parent, pose
        self._sites = {site.name: site for site in model.sites}

    def at(self, site: ModelSite) -> tuple[RigidBody, Array]:
        """Returns a site's rigid body, and its position in that body's frame."""
        body, pose = self.links[site.body]
        return body, moved(pose, site.xyz)

    def frame(self, name: str, keys: tuple[str, ...]) -> tuple[RigidBody, Array]:
        """Returns the rigid body of a named link or site, and its (4, 4) pose in that body.

        `keys` is the path of the setting that names it, for the error if it is unknown.
        """
        if name in self.links:
            return self.links[name]
        if name not in self._sites:
            raise SettingError(
                keys, unknown_choice("link or site", name, [*self.links, *self._sites])
            )
        body, pose = self.links[self._sites[name].body]
        return body, pose @ transform_of(np.eye(3), self._sites[name].xyz)
