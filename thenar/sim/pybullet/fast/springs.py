"""Implicit integration of tendons, cables, return springs, damping and dry friction.

The laws are those of `Tendons` and `Cables`, but the steps are too long to take explicitly. So the
joints' motion is predicted, and each torque is the one that will hold at the end of the step.
External torques, such as gravity and contacts, are estimated from the last steps.

Arrays span all joints of the reduced robot, and are zero at those that a servo drives rigidly.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thenar.core.arrays import Array, Mask, clip
from thenar.robots.description import RobotDescription
from thenar.sim.physics import Physics
from thenar.sim.pybullet.articulation import JointStates
from thenar.sim.servo_law import ServoParameters
from thenar.sim.transmissions import CABLE_LAG, TENDON_LAG, return_springs

FILTER_GAIN = 0.8
"""Low-pass gain of the external torque estimate. Below 1, to damp impacts."""
_GEAR_DAMPING = 100.0  # relative to the largest inertia per step


@dataclass
class SpringState:
    """The state after the last engine step."""

    seconds: float
    momentum: Array
    torques: Array
    friction: Array
    external: Array
    """The estimated external torques: those that the springs do not explain."""
    stops: Array | None = None
    """The limit at which each joint is held: −1, 1, or 0 for neither. None if no joint is held."""


class Springs:
    """The elastic elements of `full`, acting on its reduced form `robot` in steps of `seconds`."""

    def __init__(
        self,
        full: RobotDescription,
        robot: RobotDescription,
        servos: ServoParameters,
        inertia: Array,
        seconds: float,
    ) -> None:
        elastic = np.array([a.elastic for a in full.actuators])
        self._weights = weights = robot.transmission[elastic[full.hand_slice]]
        self.joints: Mask = robot.spread[elastic[full.hand_slice]].any(axis=0)
        self._half_damping = np.array([joint.damping for joint in robot.joints]) * self.joints / 2
        self._friction = np.outer([-1, 1], [joint.friction for joint in robot.joints]) * self.joints
        self._springs, self._preloads = return_springs(robot)
        stall = servos.max_tension[elastic]
        stiffness, lag = np.array([a.stiffness for a in full.actuators])[elastic], CABLE_LAG
        self._tensions, self._pretension = (-stall, stall), 0 * stall
        if tendons := not stiffness.any():
            stiffness, lag = stiffness + full.tendon.stiffness_nm_per_rad, TENDON_LAG
            self._tensions = 0 * stall, stall
            self._pretension = full.tendon.pretension - servos.slack[elastic]
        self._stretches = -np.inf if tendons else -stall / stiffness, stall / stiffness
        # As in the exact model, only a tendon drives its joints into their stops.
        limits = np.array([joint.limits or (0, 0) for joint in robot.joints]).T
        self._limits = np.where(self._springs > 0, limits, [[-np.inf], [np.inf]])

        self._seconds, self._inertia = seconds, inertia * self.joints[:, None]
        self._drag = np.diag(self._half_damping) + self._gearing(robot)
        resistance = self._inertia * self.joints / seconds + self._drag + np.diag(~self.joints)
        self._mobility = np.linalg.inv(resistance) * self.joints
        self._own_mobility = self._mobility.diagonal() + ~self.joints
        self._braking = 0.5 / self._own_mobility  # with more, neighbouring joints chatter
        # The exact model winds its servos before each step, which shortens the lag. Match that.
        self._winding = (seconds - Physics().time_step) * weights
        self._unwinding = (self._winding + lag * weights) @ self._mobility
        self._tension_gain = np.linalg.inv(np.diag(1 / stiffness) + self._unwinding @ weights.T)

    def _gearing(self, robot: RobotDescription) -> Array:
        """Model gears as stiff dampers, so that the engine's gear constraints have little to do."""
        slips = np.zeros((len(robot.assembly.gears), len(self.joints)))
        for slip, gear in zip(slips, robot.assembly.gears, strict=True):
            slip[robot.joint_names.index(gear.follower)] = 1
            slip[robot.joint_names.index(gear.leader)] = -gear.ratio
        return np.asarray(_GEAR_DAMPING * self._inertia.max() / self._seconds * slips.T @ slips)

    def at_rest(self, weight: Array) -> SpringState:
        external = weight * self.joints
        return SpringState(1.0, 0 * external, -external, clip(-external, *self._friction), external)

    def pull(
        self,
        state: SpringState,
        motor_positions: Array,
        joints: JointStates,
        driven: Array,
        wind: Callable[[Array, Array], Array] | None = None,
    ) -> Array:
        """Set `state.torques` and `state.stops` for a step in which rigid joints move at `driven`.

        Returns `motor_positions`, limited where a servo stalls. If `wind` is given, the servos
        first move by `wind(tensions, stiffness)`, where the tensions are those with the servos held
        still.
        """
        angles, rates, motors = joints
        momentum = self._inertia.dot(rates)
        stopping = 0.0 if state.stops is None else motors * abs(state.stops)
        residual = (momentum - state.momentum) / state.seconds - state.torques - stopping
        state.external = state.external + FILTER_GAIN * (residual - state.external)
        passive = self._springs * angles + self._preloads + self._half_damping * rates
        net = (momentum - self._inertia.dot(driven)) / self._seconds + state.external - passive
        wound = self._weights.dot(angles) - self._pretension
        if wind:
            stretch = motor_positions - wound - self._unwinding.dot(net + stopping + state.friction)
            moves = wind(self._tension_gain.dot(stretch), self._tension_gain.diagonal())
            motor_positions = motor_positions + moves
        loads, next_rates = self._predict(state, motor_positions - wound, net + stopping)

        unstopped = next_rates - stopping * self._own_mobility
        room = (self._limits - angles) / self._seconds
        beyond = unstopped - clip(unstopped, room[0], room[1])
        if (stopped := np.count_nonzero(beyond)) or state.stops is not None:
            loads, next_rates = self._predict(
                state, motor_positions - wound, net - beyond / self._own_mobility
            )
            state.stops = np.sign(beyond) if stopped else None
        state.torques = loads - passive - self._drag.dot(next_rates)
        state.momentum, state.seconds = momentum, self._seconds
        wound += self._winding.dot(next_rates)
        return np.asarray(wound + clip(motor_positions - wound, *self._stretches))

    def _predict(self, state: SpringState, stretch: Array, net: Array) -> tuple[Array, Array]:
        """The torques of tendons and friction, and the joints' rates after the step."""
        tensions = self._tension_gain.dot(stretch - self._unwinding.dot(net + state.friction))
        loads = clip(tensions, *self._tensions).dot(self._weights)
        net = net + loads
        sliding = self._mobility.dot(net + state.friction)
        state.friction = friction = clip(state.friction - self._braking * sliding, *self._friction)
        return loads + friction, self._mobility.dot(net + friction)
