"""A robot's description as MJCF: its links, loops, gears, tendons and motors."""

import xml.etree.ElementTree as ET
from functools import lru_cache
from typing import Any

import mujoco
import numpy as np

from thenar.core.arrays import Array
from thenar.robots.assembly import Actuator
from thenar.robots.builtin.hand import default_tip_links
from thenar.robots.description import RobotDescription
from thenar.robots.formats.urdf import urdf_path
from thenar.sim.mujoco.links import add_links, element, text
from thenar.sim.physics import Physics
from thenar.sim.randomization_sample import NOMINAL
from thenar.sim.servo_law import ServoParameters, has_model
from thenar.sim.transmissions import CABLE_LAG, TENDON_LAG, return_springs

RIGID = (0.9999, 0.9999, 0.001)
"""The `solimp` of loops and gears: the hardest that MuJoCo allows."""
STOP = (0.999, 0.999, 0.001)
CONTACT = (0.9, 0.999, 0.0003)
"""Contacts harden over 0.3 mm. An instantly hard contact flickers, and lets light objects slip."""
DRY_FRICTION = (0.99, 0.99, 0.001)
GEAR_FRICTION_LAG = 0.02
"""The time constant of gear friction, in engine steps. A longer one lags when gears reverse."""
SPRING_IMPEDANCE = 0.01
"""The impedance of a constraint used as a spring. It is low so as to add no inertia."""
FRICTION_HARDNESS = 100.0
"""MuJoCo's `impratio`. A grasped object creeps at a speed inversely proportional to it."""
TOLERANCE = 1e-5
"""The solver's convergence tolerance."""


def motor_joint(actuator: Actuator) -> str:
    """The joint that an actuator's motor drives. A tendon's motor has its own pulley joint."""
    return f"{actuator.name}/motor" if actuator.pulleys else actuator.moves[0].joint


def _armatures(robot: RobotDescription, seconds: float) -> Array:
    """The armature to add to each motor, in kg·m² or kg, for engine steps of `seconds`.

    MuJoCo has no actuator that is both stiff and torque-limited, so `BatchServos` computes torques
    between steps. This is stiff enough if full torque takes a whole step to reach top speed. A
    modelled servo gets its rotor's inertia.
    """
    servos = ServoParameters(robot, NOMINAL)
    rotors = {k.joint.name: k.rotor_inertia + k.rotor_mass for k in robot.assembly.links if k.joint}
    existing = [rotors.get(motor_joint(actuator), 0.0) for actuator in robot.actuators]
    needed = servos.effort * seconds / servos.speed
    if servos.motors:
        needed = np.where(servos.modelled, servos.motors.stable_inertia(seconds), needed)
    return np.asarray(np.maximum(needed - existing, 0))


def spring_constraint(stiffness: float, damping: float, inverse_mass: float) -> dict[str, Any]:
    """The `solref` and `solimp` that make a constraint a spring, given MuJoCo's `invweight0`."""
    scale = inverse_mass * (1 - SPRING_IMPEDANCE)
    return {
        "solref": (-stiffness * scale, -damping * scale),
        "solimp": (SPRING_IMPEDANCE, SPRING_IMPEDANCE, 0.001),
    }


@lru_cache(maxsize=32)
def robot_mjcf(robot: RobotDescription, fidelity: str, physics: Physics) -> str:
    """The robot as MJCF text. In `qpos`, its own joints come before its tendons' motors."""
    root, assembly, seconds = _empty_model(robot.name, physics), robot.assembly, physics.time_step
    assets, world, equality, contact = (
        element(root, tag) for tag in ("asset", "worldbody", "equality", "contact")
    )
    capsules = default_tip_links(robot) if fidelity == "fast" else frozenset()
    bodies = add_links(world, assets, assembly.links, urdf_path(robot), capsules=capsules)
    for loop in assembly.loops:
        for end, point in (("first", loop.first), ("second", loop.second)):
            element(bodies[point.link], "site", name=f"{loop.name}/{end}", pos=point.xyz)
        ends = {"site1": f"{loop.name}/first", "site2": f"{loop.name}/second"}
        element(equality, "connect", name=loop.name, **ends)
    for gear in assembly.gears:
        ratio = 0, gear.ratio, 0, 0, 0
        element(equality, "joint", joint1=gear.follower, joint2=gear.leader, polycoef=ratio)
    # MuJoCo lets a link collide with its parent if that is fixed to the floor.
    parents = [(k.joint.parent, k.name) for k in assembly.links if k.joint and k.collider]
    for first, second in dict.fromkeys((*assembly.overlapping, *parents)):
        element(contact, "exclude", body1=first, body2=second)
    _add_drives(root, world, robot, seconds)
    if fidelity == "fast":
        for joint in world.iter("joint"):
            joint.attrib.pop("frictionloss", None)
    _stiffen_tendons(root, robot)
    return ET.tostring(root, "unicode")


