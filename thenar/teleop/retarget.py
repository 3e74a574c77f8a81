"""Retargeting: finds the robot pose that looks most like a human hand's 21 landmarks."""

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, finite
from thenar.core.checks import flag
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots import load_robot
from thenar.robots.catalog import RobotLike
from thenar.robots.hand_jacobians import HandJacobians, HandKinematics
from thenar.robots.hand_model import GAP, HandModel
from thenar.teleop.key_poses import key_poses_of
from thenar.teleop.landmarks import as_landmarks, has_palm, in_palm_frame, infer_side
from thenar.teleop.retarget_goal import CostBuilder, QuadraticCost, ramp

# Weights are in metres of landmark error per radian, or per metre of overlap.
HOME_WEIGHT = 0.012
"""A weak pull to home. It fixes what landmarks leave free, such as a curled finger's abduction."""
KEY_WEIGHT = 0.25
"""The weight of the pull towards a known handshape's key pose."""
KEY_PULL_ERRORS = (0.004, 0.007)
"""The RMS landmark errors, in metres, over which that pull ramps up.

A shape that the hand can copy exactly needs no clearer form.
"""
FREE_DAMPINGS = (0.03, 0.015)
"""The damping of the first steps, which ignore collisions so that digits can pass each other."""
COLLISION_STEPS = ((0.025, 5.0), (0.02, 14.0), (0.02, 30.0))
"""The (damping, overlap weight) of each later step.

The schedule is fixed, so that a small change in the input gives a small change in the pose.
"""
DEEP, EXTRA_STEPS = 0.002, (45.0, 70.0, 100.0)
"""The overlap in metres that triggers extra steps, and the overlap weights of those steps."""
REPULSION_GAP = 0.002
"""The gap in metres at which two parts start to resist coming closer."""
_CHUNK = 32


