"""Moving and turning a ball that is held in three fingertips."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, finite, unit, unit_quaternion
from thenar.core.checks import argument_error, flag, instance, not_negative
from thenar.core.errors import InvalidValueError
from thenar.kinematics import grasp_map
from thenar.robots import RobotDescription, load_robot
from thenar.robots.builtin.three_finger import BALL_RADIUS, ThreeFingerModel

MAX_MOVE, MAX_TURN = 0.0003, float(np.radians(0.5))
"""Largest motion of the ball in one control step, in metres and radians."""
CONE_SHARE = 0.7
"""Fraction of the friction cone that planned forces may use."""
JOINT_MARGIN = float(np.radians(2.0))
SLIDING_COST = 10.0
"""Cost of tangential force at a contact, relative to normal force."""
MAX_TRIM = np.array([0.003] * 3 + [0.12] * 3)
_BEYOND_ANY_HAND = 10.0  # metres


@dataclass(frozen=True, eq=False)
class Hold:
    """State of the controller's model of the hand and the ball. Arrays have a row per digit.

    Attributes:
        angles: Joint angles in radians, shape (3, 3).
        position: The ball's centre in metres, shape (3,).
        turn: The ball's orientation.
        on_tips: Contact points in each tip's own frame, in metres, shape (3, 3).
        points: The same points in the world's frame, shape (3, 3).
        inward: Unit contact normals, pointing into the ball, shape (3, 3).
    """

    angles: Array
    position: Array
    turn: Rotation
    on_tips: Array
    points: Array
    inward: Array


class RollingController:
    """Moves and turns a ball by rolling it between three fingertips.

    It steps a kinematic model of the grip towards the target pose. Each tip's contact point moves
    with the ball's surface, and the contacts are then recomputed on the superellipsoid tips. The
    model stops before a joint reaches its limit or a force leaves its friction cone. Feedback
    shifts the target by the filtered offset between the measured ball and the model's.

    Args:
        description: The ``three-finger`` robot, with the ball between its tips at home.
        mass: The ball's mass in kilograms.
        friction: Friction coefficient at the contacts.
        squeeze: Normal force at each contact, in newtons.
        gain: Fraction of the error that is corrected in each control step.
        rolling: If false, each contact is modelled as a fixed spherical joint.

    Attributes:
        start: The model's state at home, with the ball's `position` and the joint `angles`.
        hold: The model's current state.
    """

    hold: Hold

    def __init__(
        self,
        description: RobotDescription,
        mass: float = 0.02,
        friction: float = 0.8,
        *,
        squeeze: float = 2.0,
        gain: float = 0.06,
        rolling: bool = True,
    ) -> None:
        description = load_robot(description)
        tripod = description.dimensions.tripod
        if not tripod or tripod.model != "human":
            raise InvalidValueError(
                f"rolling needs the three-finger robot, not {description.name!r}"
            )
        mass, friction = not_negative("mass", mass, "kilograms"), not_negative("friction", friction)
        squeeze, gain = not_negative("squeeze", squeeze, "newtons"), not_negative("gain", gain)
        rolling = flag("rolling", rolling)
        self._model, self._stiffness = ThreeFingerModel(tripod), tripod.stiffness_nm_per_rad
        self._play = description.dimensions.servo.dead_band / 2
        self._weight = np.array([0, 0, 9.81 * mass, 0, 0, 0])
        self._friction, self._squeeze, self._gain, self._rolling = friction, squeeze, gain, rolling
        self.start = self._touching(self._model.home, self._model.ball, Rotation.identity(), None)
        gaps = np.linalg.norm(self.start.points - self.start.position, axis=-1) - BALL_RADIUS
        if np.abs(gaps).max() > 3e-4:
            raise InvalidValueError(
                "with these dimensions the three tips cannot all reach the ball"
            )
        self.reset()

    def reset(self) -> None:
        """Returns the model to `start` and clears the feedback."""
        self.hold, self._trim = self.start, np.zeros(6)
        self._forces = self.forces(self.start)[0]
        self._command = self.command()
        self._sides = np.sign(self._command)

    def step(
        self, target: tuple[ArrayLike, ArrayLike], measured: tuple[ArrayLike, ArrayLike]
    ) -> Array:
        """Advances the controller by one 20 ms control step.

        Args:
            target: The ball's target position in metres, shape (3,), and its quaternion as x, y, z,
                w, shape (4,).
            measured: The ball's measured pose, in the same units and shapes.

        Returns:
            Actuator positions from home in radians, shape (9,).
        """
        (goal, goal_turn), (position, turn) = _pose("target", target), _pose("measured", measured)
        # The trim is a low-pass estimate of the offset between the real ball and the model's.
        lag = np.concatenate(
            [self.hold.position - position, (self.hold.turn * turn.inv()).as_rotvec()]
        )
        self._trim = (self._trim + self._gain * (lag - self._trim)).clip(-MAX_TRIM, MAX_TRIM)
        aim = goal + self._trim[:3], Rotation.from_rotvec(self._trim[3:]) * goal_turn
        ahead = self.towards(self.hold, *aim)
        forces, cone = self.forces(ahead)
        if self._allowed(ahead, cone):
            self.hold, self._forces = ahead, forces
        command, before = self.command(), self._command
        # A servo trails its command by half the dead band, on the side that it came from.
        self._sides = np.where(
            np.abs(command - before) > 1e-5, np.sign(command - before), self._sides
        )
        self._command = command
        return np.asarray(command + self._play * self._sides)

    def command(self) -> Array:
        """Computes the actuator positions that hold the model's current grip.

        Returns:
            The model's joint angles from home, plus the cable stretch that produces its contact
            forces, in radians, shape (9,).
        """
        jacobians = self._model.jacobians(self.hold.angles, self.hold.points)
        torques = (self._forces[:, None] @ jacobians)[:, 0]
        return np.ravel(self.hold.angles - self._model.home + torques / self._stiffness)

    def can_reach(self, position: Array, turn: Rotation) -> bool:
        """Tests whether the ball can be rolled straight from `start` to a pose.

        Args:
            position: The ball's centre in metres, shape (3,).
            turn: The ball's rotation from its start.

        Returns:
            True if the whole path stays within the joint limits and the friction cones.
        """
        hold, position = self.start, finite("position", position, 3)
        instance("turn", turn, Rotation, "a scipy.spatial.transform.Rotation")
        if np.abs(position).max() > _BEYOND_ANY_HAND:
            return False
        while (
            np.linalg.norm(hold.position - position) > 1e-9
            or (hold.turn * turn.inv()).magnitude() > 1e-9
        ):
            hold = self.towards(hold, position, turn, frames=5)
            if not self._allowed(hold, self.forces(hold)[1]):
                return False
        return True

    def towards(self, hold: Hold, position: Array, turn: Rotation, frames: int = 1) -> Hold:
        """Moves a model state towards a pose of the ball, at the controller's top speed.

        Args:
            hold: The state to start from, such as `start` or `hold`.
            position: The ball's target centre in metres, shape (3,).
            turn: The ball's target rotation.
            frames: Number of 20 ms control steps of motion to take at once.

        Returns:
            The new state. It is not checked against joint limits or friction cones.
        """
        move, spin = position - hold.position, (turn * hold.turn.inv()).as_rotvec()
        needed = max(np.linalg.norm(move) / MAX_MOVE, np.linalg.norm(spin) / MAX_TURN)
        move, spin = (part * frames / max(needed, frames) for part in (move, spin))
        arms, turned = -BALL_RADIUS * hold.inward, Rotation.from_rotvec(spin)
        wanted = hold.position + move + turned.apply(arms)
        jacobians = self._model.jacobians(hold.angles, hold.points)
        angles = hold.angles + np.linalg.solve(jacobians, (wanted - hold.points)[..., None])[..., 0]
        pose = hold.position + move, turned * hold.turn
        if self._rolling:
            return self._touching(angles, *pose, hold.on_tips)
        tip_frames = self._model.tip_frames(angles)
        points = np.array(
            [at + axes @ p for (at, axes), p in zip(tip_frames, hold.on_tips, strict=True)]
        )
        return Hold(angles, *pose, hold.on_tips, points, turned.apply(hold.inward))

    def forces(self, hold: Hold) -> tuple[Array, float]:
        """Computes the contact forces that carry the ball's weight.

        They are the closest to a pure squeeze, in a norm that penalises tangential force most.

        Args:
            hold: A state of the model.

        Returns:
            Each digit's force on the ball in newtons, shape (3, 3), and the largest fraction of its
            friction cone that any of them uses.
        """
        along = hold.inward[:, :, None] * hold.inward[:, None, :]
        compliance = np.einsum(
            "kij,kl->kilj", along + (np.eye(3) - along) / SLIDING_COST, np.eye(3)
        ).reshape(9, 9)
        grasp, pure = grasp_map(-hold.inward), self._squeeze * hold.inward.ravel()
        correction = (
            compliance
            @ grasp.T
            @ np.linalg.solve(grasp @ compliance @ grasp.T, self._weight - grasp @ pure)
        )
        forces = (pure + correction).reshape(3, 3)
        normal = (forces * hold.inward).sum(axis=-1)
        tangential = np.linalg.norm(forces - normal[:, None] * hold.inward, axis=-1)
        return forces, float((tangential / np.maximum(self._friction * normal, 1e-9)).max())

    def _touching(self, angles: Array, position: Array, turn: Rotation, near: Array | None) -> Hold:
        on_tips, points = np.zeros((2, 3, 3))
        for digit, (at, axes) in enumerate(self._model.tip_frames(angles)):
            start = None if near is None else near[digit]
            on_tips[digit] = self._model.tips[digit].shape.nearest((position - at) @ axes, start)[0]
            points[digit] = at + axes @ on_tips[digit]
        return Hold(angles, position, turn, on_tips, points, unit(position - points))

    def _allowed(self, hold: Hold, cone: float) -> bool:
        low, high = np.moveaxis(self._model.limits, -1, 0)
        clear = np.minimum(hold.angles - low, high - hold.angles).min() > JOINT_MARGIN
        return bool(clear and cone < CONE_SHARE)


def _pose(name: str, pose: tuple[ArrayLike, ArrayLike]) -> tuple[Array, Rotation]:
    try:
        position, quaternion = pose
    except (TypeError, ValueError):
        raise argument_error(name, pose, "a pair: a position (3,) and a quaternion (4,)") from None
    turn = unit_quaternion(f"{name}'s quaternion", quaternion)
    return finite(f"{name}'s position", position, 3), Rotation.from_quat(turn)
