"""Simulates elastic cables by applying a torque to each joint in each engine step."""

from itertools import compress

import numpy as np

from thenar.core.arrays import Array, clip
from thenar.robots.description import RobotDescription
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Client
from thenar.sim.servo_law import ServoParameters
from thenar.sim.transmissions import CABLE_LAG


class Cables:
    """A robot's cables, with the same interface as `Tendons`."""

    def __init__(
        self,
        client: Client,
        articulation: Articulation,
        description: RobotDescription,
        servos: ServoParameters,
    ) -> None:
        elastic = np.array([actuator.stiffness > 0 for actuator in description.actuators])
        actuators = list(compress(description.actuators, elastic))
        self._client, self._body = client, articulation.body
        self._joints = [articulation.driven[actuator.name] for actuator in actuators]
        self._stiffness = np.array([actuator.stiffness for actuator in actuators])
        self._stall_stretch = servos.max_tension[elastic] / self._stiffness

    def reinforce_stops(self, motor_positions: Array) -> None:
        """Do nothing: commands stay within the joints' travel, so no limit is loaded."""

    def pull(self, motor_positions: Array) -> Array:
        """Apply one step's torques. Returns `motor_positions`, limited where a servo stalls."""
        states = self._client.getJointStates(self._body, self._joints)
        angles, rates = np.array([state[:2] for state in states]).T
        motor_positions = clip(
            motor_positions, angles - self._stall_stretch, angles + self._stall_stretch
        )
        torques = self._stiffness * (motor_positions - angles - CABLE_LAG * rates)
        self._client.setJointMotorControlArray(
            self._body, self._joints, self._client.TORQUE_CONTROL, forces=torques.tolist()
        )
        return motor_positions
