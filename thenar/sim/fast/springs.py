"""Tendons, cables, return springs, damping and dry friction, in steps too long to take explicitly.

The laws are those of `Tendons` and `Cables`. Each torque is the one that will hold at the end of
the step, for which the joints' motion is predicted. Whatever else pushed on them in the last step,
such as gravity or a contact, is expected to push again.
"""

import os
from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array, Mask, clip
from thenar.robots.description import RobotDescription
from thenar.sim.cables import CABLE_LAG
from thenar.sim.engine import Physics
from thenar.sim.mechanism import JointStates
from thenar.sim.tendons import TENDON_LAG, stall_torques
from thenar.sim.variation import Variation

HEED = float(os.environ.get("H", 0.8))
"""The weight of the last step in what is expected to push next. An impact does not repeat."""
_GEARED = 100.0  # a gear's resistance, over the largest inertia


@dataclass
class SpringState:
    """Torques, as of the last step."""

    momentum: Array
    """What it would have taken to stop in that step."""
    torques: Array
    friction: Array
    others: Array
    sides: Array
    """Which stop each joint is held at: −1, 1, or 0 for neither."""


class Springs:
    """`joints` marks the reduced robot's that yield. Every array here spans all of its joints."""

    def __init__(
        self,
        full: RobotDescription,
        robot: RobotDescription,
        mass_matrix: Array,
        variation: Variation,
        step: float,
    ) -> None:
        elastic = np.array([actuator.elastic for actuator in full.actuators])
        actuators = [actuator for actuator in full.actuators if actuator.elastic]
        self._weights = robot.transmission[elastic[full.hand_slice]]
        self.joints: Mask = robot.spread[elastic[full.hand_slice]].any(axis=0)
        self._half_damping = np.array([j.damping for j in robot.joints]) * self.joints / 2
        self._friction = np.array([joint.friction for joint in robot.joints]) * self.joints
        self._stall = stall_torques(full, variation)[elastic]
        self._springs, self._preloads = np.zeros((2, len(self.joints)))
        stiffness, lag = np.array([actuator.stiffness for actuator in actuators]), CABLE_LAG
        self._least, self._pretension = -self._stall, np.zeros(len(actuators))
        if full.dimensions.hand and not stiffness.any():
            spec, weights = full.dimensions.hand.tendon, self._weights.sum(axis=0)
            stiffness, lag = stiffness + spec.stiffness_nm_per_rad, TENDON_LAG
            for pulley in (pulley for actuator in actuators for pulley in actuator.pulleys):
                column = robot.joint_names.index(pulley.joint)
                self._springs[column] = spec.spring_nm_per_rad * pulley.weight / pulley.share
            slack = np.broadcast_to(variation.tendon_slack, len(elastic))[elastic]
            self._preloads, self._least = spec.preload_nm * weights, 0 * self._stall
            self._pretension = spec.preload_nm / stiffness - slack
        self._stretches = self._stall / stiffness, np.where(self._least, self._stall / stiffness, 9)

        self._momentum = mass_matrix * self.joints[:, None] / step
        resistance = self._momentum * self.joints + np.diag(self._half_damping + ~self.joints)
        for gear in robot.assembly.gears:
            slip = np.zeros(len(self.joints))
            slip[[robot.joint_names.index(j) for j in (gear.follower, gear.leader)]] = (
                1,
                -gear.ratio,
            )
            resistance += _GEARED * self._momentum.max() * np.outer(slip, slip)
        self._mobility = np.linalg.inv(resistance) * self.joints
        self._coupling = (self._momentum - np.diag(self._momentum.diagonal())) * self.joints
        self._yielding = self._mobility.diagonal() + ~self.joints
        limits = np.array([joint.limits or (0, 0) for joint in robot.joints]).T
        self._limits, self._step = np.where(self.joints, limits, [[-9], [9]]), step
        self._slip = -self._friction
        # The exact model winds its servos before each of its steps, which is that much less lag.
        self._winding = (step - Physics().time_step) * self._weights
        self._unwinding = (step + lag - Physics().time_step) * self._weights @ self._mobility
        self._tautness = np.linalg.inv(np.diag(1 / stiffness) + self._unwinding @ self._weights.T)

    def at_rest(self, weight: Array) -> SpringState:
        none, others = np.zeros(len(weight)), weight * self.joints
        friction = clip(-others, self._slip, self._friction)
        return SpringState(none, -others, friction, others, none)

    def pull(self, state: SpringState, horns: Array, joints: JointStates, driven: Array) -> Array:
        """Set `state.torques` and `state.sides` for a step in which the other joints will move at `driven`.

        Returns `horns`, held back where a servo stalls.
        """
        angles, rates, stops = joints.angles, joints.rates, joints.motors * abs(state.sides)
        momentum = self._momentum.dot(rates)
        state.others += HEED * (momentum - state.momentum - state.torques - stops - state.others)
        passive = self._springs * angles + self._preloads + self._half_damping * rates
        push = momentum - self._momentum.dot(driven) + state.others - passive
        wound = self._weights.dot(angles) - self._pretension
        self._drag = self._coupling.dot(rates) * float(os.environ.get("C", 0.5))
        room = (self._limits - angles) / self._step
        loads, coming = self._predict(state, horns - wound, push + stops)
        unstopped = coming - stops * self._yielding
        held = clip(unstopped, room[0], room[1]) - unstopped
        if np.count_nonzero(held) or np.count_nonzero(stops):
            loads, coming = self._predict(state, horns - wound, push + held / self._yielding)
        state.torques, state.momentum = loads - passive - self._half_damping * coming, momentum
        wound += self._winding.dot(coming)
        state.sides = np.sign(-held)
        return clip(horns, wound - self._stretches[1], wound + self._stretches[0])

    def _predict(self, state: SpringState, stretch: Array, push: Array) -> tuple[Array, Array]:
        """The torques of tendons and friction, and the joints' rates after the step."""
        tensions = self._tautness.dot(stretch - self._unwinding.dot(push + state.friction))
        loads = clip(tensions, self._least, self._stall).dot(self._weights)
        state.friction = clip(self._drag - push - loads, self._slip, self._friction)
        loads += state.friction
        return loads, self._mobility.dot(push + loads)
