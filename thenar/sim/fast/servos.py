"""The servos of a reduced robot. Each is moved as it would move, and the joints follow."""

import os
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from thenar.core.arrays import Array, clip
from thenar.kinematics.one_pose import Legs
from thenar.robots.actions import drives_of
from thenar.robots.description import FRAME, RobotDescription
from thenar.robots.wrist import SERVO_ROTOR_INERTIA
from thenar.sim.engine import Engine, Physics
from thenar.sim.fast.inertia import inertia_and_weight
from thenar.sim.fast.springs import Springs, SpringState
from thenar.sim.mechanism import JointStates, Mechanism
from thenar.sim.servos import SERVO_LAG, Hearing, Reading
from thenar.sim.variation import Variation

SHAFT_LOADS = (float(os.environ.get("A", 4e-4)), float(os.environ.get("A", 5e-3)))
"""kg·m² that a wrist's shaft carries, without and with a hand. Fitted to the exact model."""

STOP_STRENGTH = 5.0  # N·m, more than any servo here can load a stop with

_EXACT = Physics()
_GAIN = _EXACT.time_step / SERVO_LAG


@dataclass
class FastState:
    goals: Array
    """(age, actuator), newest first, for as far back as latency reaches."""
    shaft_paces: list[float]
    """Radians in each exact step."""
    turns: Array
    """How far the joints were driven in each of the last frame's steps."""
    springs: SpringState | None
    joints: JointStates
    legs: list[Legs]
    reading: Reading


