"""Kinematics of an unloaded hand: its landmarks, and the distances between its parts."""

from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from thenar.core.arrays import Array, Indices, Mask, cross, unit
from thenar.core.errors import InvalidValueError
from thenar.kinematics.least_squares import solve_batch
from thenar.kinematics.segments import segment_distance
from thenar.kinematics.tree import transform_points
from thenar.robots.anatomy import DIGITS, Anatomy, Digit
from thenar.robots.builtin.anatomy import built_in_anatomy, built_in_digits
from thenar.robots.chain import hand_links
from thenar.robots.description import RobotDescription
from thenar.robots.free_motion import FreeMotion

KNUCKLES = [5, 9, 13, 17]
"""The landmarks at the four fingers' knuckles."""
OVERLAP_WEIGHT, GAP = 400.0, 0.0005
"""For `HandModel.separated`: the cost of overlap in rad/m, and the metres to leave clear."""
NEAR = 0.015
"""Metres. `HandModel.separated` includes the pairs that are within this of their least gap."""


@lru_cache(maxsize=32)
def anatomy_of(robot: RobotDescription) -> Anatomy:
    """Returns the anatomy of a five-fingered or an imported hand, and refuses any other robot."""
    if not robot.has_hand:
        raise InvalidValueError(f"the robot {robot.name!r} has no hand with five digits")
    return robot.imported.anatomy if robot.imported else built_in_anatomy(robot, hand_links(robot))


@lru_cache(maxsize=32)
def digits_of(robot: RobotDescription) -> tuple[Digit, ...]:
    """Returns the robot's digits, thumb first. A robot with no hand has none."""
    return robot.imported.anatomy.digits if robot.imported else built_in_digits(robot)


