"""Builds an imported hand's links, actuators, gears and loops, before they are given shapes."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from thenar.core.arrays import Array, unit, vector
from thenar.core.errors import InvalidValueError
from thenar.kinematics.rotations import stable_rpy
from thenar.robots.assembly import Actuator, Assembly, Gear, Joint, Link, Linkage, Loop, Point
from thenar.robots.description import RobotDescription
from thenar.robots.dimensions import Dimensions
from thenar.robots.formats.model import ModelActuator
from thenar.robots.free_motion import FreeMotion
from thenar.robots.imported.bodies import Bodies, RigidBody, joint_motion
from thenar.robots.imported.drives import apply_limits, direct_drive, file_unit, find_drives
from thenar.robots.imported.linkages import LoopSolver, linkages_of
from thenar.robots.imported.notes import Notes
from thenar.robots.imported.settings import HandSettings
from thenar.robots.imported.structure import Structure
from thenar.robots.servos import Servo

MAX_JOINTS = 90
"""PyBullet takes 128 in one robot, and the mounts need 36."""
LOOP_TOLERANCE = 0.0005
"""Metres within which a loop counts as closed."""
_RESERVED_NAMES = re.compile(
    r"palm|hand_base|forearm|bracket|frame|world|hanging|table|stand|object|stewart_.*"
    r"|(palm|forearm|bracket)_mount|platform_([xyz]|roll|pitch|yaw)"
    r"|wrist_(roll|pitch|yaw|platform|(shaft|elbow|pin|proximal|distal|leg)_\d)"
)


class Skeleton:
    """An imported hand's kinematics.

    Links keep the model's frames. The root frame is that of the body which carries the hand.
    """

    def __init__(
        self, bodies: Bodies, structure: Structure, settings: HandSettings, notes: Notes
    ) -> None:
        self.bodies, self.structure, self._notes = bodies, structure, notes
        kept = structure.bodies
        self.names = {structure.root: "hand_base", structure.palm: "palm"}
        """The link name for each rigid body."""
        for body in kept:
            if body not in self.names:
                self.names[body] = self._renamed(body.name, self.names.values())
        self._joints = {
            b.joint.name: b.joint for b in kept[1:] if b.joint and b.joint.kind != "ball"
        }
        self._loops = self._find_loops()
        in_loops = {
            body.joint.name
            for loop in bodies.model.loops
            for body in set(bodies.at(loop.first)[0].lineage())
            ^ set(bodies.at(loop.second)[0].lineage())
            if body.joint and body.joint.name in self._joints
        }
        self.drives = drives = find_drives(bodies.model, self._joints, in_loops, settings, notes)
        self._joint_names: dict[str, str] = {}
        """Maps each joint's name in the model to its name in the description."""
        for name in self._joints:
            self._joint_names[name] = self._renamed(name, self._joint_names.values())
        for solver in linkages_of(self._links(), self._loops):
            self._constrain_free_joints(solver)
        apply_limits(drives, settings, self._joints, notes)
        self.units = np.array([file_unit(self._joints[each.joint]) for each in drives.actuators])
        """Each actuator's unit in the robot file (1° or 1 mm), in radians or metres."""
        self.assembly = self._assembled()
        self.robot = RobotDescription("", Dimensions(), self.assembly)
        self.motion = FreeMotion(self.robot, self.assembly.links)
        self.low, self.high, self.rest = self.motion.low, self.motion.high, self.robot.home

    def frames(self, pose: Array) -> dict[str, Array]:
        """Returns each link's (..., 4, 4) pose in the root frame, by name."""
        positions, rotations = self.motion.tree.frames(self.motion.joints(pose))
        poses = np.zeros((*positions.shape[:-1], 4, 4))
        poses[..., :3, :3], poses[..., :3, 3], poses[..., 3, 3] = rotations, positions, 1
        return {name: poses[..., k, :, :] for name, k in self.robot.link_columns.items()}

    @staticmethod
    def reserves(name: str) -> bool:
        """Whether Thenar reserves this name, so that a model's link cannot keep it."""
        return "/" in name or bool(_RESERVED_NAMES.fullmatch(name))

    def _renamed(self, name: str, taken: Iterable[str]) -> str:
        new, others = name.replace("/", "_"), set(taken)
        while _RESERVED_NAMES.fullmatch(new) or new in others:
            new = f"hand_{new}"
        if new != name:
            self._notes.add("Names that Thenar uses itself were changed", f"{name} to {new}")
        return new

    def _find_loops(self) -> list[Loop]:
        loops: list[Loop] = []
        for loop in self.bodies.model.loops:
            ends = [self.bodies.at(site) for site in (loop.first, loop.second)]
            if all(body in self.names for body, _ in ends) and ends[0][0] is not ends[1][0]:
                first, second = (Point(self.names[body], vector(xyz)) for body, xyz in ends)
                name = self._renamed(loop.name, (each.name for each in loops))
                loops.append(Loop(name, first, second))
            else:
                self._notes.add("Loops that close no chain of the hand were left out", loop.name)
        return loops

    def _links(self) -> list[Link]:
        root, *rest = self.structure.bodies
        links, drives = [Link(self.names[root], None, ())], self.drives
        for body in rest:
            assert body.parent and body.joint
            name, parent, joint, pose = (
                self.names[body],
                self.names[body.parent],
                body.joint,
                body.pose,
            )
            if joint.kind == "ball":
                links += self._gimbal(body)
                continue
            new_joint = Joint(
                self._joint_names[joint.name], parent, "fixed", axis=vector(joint.axis)
            )
            if joint.name in drives.locked:
                pose = pose @ joint_motion(joint, drives.rest[joint.name])
            else:
                new_joint = replace(
                    new_joint,
                    kind="prismatic" if joint.kind == "prismatic" else "revolute",
                    limits=drives.limits[joint.name],
                    home=drives.rest[joint.name],
                )
            links.append(Link(name, _posed(new_joint, pose), ()))
        if len(links) > MAX_JOINTS:
            raise InvalidValueError(
                f"has {len(links)} moving parts, and the limit is {MAX_JOINTS}."
            )
        return links

    def _gimbal(self, body: RigidBody) -> list[Link]:
        """Replaces a ball joint with three hinges.

        The axes are chosen so that the middle hinge, which is singular at 90°, turns least.
        """
        assert body.parent and body.joint
        name, parent, ball = self.names[body], self.names[body.parent], body.joint.name
        onward = [child.pose[:3, 3] for child in body.children]
        ends = (end for loop in self._loops for end in (loop.first, loop.second))
        onward += [np.array(end.xyz) for end in ends if end.link == name]
        hinge = next(
            (k for k in body.lineage() if k.joint and k.joint.kind == "revolute"), body.parent
        )
        first = body.world[:3, :3].T @ hinge.world[:3, :3] @ (hinge.joint or body.joint).axis
        if not onward:
            self._notes.add("Ball joints that are in no loop were locked", ball)
            return [Link(name, _posed(Joint(ball, parent, "fixed"), body.pose), ())]
        across = np.cross(onward[0], first)
        if np.linalg.norm(across) < 1e-3 * np.linalg.norm(onward[0]) + 1e-12:
            across = np.linalg.svd(first[None])[2][1]
        axes = first, unit(across), np.cross(first, unit(across))
        self._notes.add("Ball joints became three hinges each", ball)
        links, pose = [], body.pose
        for letter, axis in zip("abc", axes, strict=True):
            joint = _posed(Joint(f"{ball}_{letter}", parent, axis=vector(axis)), pose)
            links.append(Link(name if letter == "c" else f"{name}_{letter}", joint, ()))
            parent, pose = links[-1].name, np.eye(4)
        return links

    def _gears(self) -> list[Gear]:
        return [
            replace(
                gear,
                follower=self._joint_names[gear.follower],
                leader=self._joint_names[gear.leader],
            )
            for gear in self.drives.gears.values()
        ]

    def _passive(self, solver: LoopSolver) -> list[str]:
        drives = self.drives
        bound = {*drives.gears, *drives.locked, *(each.joint for each in drives.actuators)}
        bound |= {pulley.joint for each in drives.actuators for pulley in each.pulleys}
        return [name for name in solver.joints if name not in {self._joint_names[j] for j in bound}]

    def _reference_positions(self) -> dict[str, float]:
        """Returns the moving joints' positions in the file's reference pose."""
        moving = self._joints.keys() - self.drives.locked
        return {self._joint_names[name]: self._joints[name].reference for name in moving}

    def _constrain_free_joints(self, solver: LoopSolver) -> None:
        """Drives or locks free hinges until the actuators fully determine a linkage's pose."""
        originals = {new_name: self._joints[name] for name, new_name in self._joint_names.items()}
        while free := [
            originals[name]
            for name in solver.free(
                self._reference_positions(), self._passive(solver), self._gears()
            )
            if name in originals
        ]:
            if self.bodies.model.actuators:
                joint = max(free, key=lambda each: each.stiffness > 0)
                self.drives.locked.add(joint.name)
                self._notes.add("Joints that a linkage leaves free were locked", joint.name)
            else:
                name = (joint := free[0]).name
                drive = direct_drive(self.drives, joint, ModelActuator(name, name), self._notes)
                self.drives.actuators.append(drive)
                self._notes.add("Linkages were taken to be driven at their first joints", name)

    def _assembled(self) -> Assembly:
        actuators: list[Actuator] = []
        for each in self.drives.actuators:
            pulleys = tuple(replace(p, joint=self._joint_names[p.joint]) for p in each.pulleys)
            name = self._renamed(each.name, (other.name for other in actuators))
            joint = "" if pulleys else self._joint_names[each.joint]
            actuators.append(Actuator(name, each.limits, Servo(), pulleys=pulleys, joint=joint))
        links, linkages = self._links(), []
        for solver in linkages_of(links, self._loops):
            linkage, homes = self._linkage(solver, actuators)
            links = with_homes(links, homes)
            linkages.append(linkage)
        loops, gears = tuple(self._loops), tuple(self._gears())
        return Assembly(tuple(links), tuple(actuators), loops, gears=gears, linkages=(*linkages,))

    def _linkage(
        self, solver: LoopSolver, actuators: list[Actuator]
    ) -> tuple[Linkage, dict[str, float]]:
        """Tabulates a linkage. Also returns its passive joints' positions at rest."""
        passive, gears, loop = self._passive(solver), self._gears(), solver.loops[0].name
        moving = {*solver.joints, *(g.leader for g in gears if g.follower in solver.joints)}
        inputs = [each for each in actuators if {p.joint for p in each.moves} & moving]
        if not inputs or not passive or any(each.pulleys for each in inputs):
            raise InvalidValueError(
                f"has the loop {loop!r}, which needs a passive joint, and a motor on another of "
                "its joints. A tendon cannot drive one."
            )
        reference, ranges = (
            self._reference_positions(),
            {each.joint: each.limits for each in inputs},
        )
        table, gaps = solver.table(reference, ranges, passive, gears)
        rest = {self._joint_names[name]: position for name, position in self.drives.rest.items()}
        goal = np.array([[rest[joint] for joint in ranges]])
        (home,), (gap,) = solver.solve(reference, list(ranges), goal, passive, gears)
        if gap > LOOP_TOLERANCE:
            raise InvalidValueError(f"has the loop {loop!r}, which stays {1000 * gap:.1f} mm open.")
        names = tuple(each.name for each in inputs)
        if gaps.max() > LOOP_TOLERANCE:
            self._notes.add("Linkages jam before the end of their travel in some poses of", *names)
        return Linkage(names, tuple(passive), table), dict(zip(passive, home.tolist(), strict=True))

    def rods(self) -> set[str]:
        """Returns the links inside linkages that are not phalanges, such as push rods."""
        bones = {self.names[step.body] for each in self.structure.branches for step in each.steps}
        solvers = linkages_of(self.assembly.links, self._loops)
        joints = {joint for solver in solvers for joint in solver.joints}
        return {k.name for k in self.assembly.links if k.joint and k.joint.name in joints} - bones

    def homes_at(self, pose: Array) -> dict[str, float]:
        """Returns each moving joint's position at `pose`, with the loops closed exactly."""
        links = self.assembly.links
        joints = [link.joint for link in links if link.joint]
        values = zip(joints, self.motion.joints(pose).tolist(), strict=True)
        homes = {joint.name: value for joint, value in values if joint.kind != "fixed"}
        for solver in linkages_of(links, self._loops):
            passive = self._passive(solver)
            positions = solver.solve(homes, [], np.zeros((1, 0)), passive, self._gears())[0][0]
            homes |= dict(zip(passive, positions.tolist(), strict=True))
        return {name: value if abs(value) > 1e-9 else 0.0 for name, value in homes.items()}


def with_homes(links: Iterable[Link], homes: dict[str, float]) -> list[Link]:
    return [
        replace(link, joint=replace(link.joint, home=homes[link.joint.name]))
        if link.joint and link.joint.name in homes
        else link
        for link in links
    ]


def _posed(joint: Joint, pose: Array) -> Joint:
    return replace(joint, xyz=vector(pose[:3, 3]), rpy=vector(stable_rpy(pose[:3, :3])))
