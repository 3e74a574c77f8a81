"""The inertia matrix seen by a robot's motors, from which `BatchServos` computes torques."""

from copy import copy
from functools import lru_cache

import mujoco
import numpy as np

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription
from thenar.sim.mujoco.scene_model import scene_model
from thenar.sim.mujoco.servos import feedforward_gain
from thenar.sim.physics import Physics
from thenar.sim.randomization_sample import RandomizationSample

_MIN_MASS = 1e-3


def motor_inertia(robot: RobotDescription, fidelity: str, physics: Physics, mass: float) -> Array:
    """The matrix (actuators, actuators) at home, with loops closed and link masses × `mass`."""
    rotors, links = _at_home(robot, fidelity, physics)
    return np.asarray(rotors + feedforward_gain(physics.time_step) * mass * links)


@lru_cache(maxsize=32)
def _at_home(robot: RobotDescription, fidelity: str, physics: Physics) -> tuple[Array, Array]:
    scene, inertias = scene_model(robot, fidelity, physics, ()), []
    model, off = copy(scene.model), mujoco.mjtDisableBit
    model.opt.disableflags |= off.mjDSBL_CONTACT | off.mjDSBL_LIMIT | off.mjDSBL_FRICTIONLOSS
    data, motors = mujoco.MjData(model), model.actuator_trnid[:, 0]
    for mass in (_MIN_MASS, 1 + _MIN_MASS):
        for name, values in scene.parameters(RandomizationSample(mass=mass), ()).items():
            getattr(model, name)[:] = values
        accelerations = []
        for data.ctrl in np.eye(model.nu + 1, model.nu):
            mujoco.mj_forward(model, data)
            accelerations.append(data.qacc[motors])
        inertias.append(np.linalg.inv(np.array(accelerations[:-1]) - accelerations[-1]))
    return inertias[0], inertias[1] - inertias[0]