def _empty_model(name: str, physics: Physics) -> ET.Element:
    root, seconds = ET.Element("mujoco", model=name), physics.time_step
    element(root, "compiler", angle="radian", inertiafromgeom="false", usethread="false")
    option = element(
        root,
        "option",
        timestep=seconds,
        gravity=physics.gravity,
        iterations=physics.iterations,
        tolerance=TOLERANCE,
        integrator="discrete",  # springs, damping and constraints are solved as one
        cone="elliptic",
        impratio=FRICTION_HARDNESS,
        fricmix="geometric",
    )
    element(option, "flag", refsafe="disable", island="disable")
    default, in_one_step = element(root, "default"), (seconds, 1)
    element(default, "geom", solref=in_one_step, solimp=CONTACT)
    element(default, "pair", solref=in_one_step, solimp=CONTACT)
    element(default, "equality", solref=(seconds / 4, 1), solimp=RIGID)
    stops = {"solreflimit": in_one_step, "solimplimit": STOP}
    element(default, "joint", solreffriction=in_one_step, solimpfriction=DRY_FRICTION, **stops)
    return root


def _add_drives(
    root: ET.Element, world: ET.Element, robot: RobotDescription, seconds: float
) -> None:
    joints = {joint.attrib["name"]: joint for joint in world.iter("joint")}
    for name, (rate, preload) in zip(robot.joint_names, return_springs(robot).T, strict=True):
        if rate:
            joints[name].attrib |= {"stiffness": text(rate), "springref": text(-preload / rate)}
    tendons, motors = element(root, "tendon"), element(root, "actuator")
    for actuator, armature in zip(robot.actuators, _armatures(robot, seconds), strict=True):
        name = motor_joint(actuator)
        if actuator.pulleys:
            pulley = element(world, "body", name=name)
            element(pulley, "inertial", mass=1e-6, pos=(0, 0, 0), diaginertia=(1e-12,) * 3)
            joints[name] = element(pulley, "joint", name=name, armature=armature)
            # The tendon's length is its stretch, so an upper limit of zero can only pull.
            line = element(tendons, "fixed", name=actuator.name, range=(-100, 0))
            element(line, "joint", joint=name, coef=1)
            for each in actuator.pulleys:
                element(line, "joint", joint=each.joint, coef=-each.weight)
        elif actuator.stiffness:  # the cable's spring pulls to zero, and the motor offsets it
            damping = float(joints[name].attrib["damping"]) + CABLE_LAG * actuator.stiffness
            joints[name].attrib |= {"stiffness": text(actuator.stiffness), "damping": text(damping)}
        else:
            joints[name].set("armature", text(float(joints[name].attrib["armature"]) + armature))
        if has_model(actuator) and not actuator.stiffness:
            joints[name].attrib |= {
                "solimpfriction": text(RIGID),
                "solreffriction": text((GEAR_FRICTION_LAG * seconds, 1)),
            }
        element(motors, "motor", name=actuator.name, joint=name)


def _stiffen_tendons(root: ET.Element, robot: RobotDescription) -> None:
    """Set the tendons' stiffness, dividing out the inertia estimate that MuJoCo scales it by."""
    if not (lines := root.findall("tendon/fixed")):
        return

    def set_springs(inverse_masses: Array) -> None:
        stiffness = robot.tendon.stiffness_nm_per_rad
        for line, inverse_mass in zip(lines, inverse_masses, strict=True):
            spring = spring_constraint(stiffness, TENDON_LAG * stiffness, inverse_mass)
            line.attrib |= {f"{key}limit": text(value) for key, value in spring.items()}

    set_springs(np.ones(len(lines)))
    model = mujoco.MjModel.from_xml_string(ET.tostring(root, "unicode"))
    data = mujoco.MjData(model)
    data.qpos[len(robot.joints) :] = 0.01
    mujoco.mj_forward(model, data)
    rows = data.efc_type == mujoco.mjtConstraint.mjCNSTR_LIMIT_TENDON
    trial_stiffness = -(data.efc_D * data.efc_aref)[rows] / data.efc_pos[rows]
    set_springs(robot.tendon.stiffness_nm_per_rad / trial_stiffness)