class FastServos:
    """`Servos`, for a `Mechanism` that is the reduced form of `description`."""

    def __init__(
        self,
        engine: Engine,
        mechanism: Mechanism,
        description: RobotDescription,
        variation: Variation,
    ) -> None:
        self._engine, self._mechanism, robot = engine, mechanism, mechanism.description
        actuators, names = description.actuators, robot.joint_names
        self._hearing, self._hand = Hearing(description, variation), description.hand_slice
        self._shares = self._hearing.blends(Physics(substeps=1))[0]
        self._strides = variation.servo_speed * np.array([a.speed for a in actuators]) * FRAME
        self._efforts = variation.servo_strength * np.array([a.effort for a in actuators])
        self._wrist, self._platform = description.wrist_slice, description.platform_slice
        if wrist := description.dimensions.wrist:
            inertia = SERVO_ROTOR_INERTIA * wrist.gearing**2 + SHAFT_LOADS[description.has_hand]
            spurts = self._efforts / inertia * _EXACT.time_step**2
            limits = np.column_stack([self._strides / _EXACT.substeps, spurts])
            self._shafts = limits[self._wrist].tolist()
        self._drives = [
            (part, np.array([names.index(name) for name in drive.task_names]), drive.legs)
            for part, drive in drives_of(description)[::-1]
        ]
        self._arm = sum(len(columns) for _, columns, _ in self._drives)
        self._elastic = np.flatnonzero([actuator.elastic for actuator in actuators])
        self._direct = np.zeros((len(names), len(actuators)))
        for column, actuator in enumerate(actuators[self._hand]):
            if not actuator.elastic:
                self._direct[names.index(actuator.moves[0].joint), column] = 1
        mass_matrix, self._weight = inertia_and_weight(engine, mechanism)
        self._springs, step = None, engine.physics.time_step
        self._inertias = mass_matrix.diagonal() / step**2
        if len(self._elastic):
            self._springs = Springs(description, robot, mass_matrix, variation, step)
            low, high = np.array([joint.limits or (0, 0) for joint in robot.joints]).T
            self._middles, self._halves = (high + low) / 2, (high - low) / 2
            self._rigid = ~self._springs.joints / step
        self._gains = [1.0] * len(names)
        self.reset()

    def reset(self) -> None:
        still, joints = np.zeros(len(self._efforts)), np.zeros(len(self._gains))
        legs = [legs.at([0.0] * len(columns)) for _, columns, legs in self._drives]
        whole = np.zeros(sum(len(each.joints) for each in legs) + len(joints) - self._arm)
        self.state = FastState(
            0 * self._shares,
            [0.0, 0.0, 0.0],
            joints,
            self._springs.at_rest(self._weight) if self._springs else None,
            JointStates(joints, joints, joints),
            legs,
            Reading(still, whole, whole, np.zeros(3), np.zeros(6)),
        )

    def read(self) -> Reading:
        return Reading(*[part.copy() for part in self.state.reading])

    def run_frame(self, command: Array) -> None:
        state, engine, mechanism = self.state, self._engine, self._mechanism
        positions, steps = state.reading.actuators, engine.physics.substeps
        moves = self._moves(command, positions)
        turns, forces = self._direct.dot(moves), self._direct.dot(self._efforts)
        for (part, columns, legs), now in zip(self._drives, state.legs, strict=True):
            slopes = np.array(now.slopes)
            turn = dgesv(slopes, moves[part])[2]
            if part == self._wrist:  # which goes far enough in a frame to need a second Newton step
                reached = legs.actuators((state.joints.angles[columns] + turn).tolist())
                turn += dgesv(slopes, moves[part] + now.actuators - reached)[2]
            turns[columns] = turn
            forces[columns] = self._efforts[part].dot(np.abs(slopes))
        horns, targets = positions[self._elastic], state.joints.angles
        winding, turns = moves[self._elastic] / steps, turns / steps
        # `_moves` has already allowed for inertia, so the engine must not charge for it again.
        forces, state.turns = forces + self._inertias * abs(turns - state.turns), turns
        for _ in range(steps):
            aims = targets = targets + turns
            limits = forces
            if self._springs:
                horns, aims, limits = self._pull(horns + winding, targets, forces)
            engine.setJointMotorControlArray(
                mechanism.body,
                mechanism.joints,
                engine.POSITION_CONTROL,
                targetPositions=aims.tolist(),
                forces=limits.tolist(),
                positionGains=self._gains,
            )
            mechanism.step()
            state.joints = mechanism.joint_states()
        self._measure(horns)

    def _moves(self, command: Array, positions: Array) -> Array:
        """How far each servo would get in this frame with nothing in its way."""
        state = self.state
        goals = self._hearing.goals(command, state.goals[0])
        if len(state.goals) == 1:
            state.goals = goals[None]
            moves = self._strides * np.interp((goals - positions) / self._strides, *_RESPONSE)
        else:
            state.goals = np.concatenate([goals[None], state.goals[:-1]])
            each = np.interp((state.goals - positions) / self._strides, *_RESPONSE)
            moves = self._strides * (self._shares * each).sum(axis=0)
        if self._wrist.start < self._wrist.stop:
            heard = (self._shares * state.goals).sum(axis=0) if len(state.goals) > 1 else goals
            moves[self._wrist] = self._turn_shafts((heard - positions)[self._wrist].tolist())
        return np.asarray(moves)

    def _turn_shafts(self, errors: list[float]) -> list[float]:
        """The wrist's servos take time to speed up, so they are followed in the exact steps."""
        moves, paces = [], self.state.shaft_paces
        for index, (error, (most, spurt)) in enumerate(zip(errors, self._shafts, strict=True)):
            moved, pace = 0.0, paces[index]
            for _ in range(_EXACT.substeps):
                wanted = _GAIN * (error - moved)
                change = (most if wanted > most else -most if wanted < -most else wanted) - pace
                pace += spurt if change > spurt else -spurt if change < -spurt else change
                moved += pace
            paces[index] = pace
            moves.append(moved)
        return moves

    def _pull(self, horns: Array, targets: Array, forces: Array) -> tuple[Array, Array, Array]:
        """Apply the springs' torques. Returns `horns`, and what the engine's motors are to do."""
        state, engine, mechanism = self.state, self._engine, self._mechanism
        assert self._springs and state.springs
        driven = (targets - state.joints.angles) * self._rigid
        horns = self._springs.pull(state.springs, horns, state.joints, driven)
        sides = state.springs.sides
        engine.setJointMotorControlArray(
            mechanism.body,
            mechanism.joints,
            engine.TORQUE_CONTROL,
            forces=state.springs.torques.tolist(),
        )
        if np.count_nonzero(sides):  # the engine's own limits act only once they are passed
            targets = np.where(sides, self._middles + sides * self._halves, targets)
            forces = np.where(sides, STOP_STRENGTH, forces)
        return horns, targets, forces

    def _measure(self, horns: Array) -> None:
        state, before = self.state, self.state.reading
        actuators, poses, joints = state.joints.angles.dot(self._direct), {}, []
        actuators[self._elastic] = horns
        for index, (part, columns, legs) in enumerate(self._drives):
            poses[len(columns)] = pose = state.joints.angles[columns]
            state.legs[index] = found = legs.at(pose.tolist())
            actuators[part] = found.actuators
            joints += found.joints
        whole = np.concatenate([joints, state.joints.angles[self._arm :]])
        state.reading = Reading(
            actuators,
            whole,
            (whole - before.joints) / FRAME,
            poses.get(3, before.wrist_rpy),
            poses.get(6, before.platform_pose),
        )


def _response() -> tuple[Array, Array]:
    """A servo's error, and the part of it that one frame removes, both in frames at top speed."""
    errors = np.linspace(-2, 2, 21)
    left, most = errors.copy(), 1 / _EXACT.substeps
    for _ in range(_EXACT.substeps):
        left -= clip(_GAIN * left, -most, most)
    return errors, errors - left


_RESPONSE = _response()