class Retargeter:
    """Finds the collision-free robot pose that looks most like a human hand.

    It keeps the features that tell signs apart. Tips that touch still touch, fingers that cross or
    spread still do, and the thumb stays beside, across or under the fingers. The result does not
    depend on the camera's orientation, the units, the size of the hand, or any other frame.

    Args:
        robot: The name, file or description of a robot that has a hand.
        signs: Whether a shape near one of ASL's letters or digits is pulled towards the pose in
            which the robot shows it most clearly. Only the built-in hands have such poses.

    Attributes:
        model: The kinematic and collision model of the robot's right hand.
        key_poses: The poses that `signs` pulls towards, or None if there are none.
    """

    def __init__(self, robot: RobotLike = "parloma", *, signs: bool = True) -> None:
        # Actions mean the same on both hands, so the right hand's model serves for both.
        self.model = model = HandModel(right := load_robot(robot, side="right"))
        self.key_poses = key_poses_of(right) if flag("signs", signs) else None
        self._goal, self._jacobians = (
            CostBuilder(model, built_in=not right.imported),
            HandJacobians(model),
        )
        self._start = model.anatomy.opened
        self._closing = model.shares * (model.anatomy.closed - self._start)
        self._floor = np.minimum(model.gaps(model.home), GAP)
        free = model.moves.any(axis=0) | (right.imported is None)  # an imported wrist stays at home
        self._low, self._high = (np.where(free, end, model.home) for end in (model.low, model.high))
        self._eye = np.eye(len(model.names))

    def __call__(self, landmarks: ArrayLike, side: str | None = None) -> Array:
        """Retarget one hand, or a batch of them.

        Args:
            landmarks: MediaPipe's points, shape (..., 21, 3), with the same unit on all axes.
            side: The hand that they show, "right" or "left". By default it is inferred.

        Returns:
            The hand's actuator positions in radians, shape (..., hand actuators).

        Raises:
            ThenarError: If the landmarks are not finite, or do not span a palm.
        """
        points = finite("landmarks", landmarks, 21, 3, batch=True)
        hands = _as_right_hands(points.reshape(-1, 21, 3), side)
        poses = [self._fit(hands[at : at + _CHUNK]) for at in range(0, len(hands), _CHUNK)]
        return np.concatenate(poses).reshape(*points.shape[:-2], -1)

    def shapes(self, landmarks: Array, side: str | None = None) -> Array:
        """Normalise landmarks to a right hand of the robot's size, for comparison with its own.

        Args:
            landmarks: MediaPipe's points, shape (frames, 21, 3), with the same unit on all axes.
            side: The hand that they show, "right" or "left". By default it is inferred.

        Returns:
            Positions in metres from the wrist point, along the axes of the robot's palm link, shape
            (frames, 21, 3).
        """
        hands = _as_right_hands(as_landmarks(landmarks), side)
        return np.asarray(self._goal.palm_length * hands @ self._goal.axes.T)

    def _fit(self, hands: Array) -> Array:
        """Solve by damped Gauss–Newton, starting with each digit bent as far as the person's."""
        goal, rest, stiffness = self._goal(hands), self.model.home, np.array(HOME_WEIGHT**2)
        poses = self._start + goal.closure @ self._closing
        for damping in FREE_DAMPINGS:
            poses = self._step(poses, goal, rest, stiffness, damping, 0.0)
        if self.key_poses:
            key, known = self.key_poses(hands)
            points = self.model.landmarks(poses)
            misses = (points - points[:, :1]) @ self._goal.axes - self._goal.palm_length * hands
            known = (
                known
                * ramp(np.sqrt((misses * misses).sum(axis=(1, 2)) / 21), *KEY_PULL_ERRORS)[:, None]
            )
            pull = np.square(KEY_WEIGHT * known)
            poses, stiffness = poses + known * (key - poses), stiffness + pull
            rest = rest + pull / stiffness * (key - rest)
        for damping, overlap_weight in COLLISION_STEPS:
            poses = self._step(poses, goal, rest, stiffness, damping, overlap_weight)
        for overlap_weight in (*EXTRA_STEPS, 0.0):
            if not (deep := (self.model.gaps(poses) < self._floor - DEEP).any(axis=1)).any():
                break
            if overlap_weight:
                poses[deep] = self._step(poses, goal, rest, stiffness, 0.03, overlap_weight)[deep]
            else:
                poses[deep] = [self._opened(pose) for pose in poses[deep]]
        return np.asarray(poses)

    def _opened(self, pose: Array) -> Array:
        """Move colliding digits back towards home until they are clear. This is the last resort."""
        model = self.model
        tangled = model.actuators_between(model.gaps(pose) < self._floor - DEEP)
        shares = np.linspace(0, 1, 12)[:, None]
        tried = pose + np.vstack([shares * tangled, shares[1:] + 0 * pose]) * (model.home - pose)
        return np.asarray(tried[(model.gaps(tried) >= self._floor - DEEP).all(axis=1).argmax()])

    def _step(
        self,
        poses: Array,
        goal: QuadraticCost,
        rest: Array,
        stiffness: Array,
        damping: float,
        overlap_weight: float,
    ) -> Array:
        """Take one damped step, pulled towards `rest` with the weight `stiffness`."""
        at = self._jacobians.place(poses)
        normal, gradient = self._normal_equations(at, goal)
        if overlap_weight:
            gaps, rows = self._jacobians.gaps(at)
            spare = gaps - self._floor
            weighted = (
                rows.swapaxes(1, 2)
                * np.square(overlap_weight * ramp(spare, REPULSION_GAP, 0))[:, None]
            )
            normal += weighted @ rows
            gradient += (weighted @ np.minimum(spare, 0)[..., None])[..., 0]
        gradient += stiffness * (poses - rest)
        # Damp an actuator more as it nears the limit that it is being pushed towards.
        room = np.abs(poses - np.where(gradient > 0, self._low, self._high))
        weight = damping**2 + stiffness + np.abs(gradient) / (room + 1e-6) / 4
        step = np.linalg.solve(normal + weight[..., None] * self._eye, gradient[..., None])[..., 0]
        return np.asarray(np.minimum(np.maximum(poses - step, self._low), self._high))

    def _normal_equations(self, at: HandKinematics, goal: QuadraticCost) -> tuple[Array, Array]:
        """The normal matrix (frames, actuators, actuators) and the gradient of `goal`'s cost."""
        count, axes = len(at.points), self._goal.axes
        points, jacobian = at.points @ axes, axes.T @ self._jacobians.point_jacobian(at)
        by_axis = jacobian.swapaxes(1, 2)
        columns = by_axis.reshape(count, 78, -1).swapaxes(1, 2)
        forces = goal.form @ points.swapaxes(1, 2)[..., None] - goal.pull
        between = points[:, 22:] - points[:, 21:22]
        lengths = np.sqrt((between * between).sum(axis=-1)) + 1e-9
        outward = (between * (goal.pad_weights / lengths)[..., None])[:, :, None]
        pads = (outward @ (jacobian[:, 22:] - jacobian[:, 21:22]))[:, :, 0]
        normal = columns @ (goal.form @ by_axis).reshape(count, 78, -1) + pads.swapaxes(1, 2) @ pads
        gradient = (columns @ forces.reshape(count, 78, 1))[..., 0]
        misses = goal.pad_weights * (lengths - goal.lengths)
        return normal, gradient + (misses[:, None] @ pads)[:, 0]


def _as_right_hands(landmarks: Array, side: str | None) -> Array:
    """Convert landmarks (frames, 21, 3) to right hands in the palm's frame, in palm lengths."""
    if not len(landmarks) or not has_palm(landmarks).all():
        raise InvalidValueError("landmarks 0, 5, 9, 13 and 17 do not span a palm")
    side = infer_side(landmarks) if side is None else side
    require_choice("side", side, ("right", "left"))
    return np.asarray(in_palm_frame(landmarks) * (1 if side == "right" else -1, 1, 1))
