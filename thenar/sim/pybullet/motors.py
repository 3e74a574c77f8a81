"""Applies modelled servos' torques to rotors, tendons and cables, at either fidelity."""

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.description import RobotDescription
from thenar.sim.pybullet.articulation import JointStates
from thenar.sim.pybullet.rotors import Rotors
from thenar.sim.servo_law import MotorState, MotorTorques, ServoParameters
from thenar.sim.transmissions import CABLE_LAG, TENDON_LAG


class MotorDrive:
    """Drives the modelled servos of `robot`, which is either `full` or its reduced form.

    The horn of a tendon's or a cable's servo is not an engine joint, so it is integrated here.
    """

    def __init__(
        self,
        rotors: Rotors,
        full: RobotDescription,
        robot: RobotDescription,
        servos: ServoParameters,
    ) -> None:
        assert servos.motors
        self._rotors, self._seconds = rotors, rotors.seconds
        self._rows = present = slice(len(robot.actuators))
        self._motors, self._transmission = servos.motors.only(present), robot.transmission
        self._to_horn = np.where(servos.modelled, 1 / servos.leverage, np.nan)[present]
        self._elastic = elastic = np.flatnonzero([a.elastic for a in robot.actuators])
        self._modelled = servos.modelled[elastic]
        self._inertias = self._motors.stable_inertia(self._seconds)[elastic]
        self._is_tendon = np.array([bool(full.actuators[k].pulleys) for k in elastic], bool)
        self._stiffness = np.array([full.actuators[k].stiffness for k in elastic])
        self._lags, self._pretension = (
            np.where(self._is_tendon, TENDON_LAG, CABLE_LAG),
            0.0 * elastic,
        )
        if self._is_tendon.any():
            tendon = full.tendon
            self._stiffness[self._is_tendon] = tendon.stiffness_nm_per_rad
            self._pretension = self._is_tendon * (tendon.pretension - servos.slack[elastic])

    def begin(self, state: MotorState, goals: Array, joints: JointStates, horns: Array) -> None:
        """Compute one engine step's torques."""
        present, elastic = self._rows, self._elastic
        positions, rates = self._transmission @ joints.angles, self._transmission @ joints.rates
        positions[elastic], rates[elastic] = horns, state.rates[elastic]
        self._torques = torques = self._motors.torques(
            goals[present] - positions, rates, state.powered[present]
        )
        state.torques[present] = torques.motor * self._to_horn

    def turn_joints(self) -> None:
        """Apply the torques of servos that turn joints directly. This sets those joints' motors."""
        if len(rows := self._rotors.rows):
            self._rotors.turn(self._torques.driving[rows], self._torques.friction[rows])

    def tensions(self, joints: JointStates, horns: Array) -> tuple[Array, Array, Array]:
        """The `tensions`, `stiffness` and `slack_below` for `wind`, by the exact model's laws."""
        weights = self._transmission[self._elastic]
        damping = -self._stiffness * self._lags * (weights @ joints.rates)
        stretch = horns - weights @ joints.angles + self._pretension
        return self._stiffness * stretch + damping, self._stiffness, np.maximum(damping, 0)

    def wind(
        self,
        state: MotorState,
        ideal: Array,
        tensions: Array,
        stiffness: Array,
        slack_below: Array | float = 0.0,
    ) -> Array:
        """How far the horns turn in the current step.

        Args:
            state: The motors' state, whose rates are updated.
            ideal: The moves to return for servos without a model.
            tensions: The tensions if the horns did not move.
            stiffness: The tension added per radian of a horn's turn.
            slack_below: The tension below which a tendon is slack.
        """
        elastic, seconds = self._elastic, self._seconds
        torques = MotorTorques(*(each[elastic] for each in self._torques))
        step = state.rates[elastic], self._inertias, seconds
        rates = torques.next_rate(*step, tensions, stiffness * seconds)
        slack = self._is_tendon & (tensions + stiffness * seconds * rates < slack_below)
        if slack.any():
            rates = np.where(slack, torques.next_rate(*step, 0 * tensions), rates)
        state.rates[elastic] = rates
        return np.where(self._modelled, rates * seconds, ideal)
