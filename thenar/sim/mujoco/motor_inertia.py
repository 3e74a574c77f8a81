"""What a robot's motors have to move, which `Servos` needs to work their torques out."""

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

_LEAST_MASS = 1e-3


def motor_inertia(robot: RobotDescription, fidelity: str, physics: Physics, mass: float) -> Array:
    """(actuators, actuators), with the loops closed and the links `mass` times as heavy."""
    rotors, links = _at_home(robot, fidelity, physics)
    return np.asarray(rotors + feedforward_gain(physics.time_step) * mass * links)


@lru_cache(maxsize=32)
def _at_home(robot: RobotDescription, fidelity: str, physics: Physics) -> tuple[Array, Array]:
    scene, found = scene_model(robot, fidelity, physics, ()), []
    model, off = copy(scene.model), mujoco.mjtDisableBit
    model.opt.disableflags |= off.mjDSBL_CONTACT | off.mjDSBL_LIMIT | off.mjDSBL_FRICTIONLOSS
    data, motors = mujoco.MjData(model), model.actuator_trnid[:, 0]
    for mass in (_LEAST_MASS, 1 + _LEAST_MASS):
        for name, values in scene.parameters(RandomizationSample(mass=mass), ()).items():
            getattr(model, name)[:] = values
        accelerations = []
        for data.ctrl in np.eye(model.nu + 1, model.nu):
            mujoco.mj_forward(model, data)
            accelerations.append(data.qacc[motors])
        found.append(np.linalg.inv(np.array(accelerations[:-1]) - accelerations[-1]))
    return found[0], found[1] - found[0]
