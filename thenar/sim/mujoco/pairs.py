"""Finds the pairs of geoms that can self-collide. Checking only those saves a quarter of a step."""

import xml.etree.ElementTree as ET
from functools import lru_cache

import mujoco
import numpy as np

from thenar.robots.description import RobotDescription
from thenar.sim.mujoco.links import element
from thenar.sim.mujoco.robot_model import robot_mjcf
from thenar.sim.physics import default_physics

POSES, NEAR = 800, 0.01
"""A pair is kept if it comes within `NEAR` metres in any of `POSES` random poses."""
SELF_CONTACT = {"solimp": (0.9, 0.95, 0.0003)}
"""Softer than contact with an object, so that parts pressed together do not jitter."""
PALM_FRICTION = 0.5
"""The highest friction between a digit and the palm. With more, a grazing fingertip jams."""


def touching_pairs(
    model: mujoco.MjModel, poses: int, seed: int, swing: float = np.pi / 2
) -> set[tuple[int, int]]:
    """The pairs of geoms that touch in random poses, sampled with a bias to joint limits.

    A joint without limits turns by up to `swing` radians.
    """
    data, random, pairs = mujoco.MjData(model), np.random.default_rng(seed), set()
    low, high = np.where(model.jnt_limited, model.jnt_range.T, [[-swing], [swing]])
    for pose in low + (high - low) * random.beta(0.5, 0.5, (poses, model.nq)):
        data.qpos = pose
        mujoco.mj_kinematics(model, data)
        mujoco.mj_collision(model, data)
        pairs |= {(min(pair), max(pair)) for pair in data.contact.geom.tolist()}
    return pairs


@lru_cache(maxsize=32)
def self_collision_pairs(robot: RobotDescription, fidelity: str) -> ET.Element:
    """A ``<contact>`` element that lists the robot's self-collision pairs."""
    root = ET.fromstring(robot_mjcf(robot, fidelity, default_physics(fidelity, "mujoco")))
    root.findall("default/geom")[0].set("gap", str(NEAR / 2))
    model = mujoco.MjModel.from_xml_string(ET.tostring(root, "unicode"))
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_MULTICCD
    pairs, palm = ET.Element("contact"), [point.link for point in robot.assembly.landmarks[:1]]
    for ids in sorted(touching_pairs(model, POSES, seed=0)):
        first, second = (model.geom(number) for number in ids)
        sliding, twisting, _ = np.sqrt(first.friction * second.friction)
        condim = max(first.condim[0], second.condim[0])
        if any(model.body(geom.bodyid[0]).name in palm for geom in (first, second)):
            sliding, condim = min(sliding, PALM_FRICTION), 3
        element(
            pairs,
            "pair",
            geom1=first.name,
            geom2=second.name,
            friction=(sliding, sliding, twisting, 0, 0),
            **SELF_CONTACT,
            condim=condim,
        )
    return pairs
