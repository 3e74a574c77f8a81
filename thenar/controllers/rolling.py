"""Moving and turning a ball that is held in three fingertips."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, finite, unit, unit_quaternion
from thenar.core.checks import flag, instance, not_negative, wrong
from thenar.core.errors import InvalidValueError
from thenar.kinematics import grasp_map
from thenar.robots import RobotDescription, load_robot
from thenar.robots.builtin.three_finger import BALL_RADIUS, ThreeFingerModel

MAX_MOVE, MAX_TURN = 0.0003, float(np.radians(0.5))
"""In one frame."""
CONE_SHARE = 0.7
"""Of the friction cone that planned forces may use."""
JOINT_MARGIN = float(np.radians(2.0))
SLIDING_COST = 10.0
"""Of a newton across a contact, against one along its normal."""
MAX_TRIM = np.array([0.003] * 3 + [0.12] * 3)
_BEYOND_ANY_HAND = 10.0  # metres


@dataclass(frozen=True, eq=False)
class Hold:
    """The hand and the ball, as the model has them. Contacts are by digit."""

    angles: Array
    position: Array
    turn: Rotation
    on_tips: Array
    """In each tip's own frame."""
    points: Array
    inward: Array


class RollingController:
    """Steps a model of the grip towards a target pose of the ball, and squeezes along that model.

    Each tip's material at its contact moves with the ball's, and the contacts are then found
    afresh on the superellipsoids. The model stops where a joint would pass its limit or a force
    leave its cone. The target is shifted by how far the measured ball is from the model's.

    Args:
        description: The ``three-finger`` robot, with the ball between its tips at home.
        mass, friction: The ball's, in kilograms, and its coefficient.
        squeeze: Newtons at each contact.
        gain: The part of the error that is corrected in each frame.
        rolling: If false, each contact is taken to stay put, like a spherical joint.
    """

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
        self.hold, self._trim = self.start, np.zeros(6)
        self._forces = self.forces(self.start)[0]
        self._command = self.command()
        self._sides = np.sign(self._command)

    def step(
        self, target: tuple[ArrayLike, ArrayLike], measured: tuple[ArrayLike, ArrayLike]
    ) -> Array:
        """The next frame's actuator positions. Each pose is a position and a quaternion."""
        (goal, goal_turn), (position, turn) = _pose("target", target), _pose("measured", measured)
        # The trim tends to the gap between the real ball and the model's.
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
        """The model's joint angles, plus the stretch of the cables that gives its forces."""
        jacobians = self._model.jacobians(self.hold.angles, self.hold.points)
        torques = (self._forces[:, None] @ jacobians)[:, 0]
        return np.ravel(self.hold.angles - self._model.home + torques / self._stiffness)

    def can_reach(self, position: Array, turn: Rotation) -> bool:
        """Whether a straight path from the start keeps within the joints' limits and the cones."""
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
        frames_now = self._model.tip_frames(angles)
        points = np.array(
            [at + axes @ p for (at, axes), p in zip(frames_now, hold.on_tips, strict=True)]
        )
        return Hold(angles, *pose, hold.on_tips, points, turned.apply(hold.inward))

    def forces(self, hold: Hold) -> tuple[Array, float]:
        """The forces (digit, 3) that carry the ball, and the most of a cone that one of them uses.

        They are the nearest to a pure squeeze, where force across a contact costs the most.
        """
        along = hold.inward[:, :, None] * hold.inward[:, None, :]
        give = np.einsum(
            "kij,kl->kilj", along + (np.eye(3) - along) / SLIDING_COST, np.eye(3)
        ).reshape(9, 9)
        grasp, pure = grasp_map(-hold.inward), self._squeeze * hold.inward.ravel()
        mend = give @ grasp.T @ np.linalg.solve(grasp @ give @ grasp.T, self._weight - grasp @ pure)
        forces = (pure + mend).reshape(3, 3)
        pressing = (forces * hold.inward).sum(axis=-1)
        sliding = np.linalg.norm(forces - pressing[:, None] * hold.inward, axis=-1)
        return forces, float((sliding / np.maximum(self._friction * pressing, 1e-9)).max())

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
        raise wrong(name, pose, "a pair: a position (3,) and a quaternion (4,)") from None
    turn = unit_quaternion(f"{name}'s quaternion", quaternion)
    return finite(f"{name}'s position", position, 3), Rotation.from_quat(turn)
