"""Compiles a robot and its objects into a MuJoCo model, and computes each world's parameters."""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import mujoco
import numpy as np

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription
from thenar.robots.formats.urdf import tool_urdf
from thenar.sim.engine import Placement
from thenar.sim.mujoco.links import add_links, element, friction_attributes, hull_attributes, text
from thenar.sim.mujoco.pairs import self_collision_pairs
from thenar.sim.mujoco.robot_model import robot_mjcf, spring_constraint
from thenar.sim.physics import Physics
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.shapes import Ball, Box, Cylinder, Hinged, Mesh, Shape

COMPILED_MASS = 0.1
"""Every rigid object is compiled with this mass in kilograms, and then scaled for each world."""
CORE_RADIUS = 1e-5
SENSED_POINTS = 6
"""The most contact points that a sensor sums between an object and one other body."""
GRIP_STIFFNESS, GRIP_TWIST_STIFFNESS = 1e4, 200.0
"""The stiffness of a fixture's grip, in N/m and N·m/rad."""

PARAMETERS = (
    *("body_mass", "body_subtreemass", "body_inertia", "body_invweight0", "body_pos", "body_quat"),
    *("dof_M0", "dof_invweight0", "dof_frictionloss"),
    *("geom_friction", "pair_friction", "eq_solref"),
)
_MIN_FRICTION = 1e-5  # MuJoCo divides by it


class ObjectKind(NamedTuple):
    """The properties of an object that cannot change without recompiling the model."""

    name: str
    shape: Shape | Hinged
    free: bool
    solid: bool
    rolls: bool
    """Whether it has rolling friction."""
    held: bool
    sensed: bool
    """Whether its contact forces are read at every step."""


