"""Joints that yield against their servos: on elastic cables, or within the servo's own loop.

A position servo against a rigid ball gives either no force or all of it. Through these, the
command's distance past the contact sets the force.
"""

from itertools import compress

import numpy as np

from thenar.core.arrays import Array, clip
from thenar.robots.description import RobotDescription
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Engine
from thenar.sim.pybullet.tendons import stall_torques
from thenar.sim.randomization_sample import RandomizationSample

CABLE_LAG = 0.01
"""Seconds: a cable's damping over its stiffness. Assumed."""


class Cables:
    """`Servos` drives these as it does `Tendons`."""

    def __init__(
        self,
        engine: Engine,
        mechanism: Articulation,
        description: RobotDescription,
        sample: RandomizationSample,
    ) -> None:
        elastic = np.array([actuator.stiffness > 0 for actuator in description.actuators])
        actuators = list(compress(description.actuators, elastic))
        self._engine, self._body = engine, mechanism.body
        self._joints = [mechanism.driven[actuator.name] for actuator in actuators]
        self._stiffness = np.array([actuator.stiffness for actuator in actuators])
        self._stall_stretch = stall_torques(description, sample)[elastic] / self._stiffness

    def brace(self, motor_positions: Array) -> None:
        """Commands stay within the joints' travel, so no stop needs backing up."""

    def pull(self, motor_positions: Array) -> Array:
        """Apply one step's torques. Returns `motor_positions`, held back where a servo stalls."""
        states = self._engine.getJointStates(self._body, self._joints)
        angles, rates = np.array([state[:2] for state in states]).T
        motor_positions = clip(
            motor_positions, angles - self._stall_stretch, angles + self._stall_stretch
        )
        torques = self._stiffness * (motor_positions - angles - CABLE_LAG * rates)
        self._engine.setJointMotorControlArray(
            self._body, self._joints, self._engine.TORQUE_CONTROL, forces=torques.tolist()
        )
        return motor_positions
