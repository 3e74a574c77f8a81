"""One world, in a PyBullet client of its own."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.chain import tree_of
from thenar.robots.description import RobotDescription
from thenar.sim.engine import GRIP_STRENGTH, Contact
from thenar.sim.physics import Physics
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Client
from thenar.sim.pybullet.fast.model import reduced
from thenar.sim.pybullet.fast.servos import FastServos
from thenar.sim.pybullet.objects import History, Objects
from thenar.sim.pybullet.rotors import Rotors
from thenar.sim.pybullet.servos import Servos
from thenar.sim.randomization_sample import NOMINAL, RandomizationSample


class SavedWorld(NamedTuple):
    bodies: bytes
    history: History
    servos: Any
    grips: dict[str, tuple[Array, Array]]
    brakes: dict[str, float]


class BulletWorld:
    servos: Servos | FastServos

    def __init__(self, description: RobotDescription, fidelity: str, physics: Physics) -> None:
        self._description = description
        self._fast = fidelity == "fast" and not description.assembly.linkages
        self.client = Client(physics)
        self._build(NOMINAL)

    def _build(self, sample: RandomizationSample) -> None:
        """Rebuild the world in an empty client.

        Only this makes a used world behave exactly like a fresh one. PyBullet frees shapes only
        when cleared, and the order of its contacts depends on every body that it has loaded.
        """
        self.client.clear()
        robot, urdf, _ = reduced(self._description) if self._fast else (self._description, None, 0)
        self.articulation = Articulation(self.client, robot, sample, urdf)
        self.objects = Objects(self.client)
        self._rotors = Rotors(self.client, self.articulation)
        self._make_servos(sample)
        self._constraints: dict[str, int] = {}
        self._grips: dict[str, tuple[Array, Array]] = {}
        self._brakes: dict[str, float] = {}
        self._link_names = {number: name for name, number in self.articulation.links.items()}
        self._home = self.client.saveState()

    def _make_servos(self, sample: RandomizationSample) -> None:
        self._sample = sample
        parts = self.client, self.articulation, self._rotors, self._description, sample
        self.servos = FastServos(*parts, self.objects.any_moving) if self._fast else Servos(*parts)

    def reset(self, sample: RandomizationSample, physics: Physics) -> None:
        if physics != self.client.physics or self.objects.history:
            self.client.physics = physics
            self._build(sample)
            return
        if rebuilt := sample is not self._sample:
            self.articulation.apply_sample(sample)
        self.client.restoreState(self._home)
        if rebuilt:
            self._make_servos(sample)
        self.servos.reset()

    def remove(self, name: str) -> None:
        self.hold(name, None)
        self._brakes.pop(name, None)
        self.objects.remove(name)

    def frames(self, links: Sequence[str]) -> tuple[Array, Array]:
        if self.articulation.links.keys() >= set(links):
            return self.articulation.frames(links)
        # The reduced model omits a parallel mechanism's links, so use forward kinematics.
        robot = self._description
        moving = [link.joint.kind != "fixed" for link in robot.assembly.links if link.joint]
        angles, rows = np.zeros(len(moving)), [robot.link_columns[link] for link in links]
        angles[moving] = self.servos.read().joints
        positions, rotations = tree_of(robot.assembly.links).frames(angles)
        return positions[rows], rotations[rows]

    def contacts(self, name: str | None) -> list[Contact]:
        body = self.objects.bodies[name] if name else self.articulation.body
        return [
            Contact(
                first=self._name(point[1], point[3]),
                second=self._name(point[2], point[4]),
                position=np.array(point[5]),
                normal=np.array(point[7]),
                force=point[9],
                friction=self._friction(point[1], point[3]) * self._friction(point[2], point[4]),
                depth=-point[8],
            )
            for point in self.client.getContactPoints(body)
            if point[9] > 0
        ]

    def contact_forces(self, name: str) -> list[tuple[str, float]]:
        """The (`second`, `force`) of each of an object's `contacts`, in a tenth of the time."""
        points = self.client.getContactPoints(self.objects.bodies[name])
        return [(self._name(point[2], point[4]), point[9]) for point in points if point[9] > 0]

    def hold(self, name: str, pose: tuple[Array, Array] | None) -> None:
        client, body, nowhere = self.client, self.objects.bodies[name], (0, 0, 0)
        if pose is None:
            if self._grips.pop(name, None):
                client.removeConstraint(self._constraints.pop(name))
            return
        if name not in self._constraints:
            self._constraints[name] = client.createConstraint(
                body, -1, -1, -1, client.JOINT_FIXED, nowhere, nowhere, nowhere
            )
        client.changeConstraint(self._constraints[name], *pose, maxForce=GRIP_STRENGTH)
        self._grips[name] = pose

    def brake(self, name: str, torque: float) -> None:
        client = self.client
        client.setJointMotorControl2(
            *self.objects.hinge(name), client.VELOCITY_CONTROL, force=torque
        )
        self._brakes[name] = torque

    def save(self) -> SavedWorld:
        history, servos = tuple(self.objects.history), deepcopy(self.servos.state)
        return SavedWorld(
            self.client.save(), history, servos, dict(self._grips), dict(self._brakes)
        )

    def load(self, saved: SavedWorld, sample: RandomizationSample) -> None:
        if (saved.history, sample) != (tuple(self.objects.history), self._sample):
            self._build(sample)
            self.objects.replay(saved.history)
        for name in dict.fromkeys([*self._grips, *saved.grips]):
            self.hold(name, saved.grips.get(name))
        for name, torque in saved.brakes.items():
            self.brake(name, torque)
        self.client.load(saved.bodies)
        self.servos.state = deepcopy(saved.servos)

    def _name(self, body: int, link: int) -> str:
        if body == self.articulation.body:
            return self._link_names[link]
        return next(name for name, number in self.objects.bodies.items() if number == body)

    def _friction(self, body: int, link: int) -> float:
        return float(self.client.getDynamicsInfo(body, link)[1])
