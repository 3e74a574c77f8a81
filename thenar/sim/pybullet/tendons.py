"""Simulates tendons and return springs, which PyBullet lacks, as joint torques in each step."""

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Client
from thenar.sim.servo_law import ServoParameters
from thenar.sim.transmissions import TENDON_LAG, return_springs

AT_STOP = 0.02
"""A joint within this many radians of its limit counts as resting on the stop."""
STOP_RESERVE = 0.25
"""N·m that a stop can hold beyond its tendon's pull, for a finger that is pushed into it."""


class Tendons:
    """One hand's tendons. Tensions and servo angles are referred to the tendon angle β*."""

    def __init__(
        self,
        client: Client,
        articulation: Articulation,
        description: RobotDescription,
        servos: ServoParameters,
    ) -> None:
        spec = description.tendon
        tendons = [actuator for actuator in description.actuators if actuator.pulleys]
        pulleys = [pulley for tendon in tendons for pulley in tendon.pulleys]
        columns = [description.joint_names.index(pulley.joint) for pulley in pulleys]
        rows = [description.actuators.index(tendon) for tendon in tendons]
        self._client, self._body = client, articulation.body
        self._joints = [articulation.joints[column] for column in columns]
        self._weights = description.transmission[np.ix_(rows, columns)]
        self._stiffness = spec.stiffness_nm_per_rad
        self._stall_stretch = servos.max_tension[rows] / self._stiffness
        self._springs, self._preloads = return_springs(description)[:, columns]
        self._pretension = spec.pretension - servos.slack[rows]
        joints = [description.joints[column] for column in columns]
        limits = np.array([joint.limits for joint in joints])
        self._low, self._high = limits[:, 0], limits[:, 1]
        self._friction = np.array([joint.friction for joint in joints])
        self._bias = self._preloads

    def tensions(self, motor_positions: Array, angles: Array) -> Array:
        """The static tensions, with the servos at `motor_positions` and the joints at `angles`."""
        stretch = motor_positions - self._weights @ angles + self._pretension
        return np.asarray(self._stiffness * np.maximum(stretch, 0.0))

    def reinforce_stops(self, motor_positions: Array) -> None:
        """Reinforce the limit of each joint that rests on one. Call once per control step.

        PyBullet ignores a limit in any step that starts just inside it, and a loaded joint then
        kicks. A motor that holds with ±F, plus a torque F away from the stop, acts as a one-sided
        limit that is always active.
        """
        states = self._client.getJointStates(self._body, self._joints)
        angles = np.array([state[0] for state in states])
        side = 1.0 * (angles > self._high - AT_STOP) - (angles < self._low + AT_STOP)
        reserve = side * (
            STOP_RESERVE + self.tensions(motor_positions, angles) @ (self._weights != 0) / 2
        )
        self._bias = self._preloads + reserve
        self._client.setJointMotorControlArray(
            self._body,
            self._joints,
            self._client.POSITION_CONTROL,
            targetPositions=np.where(side > 0, self._high, self._low).tolist(),
            forces=(self._friction + np.abs(reserve)).tolist(),
            positionGains=(0.1 * np.abs(side)).tolist(),
        )

    def pull(self, motor_positions: Array) -> Array:
        """Apply one step's torques. Returns `motor_positions`, limited where a servo stalls."""
        states = self._client.getJointStates(self._body, self._joints)
        angles, rates = np.array([state[:2] for state in states]).T
        wound = self._weights @ angles - self._pretension
        motor_positions = np.asarray(np.minimum(motor_positions, wound + self._stall_stretch))
        stretch = motor_positions - wound - TENDON_LAG * (self._weights @ rates)
        tensions = self._stiffness * np.maximum(stretch, 0.0) * (motor_positions > wound)
        torques = tensions @ self._weights - self._springs * angles - self._bias
        self._client.setJointMotorControlArray(
            self._body, self._joints, self._client.TORQUE_CONTROL, forces=torques.tolist()
        )
        return motor_positions