class SceneModel:
    def __init__(
        self,
        robot: RobotDescription,
        fidelity: str,
        physics: Physics,
        kinds: tuple[ObjectKind, ...],
    ) -> None:
        self.kinds, self.physics = kinds, physics
        root = ET.fromstring(robot_mjcf(robot, fidelity, physics))
        self._parts = {tag: root.findall(tag)[0] for tag in ("worldbody", "asset", "equality")}
        root.remove(root.findall("contact")[0])
        root.append(self_collision_pairs(robot, fidelity))
        # The robot collides with itself only in those pairs.
        root.findall("default/geom")[0].attrib |= {"contype": str(+bool(kinds)), "conaffinity": "0"}
        bodies = [self._add_object(f"object/{k}", kind) for k, kind in enumerate(kinds)]
        if kinds:  # solve objects that do not touch the robot as separate islands
            root.findall("option/flag")[0].set("island", "enable")
        self._add_rolling_pairs(element(root, "contact"), bodies)
        self._add_sensors(element(root, "sensor"), robot, bodies)
        self.model = model = mujoco.MjModel.from_xml_string(ET.tostring(root, "unicode"))
        del self._parts

        self.bodies = [model.body(body.attrib["name"]).id for body in bodies]
        names = dict(zip(self.bodies, (kind.name for kind in kinds), strict=True))
        self.geom_owners = [
            names.get(model.body_rootid[body], model.body(body).name) for body in model.geom_bodyid
        ]
        self._links = slice(1, 1 + len(robot.assembly.links))
        rotors = {link.name: link.rotor_inertia for link in robot.assembly.links}
        self._rotors = np.array([[rotors[model.body(k + 1).name]] for k in range(len(rotors))])
        self.has_mesh = any(isinstance(kind.shape, Mesh) for kind in kinds)
        self.layout = (
            physics,
            (model.nbody, model.njnt, model.ngeom, model.nbvh, model.neq, model.nsensordata),
            tuple((kind.name, kind.free, kind.held, kind.sensed) for kind in kinds),
            tuple(self.bodies),
        )
        """Models with equal layouts can be stepped in one batch."""

    def _add_object(self, name: str, kind: ObjectKind) -> ET.Element:
        world, shape = self._parts["worldbody"], kind.shape
        if isinstance(shape, Hinged):
            parts = world, self._parts["asset"], shape.links, tool_urdf(shape.links)
            body = add_links(*parts, prefix=f"{name}/")[shape.links[0].name]
        else:
            body, inertia = element(world, "body", name=name), shape.inertia(COMPILED_MASS)
            inertia = np.maximum(inertia, 0.5001 * (2 * inertia.max() - inertia.sum()) + inertia)
            element(body, "inertial", pos=(0, 0, 0), mass=COMPILED_MASS, diaginertia=inertia)
            for number, geometry in enumerate(self._geometries(name, shape) if kind.solid else ()):
                element(body, "geom", name=f"{name}/{number}", **geometry)
            if kind.solid and not isinstance(shape, Ball) and len(shape.pieces) == 1:
                # A second geom makes MuJoCo cull by bounding box, and not only by sphere.
                element(body, "geom", size=CORE_RADIUS)
        for geom in body.iter("geom"):
            surface = {key: text(value) for key, value in friction_attributes(1.0).items()}
            geom.attrib |= surface | {"contype": "2", "conaffinity": "3"}
        if kind.free:
            element(body, "freejoint")
        if kind.held:
            element(world, "body", name=f"{name}/grip", mocap="true")
            ends = {"body1": f"{name}/grip", "body2": body.attrib["name"]}
            softness = spring_constraint(GRIP_STIFFNESS, 0.0, 1.0)
            pose = {"relpose": (0, 0, 0, 1, 0, 0, 0), "torquescale": 1.0}
            element(self._parts["equality"], "weld", name=name, **ends, **pose, **softness)
        return body

    def _geometries(self, name: str, shape: Shape) -> list[dict[str, object]]:
        if isinstance(shape, Ball):
            return [{"type": "sphere", "size": shape.radius}]
        if isinstance(shape, Box):
            return [{"type": "box", "size": np.divide(shape.size, 2)}]
        if isinstance(shape, Cylinder):
            return [{"type": "cylinder", "size": (shape.radius, shape.height / 2)}]
        for number, piece in enumerate(shape.pieces):
            element(self._parts["asset"], "mesh", name=f"{name}/{number}", **hull_attributes(piece))
        return [{"type": "mesh", "mesh": f"{name}/{k}"} for k in range(len(shape.pieces))]

    def _add_rolling_pairs(self, contact: ET.Element, bodies: list[ET.Element]) -> None:
        """Add explicit pairs that sum rolling friction. A geometric mean with zero loses it."""
        self._rolling: list[tuple[str, int, int]] = []
        for a, first in enumerate(self.kinds):
            for b, second in enumerate(self.kinds[:a]):
                if (first.rolls or second.rolls) and (first.free or second.free):
                    for one in bodies[a].iterfind(".//geom[@name]"):
                        for other in bodies[b].iterfind(".//geom[@name]"):
                            name = str(len(self._rolling))
                            ends = {"geom1": one.attrib["name"], "geom2": other.attrib["name"]}
                            element(contact, "pair", name=name, condim=6, **ends)
                            self._rolling.append((name, a, b))

    def _add_sensors(
        self, sensors: ET.Element, robot: RobotDescription, bodies: list[ET.Element]
    ) -> None:
        links = robot.assembly.links
        self.sensed: list[tuple[str, slice, list[int], int]] = []
        """Per sensed object: its name, its sensors, the links that come first, and their count."""
        for kind, body in zip(self.kinds, bodies, strict=True):
            if kind.sensed:
                columns, first = [k for k, link in enumerate(links) if link.collider], len(sensors)
                others = [{"body2": links[column].name} for column in columns]
                others += [{"subtree2": b.attrib["name"]} for b in bodies if b is not body]
                for other in others:
                    what = {"data": "force", "num": SENSED_POINTS, "reduce": "maxforce"}
                    element(sensors, "contact", subtree1=body.attrib["name"], **other, **what)
                self.sensed.append((kind.name, slice(first, len(sensors)), columns, len(columns)))

    def parameters(
        self, sample: RandomizationSample, objects: Sequence[tuple[Placement, float]]
    ) -> dict[str, Array]:
        """The values of `PARAMETERS` for a sample, and for (placement, brake torque) pairs."""
        model, links = self.model, self._links
        values = {name: getattr(model, name).copy() for name in PARAMETERS}
        values["body_mass"][links] *= sample.mass
        values["body_subtreemass"][links] *= sample.mass
        values["body_inertia"][links] += (sample.mass - 1) * (
            model.body_inertia[links] - self._rotors
        )
        values["geom_friction"] *= sample.friction
        values["pair_friction"] *= sample.friction
        for number, (placement, brake) in enumerate(objects):
            self._set_object(values, number, placement, brake)
        for name, a, b in self._rolling:
            one, other = objects[a][0], objects[b][0]
            rolling = one.rolling_friction * other.friction + other.rolling_friction * one.friction
            sliding = one.friction * other.friction
            values["pair_friction"][model.pair(name).id] = sliding, sliding, 0, rolling, rolling
        np.maximum(values["pair_friction"], _MIN_FRICTION, out=values["pair_friction"])
        return values

    def _set_object(
        self, values: dict[str, Array], number: int, placement: Placement, brake: float
    ) -> None:
        model, kind, body = self.model, self.kinds[number], self.bodies[number]
        values["geom_friction"][model.body_rootid[model.geom_bodyid] == body, :2] = (
            placement.friction**2
        )
        dofs = np.flatnonzero(model.body_rootid[model.dof_bodyid] == body)
        values["dof_frictionloss"][dofs[6:]] = brake
        if not kind.free:
            values["body_pos"][body] = placement.position
            values["body_quat"][body] = np.roll(placement.orientation, 1)
        elif not isinstance(kind.shape, Hinged):
            scale = placement.mass / COMPILED_MASS
            for name in ("body_mass", "body_subtreemass", "body_inertia"):
                values[name][body] *= scale
            values["body_invweight0"][body] /= scale
            values["dof_M0"][dofs] *= scale
            values["dof_invweight0"][dofs] /= scale
        if kind.held:
            # A weld has one spring for translation and rotation, each scaled by its inverse
            # inertia.
            inverse_mass = values["body_invweight0"][body, 0]
            values["body_invweight0"][body, 1] = min(
                values["body_invweight0"][body, 1],
                inverse_mass * GRIP_STIFFNESS / GRIP_TWIST_STIFFNESS / 4,
            )
            values["eq_solref"][model.equality(f"object/{number}").id] *= inverse_mass


scene_model = lru_cache(maxsize=16)(SceneModel)
