"""How far each servo gets in one frame with nothing in its way, as the exact model has it."""

from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array, clip
from thenar.robots.builtin.wrist import ELBOW_INERTIA, SERVO_ROTOR_INERTIA
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.sim.pybullet.client import Physics
from thenar.sim.pybullet.servos import SERVO_LAG, CommandModel
from thenar.sim.randomization_sample import RandomizationSample

HAND_INERTIA = 5e-3
"""kg·m² of a hand, as a wrist's shaft feels it. Fitted to the exact model."""

_EXACT = Physics()
_GAIN = _EXACT.time_step / SERVO_LAG


@dataclass
class ActuatorState:
    goals: Array
    """(age, actuator), newest first, for as far back as latency reaches."""
    paces: list[float]
    """Of the wrist's shafts, in radians for each exact step."""


class ActuatorDynamics:
    def __init__(self, description: RobotDescription, sample: RandomizationSample) -> None:
        actuators, self._wrist = description.actuators, description.wrist_slice
        self._command_model = CommandModel(description, sample)
        self._shares = self._command_model.blends(Physics(substeps=1))[0]
        self._strides = sample.servo_speed * np.array([a.speed for a in actuators]) * CONTROL_DT
        efforts = sample.servo_strength * np.array([a.effort for a in actuators])
        rotors = SERVO_ROTOR_INERTIA * np.array([a.gearing for a in actuators]) ** 2
        inertias = rotors + ELBOW_INERTIA + HAND_INERTIA * description.has_hand
        limits = self._strides / _EXACT.substeps, efforts / inertias * _EXACT.time_step**2
        self._shafts = np.column_stack(limits)[self._wrist].tolist()

    def at_rest(self) -> ActuatorState:
        return ActuatorState(0 * self._shares, [0.0] * len(self._shafts))

    def __call__(self, state: ActuatorState, command: Array, positions: Array) -> Array:
        goals = self._command_model.goals(command, state.goals[0])
        if len(state.goals) == 1:
            state.goals, errors = goals[None], goals - positions
            moves = self._strides * np.interp(errors / self._strides, *_RESPONSE)
        else:
            state.goals = np.concatenate([goals[None], state.goals[:-1]])
            each = state.goals - positions
            errors = (self._shares * each).sum(axis=0)
            moves = self._shares * np.interp(each / self._strides, *_RESPONSE)
            moves = self._strides * moves.sum(axis=0)
        if self._shafts:
            moves[self._wrist] = self._turn_shafts(state.paces, errors[self._wrist].tolist())
        return np.asarray(moves)

    def _turn_shafts(self, paces: list[float], errors: list[float]) -> list[float]:
        """The wrist's servos take over a frame to speed up, so each of their steps is taken."""
        moves = []
        for index, (most, max_acceleration) in enumerate(self._shafts):
            error, moved, pace = errors[index], 0.0, paces[index]
            for _ in range(_EXACT.substeps):
                wanted = _GAIN * (error - moved)
                change = (most if wanted > most else -most if wanted < -most else wanted) - pace
                pace += (
                    max_acceleration
                    if change > max_acceleration
                    else -max_acceleration
                    if change < -max_acceleration
                    else change
                )
                moved += pace
            paces[index] = pace
            moves.append(moved)
        return moves


def _response() -> tuple[Array, Array]:
    """A servo's error, and the part of it that one frame removes, both in frames at top speed."""
    errors = np.linspace(-2, 2, 21)
    left, most = errors.copy(), 1 / _EXACT.substeps
    for _ in range(_EXACT.substeps):
        left -= clip(_GAIN * left, -most, most)
    return errors, errors - left


_RESPONSE = _response()
