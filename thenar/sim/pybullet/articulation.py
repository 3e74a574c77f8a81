"""A robot's URDF in the engine, with its loops closed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array, Vector
from thenar.robots.description import ORIGIN, Link, Point, RobotDescription
from thenar.robots.formats.urdf import urdf_path
from thenar.robots.skin import Skin
from thenar.sim.pybullet.client import Engine
from thenar.sim.randomization_sample import RandomizationSample

LOOP_STRENGTH = 1e4  # N; more than any servo here can load a pin with
_Plan = tuple[list[int], list[tuple[int, Vector | None]]]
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
        engine: Engine,
        description: RobotDescription,
        sample: RandomizationSample,
        urdf: Path | None = None,
    ) -> None:
        self._engine, self.description = engine, description
        self._assembly = assembly = description.assembly
        self.body: int = engine.loadURDF(
            str(urdf or urdf_path(description)),
            useFixedBase=True,
            flags=engine.URDF_USE_INERTIA_FROM_FILE | engine.URDF_USE_SELF_COLLISION,
        )
        infos = [engine.getJointInfo(self.body, i) for i in range(engine.getNumJoints(self.body))]
        self.links = {assembly.links[0].name: -1} | {info[12].decode(): info[0] for info in infos}
        numbers = {info[1].decode(): info[0] for info in infos}
        self.joints = [numbers[name] for name in description.joint_names]
        self.driven = {a.name: numbers[a.moves[0].joint] for a in description.actuators}
        """The first joint that each actuator moves."""
        self._landmarks = self._plan(assembly.landmarks)

        # PyBullet's default is a drag on every link, like moving through syrup.
        engine.changeDynamics(self.body, -1, linearDamping=0, angularDamping=0)
        self._as_written = {
            name: engine.getDynamicsInfo(self.body, number) for name, number in self.links.items()
        }
        for link in assembly.links:
            if not link.collider:  # or the engine pairs its empty shape with every neighbour
                engine.setCollisionFilterGroupMask(self.body, self.links[link.name], 0, 0)
        self.vary(sample)
        self._weightless = {
            self.links[k.name]: k.rotor_mass for k in assembly.links if k.rotor_mass
        }
        for first, second in assembly.overlapping:
            engine.setCollisionFilterPair(
                self.body, self.body, self.links[first], self.links[second], False
            )
        # A motor that holds still with a limited torque is dry friction.
        engine.setJointMotorControlArray(
            self.body,
            self.joints,
            engine.VELOCITY_CONTROL,
            forces=[joint.friction for joint in description.joints],
        )
        self.loops = {loop.name: self._pin(loop.first, loop.second) for loop in assembly.loops}
        for gear in assembly.gears:
            self._mesh(numbers[gear.follower], numbers[gear.leader], gear.ratio)

    def vary(self, sample: RandomizationSample) -> None:
        for link in self._assembly.links:
            self._set_dynamics(link, sample)

    def _set_dynamics(self, link: Link, sample: RandomizationSample) -> None:
        engine, number = self._engine, self.links[link.name]
        # PyBullet multiplies the coefficients of the two sides of a contact.
        friction = link.friction * sample.friction**0.5
        engine.changeDynamics(
            self.body,
            number,
            lateralFriction=friction,
            spinningFriction=friction * link.spinning_friction,
            frictionAnchor=1,
        )
        mass, _, inertia = self._as_written[link.name][:3]
        if link.joint:
            engine.changeDynamics(
                self.body,
                number,
                mass=sample.mass * mass + link.rotor_mass,
                localInertiaDiagonal=[sample.mass * i + link.rotor_inertia for i in inertia],
            )

    def step(self) -> None:
        """One step of the engine, with the rotors' masses relieved of their weight."""
        engine = self._engine
        if self._weightless:
            x, y, z = engine.physics.gravity
            states = engine.getLinkStates(self.body, list(self._weightless))
            for (link, mass), state in zip(self._weightless.items(), states, strict=True):
                lift = -mass * x, -mass * y, -mass * z
                engine.applyExternalForce(self.body, link, lift, state[0], engine.WORLD_FRAME)
        engine.stepSimulation()

    def _pin(self, first: Point, second: Point) -> int:
        pin: int = self._engine.createConstraint(
            self.body,
            self.links[first.link],
            self.body,
            self.links[second.link],
            self._engine.JOINT_POINT2POINT,
            (0, 0, 0),
            self._from_centre_of_mass(first),
            self._from_centre_of_mass(second),
        )
        self._engine.changeConstraint(pin, maxForce=LOOP_STRENGTH)
        return pin

    def _mesh(self, follower: int, leader: int, ratio: float) -> None:
        engine, body, nowhere = self._engine, self.body, (0, 0, 0)
        gear = engine.createConstraint(
            body, follower, body, leader, engine.JOINT_GEAR, (0, 1, 0), nowhere, nowhere
        )
        # Without `erp` a gear matches only speeds, and the angles drift apart.
        engine.changeConstraint(gear, gearRatio=-ratio, erp=1.0, maxForce=LOOP_STRENGTH)

    def _from_centre_of_mass(self, point: Point) -> list[float]:
        """Constraints take their anchors in the link's principal axes."""
        centre, axes = self._engine.getDynamicsInfo(self.body, self.links[point.link])[3:5]
        return list(Rotation.from_quat(axes).inv().apply(np.subtract(point.xyz, centre)))

    def joint_states(self) -> JointStates:
        angles, rates, _, motors = zip(
            *self._engine.getJointStates(self.body, self.joints), strict=True
        )
        return JointStates(np.array(angles), np.array(rates), np.array(motors))

    def frames(self, links: Sequence[str]) -> tuple[Array, Array]:
        """The positions (n, 3) and rotations (n, 3, 3) of links, in the world."""
        states = self._states([self.links[link] for link in links])
        matrices = [self._engine.getMatrixFromQuaternion(state[5]) for state in states]
        return np.array([state[4] for state in states]), np.array(matrices).reshape(-1, 3, 3)

    def _states(self, numbers: list[int]) -> Sequence[Any]:
        """The engine's, in which a link's position and quaternion are items 4 and 5."""
        if -1 not in numbers:
            return self._engine.getLinkStates(self.body, numbers, 0, 1) if numbers else ()
        moving = iter(self._states([number for number in numbers if number >= 0]))
        return [next(moving) if number >= 0 else _ROOT for number in numbers]

    def points(self, points: Sequence[Point]) -> Array:
        """Where points fixed in links are now, as (n, 3)."""
        return self._place(*self._plan(points))

    def landmarks(self) -> Array:
        return self._place(*self._landmarks)

    def _plan(self, points: Sequence[Point]) -> _Plan:
        links = list(dict.fromkeys(point.link for point in points))
        spots = [(links.index(p.link), None if p.xyz == ORIGIN else p.xyz) for p in points]
        return [self.links[link] for link in links], spots

    def _place(self, links: list[int], spots: list[tuple[int, Vector | None]]) -> Array:
        flat: list[float] = []
        states = self._states(links)
        for index, offset in spots:
            state = states[index]
            flat += _carried(offset, state[4], state[5]) if offset else state[4]
        return np.array(flat).reshape(-1, 3)

    def touch(self, skin: Skin) -> Array:
        """Newtons on each taxel. Where the hand touches itself, both sides feel it."""
        forces, skinned = np.zeros(len(skin)), {self.links[name]: name for name in skin.links}
        pushes = [
            (skinned[point[3 + side]], point[5 + side], point[9])
            for point in self._engine.getContactPoints(self.body)
            for side in (0, 1)
            if point[9] > 0 and point[1 + side] == self.body and point[3 + side] in skinned
        ]
        if pushes:
            frames = self.frames([push[0] for push in pushes])
            for (link, position, force), origin, axes in zip(pushes, *frames, strict=True):
                taxels, shares = skin.spread(link, (position - origin) @ axes)
                forces[taxels] += force * shares
        return forces

    def loop_gaps(self) -> dict[str, float]:
        """Metres between the two sides of each loop."""
        loops = self._assembly.loops
        ends = self.points([point for loop in loops for point in (loop.first, loop.second)])
        gaps = np.linalg.norm(ends[::2] - ends[1::2], axis=-1)
        return {loop.name: float(gap) for loop, gap in zip(loops, gaps, strict=True)}


def _carried(point: Vector, position: Vector, quaternion: Sequence[float]) -> Vector:
    """A link's point in the world. Written out, as this runs for each fingertip in each frame."""
    (a, b, c), (px, py, pz), (x, y, z, w) = point, position, quaternion
    i, j, k = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return (
        px + a + w * i + y * k - z * j,
        py + b + w * j + z * i - x * k,
        pz + c + w * k + x * j - y * i,
    )
