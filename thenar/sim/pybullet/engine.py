"""The `Engine` interface in PyBullet, which steps one world after another."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from thenar.core.arrays import Array, Indices, Mask
from thenar.robots.description import RobotDescription
from thenar.sim.engine import Contact, ContactForces, Placement, RobotReadings
from thenar.sim.physics import Physics
from thenar.sim.pybullet.world import BulletWorld
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.readings import loop_gaps, summed_forces


class BulletEngine:
    vectorized = False

    def __init__(
        self, robot: RobotDescription, count: int, fidelity: str, physics: Physics
    ) -> None:
        self.physics, self._robot = physics, robot
        self.worlds = [BulletWorld(robot, fidelity, physics) for _ in range(count)]

    def reset(self, world: int, sample: RandomizationSample) -> None:
        self.worlds[world].reset(sample, self.physics)

    def add(self, world: int, name: str, placement: Placement, velocity: Array) -> None:
        bullet_world = self.worlds[world]
        bullet_world.objects.add(name, placement)
        bullet_world.client.resetBaseVelocity(
            bullet_world.objects.bodies[name], velocity[:3], velocity[3:]
        )

    def remove(self, world: int, name: str) -> None:
        self.worlds[world].remove(name)

    def step(self, commands: Array, worlds: Indices) -> list[int]:
        for row, world in enumerate(worlds.tolist()):
            self.worlds[world].servos.control_step(commands[row])
        return []  # PyBullet does not report divergence. It shows only in the readings.

    def read(self) -> RobotReadings:
        return RobotReadings(*_stacked([world.servos.read() for world in self.worlds]))

    def power(self, world: int, on: Mask) -> None:
        self.worlds[world].servos.state.motors.powered[:] = on

    def servo_torques(self, world: int) -> Array:
        return self.worlds[world].servos.state.motors.torques.copy()

    def link_frames(self, links: Sequence[str]) -> tuple[Array, Array]:
        positions, rotations = _stacked(
            [bullet_world.frames(links) for bullet_world in self.worlds]
        )
        return positions, rotations

    def world_frames(self, world: int, links: Sequence[str]) -> tuple[Array, Array]:
        return self.worlds[world].frames(links)

    def object_states(self, name: str) -> Array:
        return np.array([world.objects.state(name) for world in self.worlds])

    def contacts(self, world: int, name: str | None) -> list[Contact]:
        return self.worlds[world].contacts(name)

    def contact_forces(self, name: str) -> ContactForces:
        forces = [
            bullet_world.contact_forces(name) if name in bullet_world.objects.bodies else []
            for bullet_world in self.worlds
        ]
        sums = np.array([summed_forces(self._robot.link_columns, each) for each in forces])
        return ContactForces(sums[:, 0], sums[:, 1])

    def loop_gaps(self, world: int) -> dict[str, float]:
        articulation = self.worlds[world].articulation
        return loop_gaps(articulation.description, articulation.frames)

    def hold(self, world: int, name: str, pose: tuple[Array, Array] | None) -> None:
        self.worlds[world].hold(name, pose)

    def brake(self, world: int, name: str, torque: float) -> None:
        self.worlds[world].brake(name, torque)

    def hinge(self, world: int, name: str) -> float:
        bullet_world = self.worlds[world]
        return float(bullet_world.client.getJointState(*bullet_world.objects.hinge(name))[0])

    def save(self, world: int) -> Any:
        return self.worlds[world].save()

    def load(self, world: int, saved: Any, sample: RandomizationSample) -> None:
        self.worlds[world].load(saved, sample)

    def close(self) -> None:
        for world in self.worlds:
            world.client.close()


def _stacked(rows: Sequence[Sequence[Array]]) -> list[Array]:
    if len(rows) == 1:
        return [part[None] for part in rows[0]]
    return [np.array(parts) for parts in zip(*rows, strict=True)]
