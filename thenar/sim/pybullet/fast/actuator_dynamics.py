"""Predicts how far each unloaded servo moves in one control step, matching the exact model."""

from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.builtin.wrist import ELBOW_INERTIA
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.sim.servo_law import (
    SERVO_DT,
    MotorState,
    ServoParameters,
    accelerated,
    command_ages,
    free_travel,
    latency_weights,
    servo_move,
)

HAND_INERTIA = 5e-3
"""A hand's inertia referred to a wrist shaft, in kg·m². Fitted to the exact model."""
_UPDATES = round(CONTROL_DT / SERVO_DT)


@dataclass
class ActuatorState:
    goals: Array
    """(age, actuator): recent goals, newest first, as many as the longest latency needs."""
    shaft_speeds: list[float]
    """The speeds of the wrist's shafts, in radians per servo update."""


class ActuatorDynamics:
    def __init__(self, description: RobotDescription, servos: ServoParameters) -> None:
        self._servos, self._wrist = servos, description.wrist_slice
        self._latency_weights = latency_weights(servos.latency, 1, command_ages(servos.latency))[0]
        self._max_moves = servos.speed * CONTROL_DT
        rotors = description.dimensions.servo.inertia_kg_m2 * np.square(
            [a.gearing for a in description.actuators]
        )
        inertias = rotors + ELBOW_INERTIA + HAND_INERTIA * description.has_hand
        limits = servos.speed * SERVO_DT, servos.effort / inertias * SERVO_DT**2
        self._shafts = np.column_stack(limits)[self._wrist].tolist()
        if servos.motors:
            self._motors = servos.motors.only(self._wrist)
            stable = np.maximum(self._motors.stable_inertia(SERVO_DT), rotors[self._wrist])
            self._inertias = stable + (inertias - rotors)[self._wrist]

    def at_rest(self) -> ActuatorState:
        return ActuatorState(0 * self._latency_weights, [0.0] * len(self._shafts))

    def __call__(self, state: ActuatorState, command: Array, positions: Array) -> Array:
        goals = self._servos.goals(command, state.goals[0])
        if len(state.goals) == 1:
            state.goals, errors = goals[None], goals - positions
            moves = free_travel(errors, self._max_moves, CONTROL_DT)
        else:
            state.goals = np.concatenate([goals[None], state.goals[:-1]])
            errors_by_age = state.goals - positions
            errors = (self._latency_weights * errors_by_age).sum(axis=0)
            moves = (
                self._latency_weights * free_travel(errors_by_age, self._max_moves, CONTROL_DT)
            ).sum(axis=0)
        if self._shafts:
            moves[self._wrist] = self._turn_shafts(state.shaft_speeds, errors[self._wrist].tolist())
        return moves

    def delayed_goals(self, state: ActuatorState) -> Array:
        """The goals after latency, which modelled servos track during this control step."""
        return np.asarray((self._latency_weights * state.goals).sum(axis=0))

    def drive_shafts(
        self, state: MotorState, goals: Array, positions: Array, loads: Array
    ) -> tuple[Array, Array]:
        """How far the wrist's modelled motors turn against `loads`, and their holding torques."""
        wrist = self._wrist
        errors, rates, moves = (goals - positions)[wrist], state.rates[wrist], 0 * loads
        for _ in range(_UPDATES):
            torques = self._motors.torques(errors - moves, rates, state.powered[wrist])
            rates = torques.next_rate(rates, self._inertias, SERVO_DT, loads)
            moves = moves + rates * SERVO_DT
        state.rates[wrist] = rates
        state.torques[wrist] = torques.motor / self._servos.leverage[wrist]
        return moves, abs(torques.motor) + torques.friction

    def _turn_shafts(self, shaft_speeds: list[float], errors: list[float]) -> list[float]:
        """Simulate each servo update, since the wrist takes over a control step to reach speed."""
        moves = []
        for index, (max_move, acceleration) in enumerate(self._shafts):
            error, moved, speed = errors[index], 0.0, shaft_speeds[index]
            for _ in range(_UPDATES):
                speed = accelerated(
                    servo_move(error - moved, max_move, SERVO_DT), speed, acceleration
                )
                moved += speed
            shaft_speeds[index] = speed
            moves.append(moved)
        return moves
