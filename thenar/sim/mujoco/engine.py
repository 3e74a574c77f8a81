"""The `Engine` interface in MuJoCo.

Each world's state is stored here, independently of any compiled model. A world whose objects have
changed gets its new model, and its row in a `Group`, when it is next stepped.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import mujoco
import numpy as np

from thenar.core.arrays import Array, Indices, Mask, clip
from thenar.robots.description import RobotDescription
from thenar.sim.engine import GRIP_STRENGTH, Contact, ContactForces, Placement, RobotReadings
from thenar.sim.mujoco import objects
from thenar.sim.mujoco.group import Group
from thenar.sim.mujoco.kinematics import Kinematics
from thenar.sim.mujoco.motor_inertia import motor_inertia
from thenar.sim.mujoco.objects import QVEL, WARM_START, ObjectSetup
from thenar.sim.mujoco.scene_model import (
    GRIP_STIFFNESS,
    SENSED_POINTS,
    ObjectKind,
    SceneModel,
    scene_model,
)
from thenar.sim.mujoco.servos import BatchServos, Rows
from thenar.sim.physics import Physics
from thenar.sim.randomization_sample import NOMINAL, RandomizationSample
from thenar.sim.readings import MountReader, contacts_of, loop_gaps, summed_forces

MAX_IDLE_GROUPS = 4
COMMAND_STEP = 2.0**-20
"""Commands are rounded to this many radians or metres.

The kinematics of one action and of a batch differ in the last bit, and contact would amplify that
into a different trajectory.
"""


@dataclass
class _World:
    sample: RandomizationSample = NOMINAL
    objects: dict[str, ObjectSetup] = field(default_factory=dict)
    group: Group | None = None
    model_key: object = None
    """The inputs from which this world's model in `group` was last built."""
    contacts: list[Contact] = field(default_factory=list)
    """The last step's contacts, computed on demand."""


