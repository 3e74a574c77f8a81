"""Tendons and return springs, which PyBullet lacks.

A tendon is an elastic line that can only pull. It is stretched by the difference between its
servo's angle and β* = Σ γ β, and its one tension T gives each joint the torque γ T. So a blocked
phalanx leaves its share of the stroke to the others, with no special case.
"""

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Engine
from thenar.sim.randomization_sample import RandomizationSample

TENDON_LAG = 0.006
"""Seconds: a tendon's damping over its stiffness. Assumed."""
AT_STOP = 0.02
"""Radians from the end of its travel at which a joint is resting on the stop."""
STOP_RESERVE = 0.25
"""N·m that a stop is backed with beyond its tendon's pull, for a finger that is pushed into it."""


def stall_torques(description: RobotDescription, sample: RandomizationSample) -> Array:
    """The most that each actuator delivers, after what a tendon's sheath takes."""
    hand, actuators = description.dimensions.hand, description.actuators
    passed = [hand.tendon.efficiency if hand and a.pulleys else 1.0 for a in actuators]
    return np.asarray(np.array([a.effort for a in actuators]) * sample.servo_strength * passed)


def return_springs(description: RobotDescription) -> Array:
    """Each joint's spring rate, and its preload. They make a free finger bend by its shares."""
    springs = np.zeros((2, len(description.joints)))
    for pulley in (pulley for actuator in description.actuators for pulley in actuator.pulleys):
        assert description.dimensions.hand
        spec = description.dimensions.hand.tendon
        column = description.joint_names.index(pulley.joint)
        rate = spec.spring_nm_per_rad * pulley.weight / pulley.share
        springs[:, column] = rate, spec.preload_nm * pulley.weight
    return springs


class Tendons:
    """All of one hand's tendons. Torques and angles are in terms of β*."""

    def __init__(
        self,
        engine: Engine,
        mechanism: Articulation,
        description: RobotDescription,
        sample: RandomizationSample,
    ) -> None:
        assert description.dimensions.hand
        spec = description.dimensions.hand.tendon
        tendons = [actuator for actuator in description.actuators if actuator.pulleys]
        pulleys = [pulley for tendon in tendons for pulley in tendon.pulleys]
        columns = [description.joint_names.index(pulley.joint) for pulley in pulleys]
        rows = [description.actuators.index(tendon) for tendon in tendons]
        self._engine, self._body = engine, mechanism.body
        self._joints = [mechanism.joints[column] for column in columns]
        self._weights = description.transmission[np.ix_(rows, columns)]
        self._stiffness = spec.stiffness_nm_per_rad
        slack = np.broadcast_to(sample.tendon_slack, len(description.actuators))[rows]
        self._stall_stretch = stall_torques(description, sample)[rows] / self._stiffness
        self._springs, self._preloads = return_springs(description)[:, columns]
        self._pretension = spec.preload_nm / self._stiffness - slack
        joints = [description.joints[column] for column in columns]
        limits = np.array([joint.limits for joint in joints])
        self._low, self._high = limits[:, 0], limits[:, 1]
        self._friction = np.array([joint.friction for joint in joints])
        self._bias = self._preloads

    def tensions(self, motor_positions: Array, angles: Array) -> Array:
        """At rest, for the servos at `motor_positions` and the pulleys' joints at `angles`."""
        stretch = motor_positions - self._weights @ angles + self._pretension
        return np.asarray(self._stiffness * np.maximum(stretch, 0.0))

    def brace(self, motor_positions: Array) -> None:
        """Once a frame, back up the stop of each joint that rests on one.

        PyBullet drops a limit for any step that starts a hair inside it, and a loaded joint then
        kicks. A motor that holds with ±F, plus a torque F away from the stop, is a one-sided
        limit that is always there.
        """
        states = self._engine.getJointStates(self._body, self._joints)
        angles = np.array([state[0] for state in states])
        side = 1.0 * (angles > self._high - AT_STOP) - (angles < self._low + AT_STOP)
        reserve = side * (
            STOP_RESERVE + self.tensions(motor_positions, angles) @ (self._weights > 0) / 2
        )
        self._bias = self._preloads + reserve
        self._engine.setJointMotorControlArray(
            self._body,
            self._joints,
            self._engine.POSITION_CONTROL,
            targetPositions=np.where(side > 0, self._high, self._low).tolist(),
            forces=(self._friction + np.abs(reserve)).tolist(),
            positionGains=(0.1 * np.abs(side)).tolist(),
        )

    def pull(self, motor_positions: Array) -> Array:
        """Apply one step's torques. Returns `motor_positions`, held back where a servo stalls."""
        states = self._engine.getJointStates(self._body, self._joints)
        angles, rates = np.array([state[:2] for state in states]).T
        wound = self._weights @ angles - self._pretension
        motor_positions = np.asarray(np.minimum(motor_positions, wound + self._stall_stretch))
        stretch = motor_positions - wound - TENDON_LAG * (self._weights @ rates)
        tensions = self._stiffness * np.maximum(stretch, 0.0) * (motor_positions > wound)
        torques = tensions @ self._weights - self._springs * angles - self._bias
        self._engine.setJointMotorControlArray(
            self._body, self._joints, self._engine.TORQUE_CONTROL, forces=torques.tolist()
        )
        return motor_positions