class HandModel:
    """Forward kinematics and self-collision distances, in the frame of the hand's first link.

    A pose is the positions of the hand's actuators. Arrays by digit always have five rows. A
    missing digit's row repeats its neighbour's, or is zero.
    """

    def __init__(self, description: RobotDescription) -> None:
        self.anatomy = anatomy = anatomy_of(description)
        self._assembly = description.assembly
        self._links = hand_links(description)
        self._index = {link.name: index for index, link in enumerate(self._links)}
        self.motion = motion = FreeMotion(description, self._links)
        self.tree, self.transmission = motion.tree, motion.transmission
        joint_names = [link.joint.name for link in self._links[1:] if link.joint]
        self._joint_selection = np.equal.outer(description.joint_names, joint_names).astype(float)
        self._landmark_links = np.array([self._index[p.link] for p in self._assembly.landmarks])
        self._landmark_offsets = np.array([point.xyz for point in self._assembly.landmarks])

        actuators = description.actuators[description.hand_slice]
        self.names = tuple(actuator.name for actuator in actuators)
        self.low, self.high = motion.low, motion.high
        self.home = description.home[description.hand_slice]
        self.speeds = np.array([actuator.speed for actuator in actuators])
        self.joint_low, self.joint_high = np.array(
            [
                joint.limits or ((0, 0) if joint.kind == "fixed" else (-np.inf, np.inf))
                for link in self._links[1:]
                if (joint := link.joint)
            ]
        ).T
        by_digit = {digit.name: digit.actuators for digit in anatomy.digits}
        self.present = np.array([name in by_digit for name in DIGITS])
        """Which digits the hand has, shape (5,)."""
        self.moves = np.array(
            [[n in by_digit.get(digit, ()) for n in self.names] for digit in DIGITS]
        )
        """Which actuators move each digit relative to the palm, shape (5, actuators)."""
        self.shares = self.moves / np.maximum(self.moves.sum(axis=0), 1)
        """`moves` as fractions: an actuator that moves several digits is split among them."""
        self.bends = anatomy.bends
        self.clearance_radii = np.array([each.radius + each.margin for each in anatomy.capsules])
        """Each capsule's radius plus its margin, in metres."""
        self.closing: Array = self.shares * (anatomy.grip[-1] - anatomy.grip[0])
        """Each digit's actuator travel from an open to a closed grip, shape (5, actuators)."""

    def gripping(self, closure: Array) -> Array:
        """Returns poses along the grip, with the thumb opposed.

        `closure` has shape (..., 5), and runs from 0 (open) to 1 (closed) for each digit.
        """
        keys = self.anatomy.grip
        if len(keys) == 2:
            return np.asarray(keys[0] + closure @ self.closing)
        along = (closure @ self.shares)[..., None, :] * (len(keys) - 1)
        done = (along - np.arange(len(keys) - 1)[:, None]).clip(0, 1)
        return np.asarray(keys[0] + (done * np.diff(keys, axis=0)).sum(axis=-2))

    def joints(self, pose: Array) -> Array:
        """Returns the unloaded joint positions for `pose`, clipped to the joints' limits."""
        return np.asarray(self.motion.joints(pose).clip(self.joint_low, self.joint_high))

    def landmarks(self, pose: Array) -> Array:
        """Returns the landmarks (..., 21, 3), in metres, for poses (..., actuators)."""
        return self.landmarks_at(self.joints(pose))

    def landmarks_at(self, joints: Array) -> Array:
        """Returns the landmarks (..., 21, 3) for positions of `tree`'s joints."""
        return self.tree.points(joints, self._landmark_links, self._landmark_offsets)

    @cached_property
    def tip_radii(self) -> Array:
        """The radius of each fingertip's capsule, in metres, shape (5,)."""
        links, _, radii, _, _ = self.capsules
        return np.array([radii[links == link][0] for link in self._landmark_links[4::4]])

    def points_and_gaps(self, pose: Array) -> tuple[Array, Array]:
        """Returns the 26 points of `points_and_jacobian`, and `gaps`, in one forward pass."""
        frames = self.tree.frames(self.joints(pose))
        return transform_points(frames, *self.tracked[:2]), self._gaps_in(frames, slice(None))

    def points_and_jacobian(self, pose: Array) -> tuple[Array, Array]:
        """Returns 26 points (..., 26, 3) and their Jacobian (..., 26, 3, actuators).

        The points are the 21 landmarks, and then the centres of the five rounded fingertips.
        """
        links, offsets, carries = self.tracked
        frames = self.tree.frames(self.motion.joints(pose))
        points, joint_jacobian = (
            transform_points(frames, links, offsets),
            self.motion.jacobian(pose),
        )
        joint_jacobian = (
            joint_jacobian if joint_jacobian.ndim == 2 else joint_jacobian[..., None, :, :]
        )
        return points, (self.tree.velocities(frames, points) * carries) @ joint_jacobian

    @cached_property
    def tracked(self) -> tuple[Indices, Array, Array]:
        """For each of the 26 points: its link, its offset in that, and the joints that move it."""
        capsule_links, ends, _, _, _ = self.capsules
        tips = self._landmark_links[4::4]
        centres = [ends[capsule_links == link][0, 1] for link in tips]
        links = np.concatenate([self._landmark_links, tips])
        return (
            links,
            np.vstack([self._landmark_offsets, centres]),
            self.tree.ancestor_mask[links, None],
        )

    def collision_spheres(self, pose: Array) -> tuple[Array, Array]:
        """Returns the digits' collision spheres: centres (..., 5, 7, 3) and radii (5, 7)."""
        if spheres := self.anatomy.spheres:
            rows = np.arange(len(spheres)).reshape(-1, 7)[np.cumsum(self.present) - 1].ravel()
            on = np.array([self._index[sphere.link] for sphere in spheres])[rows]
            offsets = np.array([sphere.start for sphere in spheres])[rows]
            centres = self.tree.points(self.joints(pose), on, offsets)
            sizes = np.array([sphere.radius for sphere in spheres])[rows].reshape(5, 7)
            return centres.reshape(*pose.shape[:-1], 5, 7, 3), sizes
        digits = self.landmarks(pose)[..., 1:, :].reshape(*pose.shape[:-1], 5, 4, 3)
        links, _, radii, _, _ = self.capsules
        by_link = dict(zip(links.tolist(), radii.tolist(), strict=True))
        sizes = np.array([by_link[link] for link in self._landmark_links[1:]]).reshape(5, 4)
        bones = np.linalg.norm(np.diff(digits, axis=-2), axis=-1).reshape(-1, 5, 3)[0]
        bone = np.array([0, 0, 1, 1, 2, 2, 2])
        along = np.tile([0.3, 0.7, 0.1, 0.6, 0.1, 0.4, 1.0], (5, 1))
        along[:, -1] -= 0.95 * sizes[:, 2] / bones[:, 2]
        start, end = digits[..., bone, :], digits[..., bone + 1, :]
        return start + along[..., None] * (end - start), sizes[:, bone]

    def palm_spheres(self) -> tuple[Array, Array]:
        """Returns the open palm's collision spheres: centres (n, 3) and radii (n,)."""
        links, offsets, radii, _, _ = self.capsules
        on_palm = np.array([self._links[k].name in self.anatomy.palm_links for k in links])
        samples = np.linspace(offsets[on_palm, 0], offsets[on_palm, 1], 3).reshape(-1, 3)
        centres = self.tree.points(self.joints(self.home), np.tile(links[on_palm], 3), samples)
        centres, first = np.unique(centres.round(5), axis=0, return_index=True)
        return centres, np.tile(radii[on_palm], 3)[first]

    def gaps(self, pose: Array, pairs: Mask | slice = slice(None)) -> Array:
        """Returns the signed distance in metres between each pair of capsules that can collide."""
        return self._gaps_in(self.tree.frames(self.joints(pose)), pairs)

    def gaps_at(self, joints: Array) -> Array:
        """Returns `gaps` for measured positions (..., joints) of all the robot's joints."""
        return self._gaps_in(self.tree.frames(joints @ self._joint_selection), slice(None))

    def _gaps_in(self, frames: tuple[Array, Array], pairs: Mask | slice) -> Array:
        links, offsets, _, first, second = self.capsules
        first, second, radii = first[pairs], second[pairs], self.clearance_radii
        ends = transform_points(frames, np.repeat(links, 2), offsets.reshape(-1, 3))
        start, end = ends[..., ::2, :], ends[..., 1::2, :]
        distance = segment_distance(
            start[..., first, :], end[..., first, :], start[..., second, :], end[..., second, :]
        )
        return np.asarray(distance - radii[first] - radii[second])

    def actuators_between(self, pairs: Mask) -> Mask:
        """Returns a mask of the actuators that change any of the `gaps` that `pairs` selects."""
        links, _, _, first, second = self.capsules
        apart = (
            self.tree.ancestor_mask[links[first[pairs]]]
            != self.tree.ancestor_mask[links[second[pairs]]]
        )
        return np.asarray(apart.any(axis=0) @ (self.motion.jacobian(self.home) != 0))

    def separated(self, pose: Array) -> Array:
        """Returns a pose near `pose` in which no two parts overlap more than they do at home."""
        floor, gaps = np.minimum(self.gaps(self.home), GAP), self.gaps(pose)
        if (gaps >= floor).all():
            return pose
        near = gaps < floor + NEAR * self.anatomy.scale

        def residuals(candidates: Array, pairs: Mask | slice = near) -> Array:
            overlap = OVERLAP_WEIGHT * np.minimum(self.gaps(candidates, pairs) - floor[pairs], 0)
            return np.concatenate([candidates - pose, overlap], axis=-1)

        starts = pose + np.random.default_rng(0).normal(0, 0.2, (8, len(pose)))
        solutions = solve_batch(residuals, starts, self.low, self.high, iterations=20)[0]
        return np.asarray(
            solutions[np.square(residuals(solutions, slice(None))).sum(axis=-1).argmin()]
        )

    @cached_property
    def capsules(self) -> tuple[Indices, Array, Array, Indices, Indices]:
        """Each capsule's link, ends and radius, and two index arrays of pairs that may collide."""
        rows = [(self._index[c.link], (c.start, c.end), c.radius) for c in self.anatomy.capsules]
        links, offsets, radii = (np.array(column) for column in zip(*rows, strict=True))
        joined = {frozenset(pair) for pair in self._assembly.overlapping}
        joined |= {frozenset((k.name, k.joint.parent)) for k in self._links if k.joint}
        names = [self._links[link].name for link in links]
        first, second = np.array(
            [
                (a, b)
                for a, b in combinations(range(len(links)), 2)
                if names[a] != names[b] and frozenset((names[a], names[b])) not in joined
            ]
        ).T
        poses = np.random.default_rng(0).uniform(self.low, self.high, (400, len(self.low)))
        ends = self.tree.points(self.joints(poses), np.repeat(links, 2), offsets.reshape(-1, 3))
        start, end = ends[:, ::2], ends[:, 1::2]
        distance = segment_distance(
            start[:, first], end[:, first], start[:, second], end[:, second]
        )
        gaps = distance - self.clearance_radii[first] - self.clearance_radii[second]
        near = (gaps.min(axis=0) < 0.004) & (np.ptp(gaps, axis=0) > 0.002)
        near[gaps.min(axis=0).argmin()] = True  # keeps at least one pair, so `gaps` has a minimum
        return links, offsets, radii, first[near], second[near]


def palm_frame(landmarks: Array) -> Array:
    """Returns the palm's axes (..., 3, 3), as columns, from any hand's landmarks (..., 21, 3).

    z runs from the heel to the knuckles and y towards the index. x = y × z is out of a right
    hand's palm, and out of the back of a left hand.
    """
    along = unit(landmarks[..., KNUCKLES, :].mean(axis=-2) - landmarks[..., 0, :])
    normal = unit(cross(landmarks[..., 5, :] - landmarks[..., 17, :], along))
    return np.stack([normal, cross(along, normal), along], axis=-1)
