"""Exports a robot as one MJCF file, for use in MuJoCo without Thenar."""

import xml.etree.ElementTree as ET
from pathlib import Path

import mujoco
import numpy as np

from thenar.core.files import PathLike, make_folder, write_text
from thenar.robots.description import RobotDescription
from thenar.sim.homing import zeroed
from thenar.sim.mujoco.links import element, text
from thenar.sim.mujoco.robot_model import motor_joint, robot_mjcf
from thenar.sim.physics import default_physics
from thenar.sim.randomization_sample import NOMINAL
from thenar.sim.servo_law import SERVO_LAG, ServoParameters

MARK = " Written by Thenar. A control is its servo's position, in radians or metres. "
_VISIBLE, _HIDDEN = 2, 3  # geom groups


def write_mjcf(robot: RobotDescription, folder: PathLike, name: str) -> Path:
    """Write ``NAME.xml``, which has its meshes inside it, and return its path."""
    root = ET.fromstring(robot_mjcf(zeroed(robot), "exact", default_physics("exact", "mujoco")))
    root.insert(0, ET.Comment(MARK))
    root.findall("default/geom")[0].set("group", str(_HIDDEN))
    _add_visuals(root, robot)
    _add_position_servos(root, robot)
    if robot.joint_home.any():
        _count_from_zero(root, robot)
    ET.indent(root)
    content = ET.tostring(root, "unicode") + "\n"
    mujoco.MjModel.from_xml_string(content)  # so that nothing is written that would not load
    write_text(path := make_folder(folder) / f"{name}.xml", content)
    return path


def _add_visuals(root: ET.Element, robot: RobotDescription) -> None:
    assets = root.findall("asset")[0]
    for hull in assets:
        del hull.attrib["face"]  # so that drawing and ray casting use the whole hull
    bodies = {body.attrib["name"]: body for body in root.iter("body")}
    for link in robot.assembly.links:
        for number, part in enumerate(link.parts):
            mesh, name = part.solid.mesh(), f"{link.name}/visual/{number}"
            shell = {"vertex": mesh.vertices.round(6), "face": mesh.faces, "inertia": "shell"}
            element(assets, "mesh", name=name, **shell)
            appearance = {"group": _VISIBLE, "rgba": (*part.material.colour, 1)}
            element(
                bodies[link.name],
                "geom",
                type="mesh",
                mesh=name,
                contype=0,
                conaffinity=0,
                **appearance,
            )
    for number, point in enumerate(robot.assembly.landmarks):
        where = {"pos": point.xyz, "size": 0.002, "group": _HIDDEN}
        element(bodies[point.link], "site", name=f"landmark/{number}", **where)
    element(root.findall("worldbody")[0], "light", pos=(1, 0.5, 1.5), dir=(-1, -0.5, -1.2))


def _add_position_servos(root: ET.Element, robot: RobotDescription) -> None:
    """Add position actuators with the servo law's lag and a DC motor's torque-speed line."""
    servos, motors = ServoParameters(robot, NOMINAL), root.findall("actuator")[0]
    joints = {joint.attrib["name"]: joint for joint in root.findall("worldbody//joint")}
    motors.clear()
    for k, actuator in enumerate(robot.actuators):
        effort, speed = servos.effort[k], servos.speed[k]
        joint = joints[motor_joint(actuator)]
        named = {
            "name": actuator.name,
            "joint": motor_joint(actuator),
            "ctrlrange": actuator.limits,
        }
        if actuator.stiffness:
            element(motors, "motor", gear=actuator.stiffness, **named)
            continue
        joint.set("damping", text(float(joint.get("damping", 0)) + effort / speed))
        limit, gain = np.array([-effort, effort]), effort / speed / SERVO_LAG
        if servos.motors and servos.modelled[k]:
            gain = servos.motors.duty_per_error[k] * servos.motors.drive[k]
            joint.set(
                "frictionloss", text(float(joint.get("frictionloss", 0)) + servos.motors.dry[k])
            )
        element(motors, "position", kp=gain, forcerange=limit, **named)
    for line in root.findall("tendon/fixed"):
        line.set("range", text((-100, -robot.tendon.pretension)))


def _count_from_zero(root: ET.Element, robot: RobotDescription) -> None:
    """Undo `zeroed`, so that joint positions are measured as in the robot's description."""
    homes = dict(zip(robot.joint_names, robot.joint_home, strict=True))
    homes |= dict(zip(map(motor_joint, robot.actuators), robot.home, strict=True))
    for joint in root.findall("worldbody//joint"):
        if home := homes[joint.attrib["name"]]:
            for key in ("ref", "springref", *["range"] * ("range" in joint.attrib)):
                joint.set(key, text(np.array(joint.get(key, "0").split(), float) + home))
    for motor, actuator in zip(root.findall("actuator")[0], robot.actuators, strict=True):
        motor.set("ctrlrange", text(actuator.limits))
        if actuator.stiffness:
            sprung = root.findall("worldbody//joint")
            next(j for j in sprung if j.get("name") == motor.get("joint")).set("springref", "0")
