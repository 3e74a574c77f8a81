"""A whole robot as one kinematic tree, whose coordinates are the values of a task action.

The wrist and the platform are parallel mechanisms, but task actions give their orientation and pose
directly. So they are modelled here as three and six joints in series.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from thenar.core.arrays import Array, vector
from thenar.core.errors import InvalidValueError
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.kinematics.tree import Tree
from thenar.robots.actions import ActionMap
from thenar.robots.assembly import Joint, Link
from thenar.robots.builtin.stewart import HEADROOM, WORK_HEIGHT
from thenar.robots.builtin.wrist import centre_height
from thenar.robots.description import RobotDescription
from thenar.robots.protocol import RobotState

_TURNS = (("yaw", (0, 0, 1)), ("pitch", (0, 1, 0)), ("roll", (1, 0, 0)))
_SLIDES = (("x", (1, 0, 0)), ("y", (0, 1, 0)), ("z", (0, 0, 1)))


def tree_of(links: Sequence[Link]) -> Tree:
    """Builds the kinematic tree of `links`, rooted at the first. Fixed joints stay at zero."""
    names = [link.name for link in links]
    joints = [link.joint for link in links[1:] if link.joint]
    sliding = np.array([joint.kind == "prismatic" for joint in joints])
    return Tree(
        parents=np.array([names.index(joint.parent) for joint in joints]),
        origins=np.array([joint.xyz for joint in joints], dtype=float),
        rotations=matrix_from_rpy(np.array([joint.rpy for joint in joints])),
        axes=np.array([joint.axis for joint in joints], dtype=float),
        sliding=sliding if sliding.any() else None,
    )


def hand_links(description: RobotDescription) -> list[Link]:
    """Returns the hand's links, root first. That is the palm, unless it has its own wrist."""
    links: dict[str, Link] = {}
    first = description.imported.assembly.links[0].name if description.imported else "palm"
    for link in description.assembly.links:
        if link.name == first or (link.joint and link.joint.parent in links):
            links[link.name] = link
    if not links:
        raise InvalidValueError(f"the robot {description.name!r} has no hand")
    return list(links.values())


class Chain:
    """The robot's kinematic tree in task coordinates. Its root, "world", is fixed to the floor."""

    def __init__(self, description: RobotDescription) -> None:
        self._description, actions = description, ActionMap(description)
        links = _serial_links(description)
        self.links = {link.name: index for index, link in enumerate(links)}
        self.tree = tree_of(links)
        self.names, self.low, self.high = actions.names, actions.low, actions.high
        self.linear = actions.linear
        self.speeds = np.array([actuator.speed for actuator in description.actuators])
        """The approximate top speed of each task value when it moves alone, in rad/s or m/s."""
        if stewart := description.dimensions.stewart:
            self.speeds[-3:] /= stewart.top_radius_mm / 1000
        joints = [link.joint.name for link in links if link.joint]
        self._measured = 1.0 * np.equal.outer(description.joint_names, joints)
        self.spread: Array = 1.0 * np.equal.outer(self.names, joints)
        """Maps task values to the tree's joint positions, shape (values, joints)."""
        self.spread[description.hand_slice] = (description.spread @ self._measured)[
            description.hand_slice
        ]

    def values(self, state: RobotState) -> Array:
        """Returns the measured state as task values, in radians or metres."""
        return task_values(self._description, state)

    def angles(self, state: RobotState) -> Array:
        """Returns the tree's measured joint positions, which include any deflection under load."""
        arm = slice(self._description.hand_slice.stop, None)
        return np.asarray(
            state.joints @ self._measured + self.values(state)[arm] @ self.spread[arm]
        )


chain_of = lru_cache(maxsize=8)(Chain)


def task_values(description: RobotDescription, state: RobotState) -> Array:
    """Returns the measured finger actuators, wrist orientation and platform pose, as one array."""
    values = state.actuators.copy()
    if description.has_wrist:
        values[description.wrist_slice] = state.wrist_rpy
    if description.has_platform:
        values[description.platform_slice] = state.platform_pose
    return values


def _serial_links(description: RobotDescription) -> list[Link]:
    """Returns the robot's links, with the platform and the wrist replaced by serial joints."""
    palm, *digits = hand_links(description)
    real = {link.name: link for link in description.assembly.links}
    links = [Link("world", None, ())]

    def add(joint: Joint | None, name: str = "") -> None:
        joint = joint or Joint(f"{name}_mount", "", "fixed")
        links.append(Link(name or joint.name, replace(joint, parent=links[-1].name), ()))

    if description.has_platform:
        top = vector([0, 0, WORK_HEIGHT + HEADROOM])
        for name, axis in _SLIDES:
            add(
                Joint(
                    f"platform_{name}",
                    "",
                    "prismatic",
                    top if name == "x" else (0, 0, 0),
                    axis=axis,
                )
            )
        for name, axis in _TURNS:
            add(Joint(f"platform_{name}", "", axis=axis))
        add(Joint("hanging", "", "fixed", rpy=(np.pi, 0, 0)))
    if "forearm" in real and (mounting := real["forearm"].joint):
        add(mounting, "forearm")
    if wrist := description.dimensions.wrist:
        for name, axis in _TURNS:
            centre = (0, 0, centre_height(wrist) * (name == "yaw"))
            add(Joint(f"wrist_{name}", "", xyz=centre, axis=axis))
    add(palm.joint, palm.name)
    return [*links, *digits]