class MujocoEngine:
    vectorized = True

    def __init__(
        self, robot: RobotDescription, count: int, fidelity: str, physics: Physics, threads: int
    ) -> None:
        log = mujoco.MjLogConfig.get()
        if log.logfile == "MUJOCO_LOG.TXT":  # or a warning creates this file in the user's folder
            log.logto_file = False
            log.set()
        self.physics, self._robot, self._fidelity = physics, robot, fidelity
        self._threads = min(threads, count)
        self._kinematics = Kinematics(robot, count, self._threads)
        self._servos = BatchServos(robot, count)
        self._motors = self._motor_joints()
        self._state = np.zeros((3, count, max(len(robot.joints), self._motors.max() + 1)))
        """The robot's `qpos`, `qvel` and the solver's warm start."""
        self._objects: dict[str, Array] = {}
        self._forces: dict[str, ContactForces] = {}
        self._worlds = [_World() for _ in range(count)]
        self._groups: dict[object, Group] = {}
        self._changed: set[int] = set()
        self._group_ids = np.zeros(count, np.int64)
        self._stale_contacts = np.zeros(count, bool)
        """Whether each world's cached `contacts` are older than its last step."""
        for world in range(count):
            self.reset(world, NOMINAL)
        self._mounts = MountReader(robot, self.link_frames)

    def _motor_joints(self) -> Indices:
        robot, joints = self._robot, self._kinematics.joints
        pulleys = len(joints) - 1 + np.cumsum([bool(a.pulleys) for a in robot.actuators])
        direct = [joints[robot.joint_names.index(a.moves[0].joint)] for a in robot.actuators]
        return np.where([bool(a.pulleys) for a in robot.actuators], pulleys, direct)

    def reset(self, world: int, sample: RandomizationSample) -> None:
        record = self._worlds[world]
        for name in list(record.objects):
            self._drop_object(world, name)
        record.sample, record.contacts, self._stale_contacts[world] = sample, [], False
        self._servos.reset(world, sample)
        self._state[:, world] = 0
        self._state[0, world, self._motors] = self._servos.all.pretension[world]
        self._changed.add(world)
        self._posed = False

    def add(self, world: int, name: str, placement: Placement, velocity: Array) -> None:
        self._set_object(world, name, setup := ObjectSetup(placement))
        self._rows_of(name)[world] = objects.first_row(setup, velocity)

    def remove(self, world: int, name: str) -> None:
        kept = [c for c in self._last_contacts(world) if name not in (c.first, c.second)]
        self._drop_object(world, name)
        self._worlds[world].contacts = kept
        self._changed.add(world)
        self._sum_forces(world)

    def hold(self, world: int, name: str, pose: tuple[Array, Array] | None) -> None:
        self._set_object(world, name, replace(self._worlds[world].objects[name], grip=pose))

    def brake(self, world: int, name: str, torque: float) -> None:
        self._set_object(world, name, replace(self._worlds[world].objects[name], brake=torque))

    def hinge(self, world: int, name: str) -> float:
        return float(self._objects[name][world, QVEL - 1])

    def step(self, commands: Array, worlds: Indices) -> list[int]:
        if self._changed:
            for world in sorted(self._changed.intersection(worlds.tolist())):
                self._load_row(world)
        commands = np.rint(commands / COMMAND_STEP) * COMMAND_STEP
        diverged, all_worlds = [], len(worlds) == len(self._worlds)
        for group in self._groups.values():
            in_group = self._group_ids[worlds] == id(group)
            if all_worlds and np.count_nonzero(in_group) == len(in_group):
                diverged += self._step_group(group, slice(None), commands)
            elif in_group.any():
                diverged += self._step_group(group, worlds[in_group], commands[in_group])
        self._stale_contacts[worlds], self._posed = True, False
        return sorted(diverged)

    def _step_group(self, group: Group, rows: Rows, commands: Array) -> list[int]:
        steps, ids = group.scene.physics.substeps, None if isinstance(rows, slice) else rows
        motors = rows if ids is None else ids[:, None], self._motors
        control = self._servos.begin(rows, commands, steps)
        for step in range(steps):
            group.ctrl[rows] = control.torques(step, group.qpos[motors], group.qvel[motors])
            if control.friction is not None:
                group.add_friction(
                    np.arange(len(self._worlds))[rows], self._motors, control.friction
                )
            if group.held:
                self._move_grips(group, np.arange(len(self._worlds))[rows])
            if step == steps - 1:
                group.before_last_step[rows] = group.batch.state[rows]
            group.step(ids)
        self._servos.end(rows, control)
        width, arrays = self._state.shape[2], (group.qpos, group.qvel, group.warm_start)
        for kept, array in zip(self._state, arrays, strict=True):
            kept[rows] = array[rows, :width]
        for name in group.spans:
            for columns, array, span in self._object_spans(group, name):
                self._objects[name][rows, columns] = array[rows, span]
        for name, sensors, linked, links in group.scene.sensed:
            forces = group.sensors.reshape(len(group.qpos), -1, SENSED_POINTS, 3)[
                rows, sensors, :, 0
            ]
            for total, points in zip(self._forces[name], (forces, forces > 0), strict=True):
                sums = points.sum(axis=2)
                total[motors[0], linked], total[rows, -1] = sums[:, :links], sums[:, links:].sum(1)
        return group.diverged()

    def _move_grips(self, group: Group, worlds: Indices) -> None:
        """Move each grip's spring anchor towards its target, within the grip's force limit."""
        reach = GRIP_STRENGTH / GRIP_STIFFNESS
        for number, name in enumerate(group.held):
            for world in worlds:
                grip = self._worlds[world].objects[name].grip
                assert grip
                position = group.qpos[world, group.spans[name][0]][:3]
                group.batch.mocap_pos[world, number] = clip(
                    grip[0], position - reach, position + reach
                )
                group.batch.mocap_quat[world, number] = np.roll(grip[1], 1)

    def _load_row(self, world: int) -> None:
        """Build a world's model, and copy its state into that model's group."""
        record = self._worlds[world]
        present = {
            name: a for name, a in record.objects.items() if a.placement.free or a.placement.solid
        }
        scene, numbers = self._scene(present), [(a.placement, a.brake) for a in present.values()]
        model_key = scene, record.sample.mass, record.sample.friction, numbers
        if model_key != record.model_key:
            record.group, record.model_key = self._group(scene), model_key
            record.group.set_model(world, scene, scene.parameters(record.sample, numbers))
            self._servos.inertias[world] = motor_inertia(
                self._robot, self._fidelity, scene.physics, record.sample.mass
            )
        group, width = record.group, self._state.shape[2]
        assert group
        self._group_ids[world] = id(group)
        group.batch.time[world] = 0
        for kept, array in zip(
            self._state, (group.qpos, group.qvel, group.warm_start), strict=True
        ):
            array[world, :width] = kept[world]
        for name in group.spans:
            for columns, array, span in self._object_spans(group, name):
                array[world, span] = self._objects[name][world, columns]
        self._changed.remove(world)

    def _scene(self, present: dict[str, ObjectSetup]) -> SceneModel:
        kinds = tuple(
            ObjectKind(
                name,
                setup.placement.shape,
                setup.placement.free,
                setup.placement.solid,
                setup.placement.rolling_friction > 0,
                setup.placement.free and setup.grip is not None,
                name in self._forces,
            )
            for name, setup in present.items()
        )
        physics = self.physics
        if self._fidelity == "fast" and not kinds and not self._servos.modelled.any():
            physics = replace(physics, substeps=1)
        return scene_model(self._robot, self._fidelity, physics, kinds)

    def _group(self, scene: SceneModel) -> Group:
        first = self._groups.get((scene.layout, True))
        shared = not scene.has_mesh and (first is None or first.scene.kinds == scene.kinds)
        if (key := (scene.layout, shared)) not in self._groups:
            used = [world.group for world in self._worlds]
            idle = [each for each, group in self._groups.items() if group not in used]
            for each in idle[:-MAX_IDLE_GROUPS]:
                del self._groups[each]
            self._groups[key] = Group(scene, len(self._worlds), self._threads, shared=shared)
        return self._groups[key]

    @staticmethod
    def _object_spans(group: Group, name: str) -> list[tuple[slice, Array, slice]]:
        """Map an object's state to MuJoCo's: (our columns, MuJoCo's array, its columns)."""
        position, velocity = group.spans[name]
        dofs = velocity.stop - velocity.start
        return [
            (slice(dofs + 1), group.qpos, position),
            (slice(QVEL, QVEL + dofs), group.qvel, velocity),
            (slice(WARM_START, WARM_START + dofs), group.warm_start, velocity),
        ]

    def read(self) -> RobotReadings:
        (qpos, qvel, _), kinematics = self._state, self._posed_kinematics()
        return RobotReadings(
            self._servos.positions(qpos.take(self._motors, axis=1)),
            qpos.take(kinematics.joints, axis=1),
            qvel.take(kinematics.joints, axis=1),
            kinematics.landmarks(),
            *self._mounts.read(self.link_frames),
        )

    def power(self, world: int, on: Mask) -> None:
        self._servos.motor_state(world).powered[:] = on

    def servo_torques(self, world: int) -> Array:
        return self._servos.motor_state(world).torques.copy()

    def link_frames(self, links: Sequence[str]) -> tuple[Array, Array]:
        kinematics = self._posed_kinematics()
        bodies = [kinematics.bodies[link] for link in links]
        return kinematics.positions.take(bodies, axis=1), kinematics.rotations.take(bodies, axis=1)

    def world_frames(self, world: int, links: Sequence[str]) -> tuple[Array, Array]:
        kinematics = self._posed_kinematics()
        bodies = [kinematics.bodies[link] for link in links]
        return kinematics.positions[world, bodies], kinematics.rotations[world, bodies]

    def object_states(self, name: str) -> Array:
        return objects.object_states(self._objects[name])

    def contacts(self, world: int, name: str | None) -> list[Contact]:
        return contacts_of(self._last_contacts(world), {name} if name else self._kinematics.bodies)

    def contact_forces(self, name: str) -> ContactForces:
        if name not in self._forces:  # from now on, models include sensors for this object
            shape = len(self._worlds), len(self._robot.assembly.links) + 1
            self._forces[name] = ContactForces(np.zeros(shape), np.zeros(shape))
            for world in range(len(self._worlds)):
                self._sum_forces(world)
                self._changed.add(world)
        return ContactForces(*(array.copy() for array in self._forces[name]))

    def loop_gaps(self, world: int) -> dict[str, float]:
        return loop_gaps(self._robot, lambda links: self.world_frames(world, links))

    def save(self, world: int) -> Any:
        setup = self._worlds[world].objects
        rows = {name: (setup[name], self._objects[name][world].copy()) for name in setup}
        robot = self._state[:, world].copy(), self._servos.save(world)
        return *robot, rows, self._last_contacts(world)

    def load(self, world: int, saved: Any, sample: RandomizationSample) -> None:
        self.reset(world, sample)
        self._state[:, world], servos, rows, self._worlds[world].contacts = saved
        self._servos.load(world, servos)
        for name, (setup, row) in rows.items():
            self._worlds[world].objects[name], self._rows_of(name)[world] = setup, row
        self._sum_forces(world)

    def close(self) -> None:
        self._groups.clear()
        self._worlds.clear()
        self.__dict__.pop("_kinematics", None)  # this ends its threads

    def _posed_kinematics(self) -> Kinematics:
        if not self._posed:
            self._kinematics.update(self._state[0])
            self._posed = True
        return self._kinematics

    def _set_object(self, world: int, name: str, setup: ObjectSetup) -> None:
        self._worlds[world].objects[name] = setup
        self._changed.add(world)

    def _rows_of(self, name: str) -> Array:
        if name not in self._objects:
            self._objects[name] = np.full((len(self._worlds), objects.WIDTH), np.nan)
        return self._objects[name]

    def _drop_object(self, world: int, name: str) -> None:
        del self._worlds[world].objects[name]
        self._objects[name][world] = np.nan
        if np.isnan(self._objects[name][:, 0]).all():
            del self._objects[name]
        for array in self._forces.get(name, ()):
            array[world] = 0

    def _last_contacts(self, world: int) -> list[Contact]:
        record = self._worlds[world]
        if self._stale_contacts[world]:
            assert record.group
            record.contacts, self._stale_contacts[world] = record.group.contacts(world), False
        return record.contacts

    def _sum_forces(self, world: int) -> None:
        for name, (newtons, counts) in self._forces.items():
            pairs = [(contact.second, contact.force) for contact in self.contacts(world, name)]
            newtons[world], counts[world] = summed_forces(self._robot.link_columns, pairs)
