"""Loads a robot's URDF into PyBullet, and adds its loop and gear constraints."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Vector
from thenar.robots.assembly import ORIGIN, Link, Point
from thenar.robots.description import RobotDescription
from thenar.robots.formats.urdf import urdf_path
from thenar.sim.pybullet.client import Client
from thenar.sim.randomization_sample import RandomizationSample

LOOP_STRENGTH = 1e4  # N; more than any servo here can load a pin with
_PointLookup = tuple[list[int], list[tuple[int, Vector | None]]]
_ROOT = {4: ORIGIN, 5: (0.0, 0.0, 0.0, 1.0)}


class JointStates(NamedTuple):
    angles: Array
    rates: Array
    motors: Array
    """The torque of each joint's engine motor in the last step."""


class Articulation:
    """The links and joints of one robot. Its servos are elsewhere."""

    def __init__(
        self,
        client: Client,
        description: RobotDescription,
        sample: RandomizationSample,
        urdf: Path | None = None,
        *,
        drawn: bool = False,
    ) -> None:
        self._client, self.description = client, description
        self._assembly = assembly = description.assembly
        self.body: int = client.loadURDF(
            str(urdf or urdf_path(description)),
            useFixedBase=True,
            flags=client.URDF_USE_INERTIA_FROM_FILE
            | client.URDF_USE_SELF_COLLISION
            | (0 if drawn else client.URDF_IGNORE_VISUAL_SHAPES),
        )
        infos = [client.getJointInfo(self.body, i) for i in range(client.getNumJoints(self.body))]
        self.links = {assembly.links[0].name: -1} | {info[12].decode(): info[0] for info in infos}
        numbers = {info[1].decode(): info[0] for info in infos}
        self.joints = [numbers[name] for name in description.joint_names]
        self.driven = {a.name: numbers[a.moves[0].joint] for a in description.actuators}
        """The first joint that each actuator moves."""
        self._landmarks = self._lookup(assembly.landmarks)

        # By default PyBullet damps the motion of every link.
        client.changeDynamics(self.body, -1, linearDamping=0, angularDamping=0)
        self._nominal_dynamics = {
            name: client.getDynamicsInfo(self.body, number) for name, number in self.links.items()
        }
        for link in assembly.links:
            if not link.collider:  # or the engine pairs its empty shape with every neighbour
                client.setCollisionFilterGroupMask(self.body, self.links[link.name], 0, 0)
        self.apply_sample(sample)
        self._rotor_masses = {
            self.links[k.name]: k.rotor_mass for k in assembly.links if k.rotor_mass
        }
        for first, second in assembly.overlapping:
            client.setCollisionFilterPair(
                self.body, self.body, self.links[first], self.links[second], False
            )
        # A motor that holds still with a limited torque is dry friction.
        client.setJointMotorControlArray(
            self.body,
            self.joints,
            client.VELOCITY_CONTROL,
            forces=[joint.friction for joint in description.joints],
        )
        self.loops = {loop.name: self._add_pin(loop.first, loop.second) for loop in assembly.loops}
        for gear in assembly.gears:
            self._add_gear(numbers[gear.follower], numbers[gear.leader], gear.ratio)

    def apply_sample(self, sample: RandomizationSample) -> None:
        for link in self._assembly.links:
            self._set_dynamics(link, sample)

    def _set_dynamics(self, link: Link, sample: RandomizationSample) -> None:
        client, number = self._client, self.links[link.name]
        # PyBullet multiplies the coefficients of the two sides of a contact.
        friction = link.friction * sample.friction**0.5
        client.changeDynamics(
            self.body,
            number,
            lateralFriction=friction,
            spinningFriction=friction * link.spinning_friction,
            # An anchored contact lags behind a ball that rolls on the tray, and speeds it up.
            frictionAnchor=link.name != "stewart_top",
        )
        mass, _, inertia = self._nominal_dynamics[link.name][:3]
        if link.joint:
            client.changeDynamics(
                self.body,
                number,
                mass=sample.mass * mass + link.rotor_mass,
                localInertiaDiagonal=[sample.mass * i + link.rotor_inertia for i in inertia],
            )

    def step(self) -> None:
        """Run one engine step, cancelling gravity on the masses that stand in for rotor inertia."""
        client = self._client
        if self._rotor_masses:
            x, y, z = client.physics.gravity
            states = client.getLinkStates(self.body, list(self._rotor_masses))
            for (link, mass), state in zip(self._rotor_masses.items(), states, strict=True):
                lift = -mass * x, -mass * y, -mass * z
                client.applyExternalForce(self.body, link, lift, state[0], client.WORLD_FRAME)
        client.stepSimulation()

    def _add_pin(self, first: Point, second: Point) -> int:
        pin: int = self._client.createConstraint(
            self.body,
            self.links[first.link],
            self.body,
            self.links[second.link],
            self._client.JOINT_POINT2POINT,
            (0, 0, 0),
            self._from_centre_of_mass(first),
            self._from_centre_of_mass(second),
        )
        self._client.changeConstraint(pin, maxForce=LOOP_STRENGTH)
        return pin

    def _add_gear(self, follower: int, leader: int, ratio: float) -> None:
        client, body, nowhere = self._client, self.body, (0, 0, 0)
        gear = client.createConstraint(
            body, follower, body, leader, client.JOINT_GEAR, (0, 1, 0), nowhere, nowhere
        )
        # Without `erp` a gear matches only speeds, and the angles drift apart.
        client.changeConstraint(gear, gearRatio=-ratio, erp=1.0, maxForce=LOOP_STRENGTH)

    def _from_centre_of_mass(self, point: Point) -> list[float]:
        """A point in its link's principal frame, which is how constraints take their anchors."""
        centre, axes = self._client.getDynamicsInfo(self.body, self.links[point.link])[3:5]
        return list(Rotation.from_quat(axes).inv().apply(np.subtract(point.xyz, centre)))

    def joint_states(self) -> JointStates:
        angles, rates, _, motors = zip(
            *self._client.getJointStates(self.body, self.joints), strict=True
        )
        return JointStates(np.array(angles), np.array(rates), np.array(motors))

    def frames(self, links: Sequence[str]) -> tuple[Array, Array]:
        """The positions (n, 3) and rotations (n, 3, 3) of links, in the world."""
        states = self._states([self.links[link] for link in links])
        matrices = [self._client.getMatrixFromQuaternion(state[5]) for state in states]
        return np.array([state[4] for state in states]), np.array(matrices).reshape(-1, 3, 3)

    def _states(self, numbers: list[int]) -> Sequence[Any]:
        """PyBullet's link states, in which items 4 and 5 are the position and the quaternion."""
        if -1 not in numbers:
            return self._client.getLinkStates(self.body, numbers, 0, 1) if numbers else ()
        moving = iter(self._states([number for number in numbers if number >= 0]))
        return [next(moving) if number >= 0 else _ROOT for number in numbers]

    def landmarks(self) -> Array:
        return self._world_points(*self._landmarks)

    def _lookup(self, points: Sequence[Point]) -> _PointLookup:
        links = list(dict.fromkeys(point.link for point in points))
        offsets = [(links.index(p.link), None if p.xyz == ORIGIN else p.xyz) for p in points]
        return [self.links[link] for link in links], offsets

    def _world_points(self, links: list[int], offsets: list[tuple[int, Vector | None]]) -> Array:
        flat: list[float] = []
        states = self._states(links)
        for index, offset in offsets:
            state = states[index]
            flat += _transform_point(offset, state[4], state[5]) if offset else state[4]
        return np.array(flat).reshape(-1, 3)


def _transform_point(point: Vector, position: Vector, quaternion: Sequence[float]) -> Vector:
    """Transform a point from link to world frame. Written out in scalars, for speed."""
    (a, b, c), (px, py, pz), (x, y, z, w) = point, position, quaternion
    i, j, k = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return (
        px + a + w * i + y * k - z * j,
        py + b + w * j + z * i - x * k,
        pz + c + w * k + x * j - y * i,
    )
