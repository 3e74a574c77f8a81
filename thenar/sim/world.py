"""A simulated robot's surroundings: objects, contacts, the camera and snapshots."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Image, Vector, finite, non_negative_array, vector
from thenar.core.checks import argument_error, flag, instance, tuple_of
from thenar.core.errors import InvalidValueError, ThenarError, require_choice
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.sim.batch import Snapshot, WorldBatch, checked_physics
from thenar.sim.camera import Camera, default_camera
from thenar.sim.engine import Contact, Placement
from thenar.sim.fixtures import Fixtures, checked_pose
from thenar.sim.physics import Physics
from thenar.sim.pybullet.render_model import RenderModel
from thenar.sim.randomization_sample import RandomizationSample
from thenar.sim.servo_law import has_model
from thenar.sim.shapes import Hinged, Shape


class DivergedError(ThenarError):
    """The simulation became numerically unstable, and the world needs a reset."""


class World:
    """One robot, and the objects that are added to it. A copy or a pickle is independent.

    Args:
        description: The robot, as `load_robot` returns it.
        fidelity: "exact", or "fast" for longer steps and simpler shapes.
        physics: The solver's settings, and gravity. The default suits the fidelity and engine.
        gui: Show the world in a window.
        engine: "pybullet" or "mujoco".

    Attributes:
        description: The robot's description.
        fidelity: "exact" or "fast".
        engine: The engine's name.
        gui: Whether the world has a window.
        camera: The `Camera` that `render` uses by default. It can be replaced.
        fixtures: Holds objects in place from outside the robot, and brakes their hinges.
        batch: The batch of worlds that this one belongs to.
    """

    camera: Camera
    fixtures: Fixtures
    batch: WorldBatch

    def __init__(
        self,
        description: RobotDescription,
        fidelity: str = "exact",
        physics: Physics | None = None,
        *,
        gui: bool = False,
        engine: str = "pybullet",
    ) -> None:
        gui = flag("gui", gui)
        self._attach(WorldBatch(description, 1, fidelity, physics, engine), 0)
        if gui:
            self.gui, self.batch.render_model = True, RenderModel(description, gui=True)
            self._posed_render_model().aim_window(self.camera)

    @classmethod
    def _within(cls, batch: WorldBatch, index: int) -> "World":
        """A view of one world of an existing batch."""
        world = cls.__new__(cls)
        world._attach(batch, index)
        return world

    def _attach(self, batch: WorldBatch, index: int) -> None:
        self.batch, self._index, self.description = batch, index, batch.description
        self.fidelity, self.engine, self.gui = batch.fidelity, batch.engine_name, False
        self.camera, self.fixtures = default_camera(batch.description), Fixtures(batch, index)

    @property
    def frames(self) -> int:
        """The number of 20 ms control steps since the last reset."""
        return int(self.batch.steps[self._index])

    @property
    def randomization(self) -> RandomizationSample:
        """How the simulated robot differs from its description: masses, friction and servos."""
        return self.batch.contents[self._index].randomization

    @property
    def placements(self) -> dict[str, Placement]:
        """Each object's shape, initial pose and physical properties, by name."""
        return self.batch.contents[self._index].placements

    @property
    def objects(self) -> tuple[str, ...]:
        """The objects' names, in the order in which they were added."""
        return tuple(self.placements)

    def reset(
        self, variation: RandomizationSample | None = None, physics: Physics | None = None
    ) -> None:
        """Remove every object and put the robot back at home.

        Args:
            variation: A new randomisation sample. By default the current one is kept.
            physics: New solver settings and gravity. By default the current ones are kept.
        """
        if variation is not None:
            instance("variation", variation, RandomizationSample)
        if physics := checked_physics(physics):
            if len(self.batch.contents) > 1:
                raise InvalidValueError("the worlds of a batch share their physics")
            self.batch.engine.physics = physics
        self.batch.reset(self._index, variation)

    def step(self, command: Array) -> None:
        """Run one 20 ms control step.

        Args:
            command: Each actuator's target position in radians, or in metres for a linear actuator,
                shape (actuators,).

        Raises:
            ThenarError: If MuJoCo reports that the simulation has diverged.
        """
        self._run(finite("command", command, len(self.description.actuators)))

    def _run(self, command: Array) -> None:
        alone = len(self.batch.contents) == 1
        if self.batch.step(command[None], None if alone else np.array([self._index])):
            raise DivergedError(
                f"the simulation diverged at {self.frames * CONTROL_DT:.2f} s, and needs a reset. "
                "Look for objects that overlap, or an extreme mass, speed or gravity."
            )
        if self.gui:
            self._posed_render_model()

    def set_torque(self, on: ArrayLike) -> None:
        """Turn servos' torque on or off, until the next reset. One that is off has only friction.

        Args:
            on: True or False for all servos, or one flag (unitless) for each, shape (actuators,).

        Raises:
            ThenarError: If a servo without a model is turned off.
        """
        actuators, flags = self.description.actuators, finite("on", on, batch=True)
        if flags.shape not in ((), (len(actuators),)) or ((flags != 0) & (flags != 1)).any():
            raise argument_error("on", on, f"True or False, or {len(actuators)} of them")
        powered = np.broadcast_to(flags == 1, len(actuators))
        if ideal := [a.name for a in compress(actuators, ~powered) if not has_model(a)]:
            raise InvalidValueError(
                f"the servo of {ideal[0]} is ideal, and always holds. To turn its torque off, name "
                'its model in the robot\'s file, as in servo = "xl330".'
            )
        self.batch.engine.power(self._index, powered)

    def servo_torques(self) -> Array:
        """Read the motors' torques in the last engine step.

        Returns:
            N·m at each servo's horn, shape (actuators,). NaN for a servo without a model.
        """
        return self.batch.engine.servo_torques(self._index)

    def close(self) -> None:
        """Free the engine and close any window. Closing twice is harmless."""
        self.batch.close()

    def add(
        self,
        name: str,
        shape: Shape | Hinged,
        position: ArrayLike,
        orientation: ArrayLike = (0, 0, 0, 1),
        *,
        velocity: ArrayLike = (0, 0, 0, 0, 0, 0),
        mass: float = 0.0,
        friction: float = 1.0,
        rolling_friction: float = 0.0,
        colour: Vector = (0.85, 0.33, 0.3),
        solid: bool = True,
    ) -> None:
        """Add an object.

        Args:
            name: A name that no link or other object has.
            shape: A `Ball`, a `Box`, a `Cylinder`, or the `shape` of what `load_object` returns.
            position: Its centre of mass in metres in the world frame, shape (3,).
            orientation: A quaternion x y z w (unitless), shape (4,).
            velocity: Linear velocity in m/s and then angular velocity in rad/s, in the world frame,
                shape (6,).
            mass: Mass in kilograms. An object with zero mass is fixed in place.
            friction: Its coefficient of friction. A contact's is the product of its two sides'.
            rolling_friction: The torque that resists rolling per newton of load, in metres.
            colour: Red, green and blue from 0 to 1, shape (3,).
            solid: If false, it is drawn but does not collide.
        """
        if not isinstance(name, str) or not name:
            raise InvalidValueError(f"an object's name is {name!r}, and needs some text")
        if name in self.placements or name in self.description.link_columns:
            raise InvalidValueError(f"the name {name!r} is already taken in this world")
        if not isinstance(shape, Shape | Hinged):
            raise InvalidValueError(
                f"shape is {shape!r:.60}, and needs a Ball, Box or Cylinder from thenar.sim, or "
                "thenar.objects.load_object(…).shape"
            )
        amounts = finite("mass and friction", (mass, friction, rolling_friction), 3).tolist()
        if min(amounts) < 0:
            raise InvalidValueError(f"mass {mass} and friction {friction} cannot be negative")
        colour, solid = vector(non_negative_array("colour", colour, 3)), flag("solid", solid)
        sample, pose = self.randomization, checked_pose(position, orientation)
        varied = amounts[0] * sample.mass, amounts[1] * sample.friction**0.5, amounts[2]
        placement = Placement(shape, *pose, *varied, colour, solid)
        self.batch.add(self._index, name, placement, finite("velocity", velocity, 6))

    def remove(self, name: str) -> None:
        """Remove an object.

        Args:
            name: The object's name.
        """
        self.fixtures.release(name)
        self.batch.remove(self._index, name)

    def pose(self, name: str) -> tuple[Array, Array]:
        """Read an object's pose in the world frame.

        Args:
            name: The object's name.

        Returns:
            Its position in metres, shape (3,), and its quaternion x y z w, shape (4,).
        """
        state = self._state(name)
        return state[:3], state[3:7]

    def velocity(self, name: str) -> tuple[Array, Array]:
        """Read an object's velocity in the world frame.

        Args:
            name: The object's name.

        Returns:
            Its linear velocity in m/s, shape (3,), and its angular velocity in rad/s, shape (3,).
        """
        state = self._state(name)
        return state[7:10], state[10:]

    def landmarks(self) -> Array:
        """Read the hand's landmarks, in MediaPipe's order.

        Returns:
            Positions in metres in the world frame, shape (21, 3), or (0, 3) without a hand.
        """
        return np.asarray(self.batch.engine.read().landmarks[self._index])

    def link_frames(self, links: Sequence[str]) -> tuple[Array, Array]:
        """Read the poses of the robot's links in the world frame.

        Args:
            links: The names of n links.

        Returns:
            Positions in metres, shape (n, 3), and rotation matrices, shape (n, 3, 3).
        """
        links = tuple_of("links", links, str, "links' names")
        for link in links:
            if link not in self.description.link_columns:
                require_choice("link", link, self.description.link_columns)
        return self.batch.engine.world_frames(self._index, links)

    def loop_gaps(self) -> dict[str, float]:
        """Measure how well the simulated kinematic loops stay closed.

        Returns:
            The distance in metres between the two ends of each loop, by the loop's name.
        """
        return self.batch.engine.loop_gaps(self._index)

    def contacts(self, name: str | None = None) -> list[Contact]:
        """List the contacts that carried force in the last engine step.

        Args:
            name: An object's name, or None for the robot.

        Returns:
            The contacts, each with that object or a link of the robot as `first`.
        """
        if name is not None:
            require_choice("object", name, self.placements)
        return self.batch.engine.contacts(self._index, name)

    def render(self, camera: Camera | None = None) -> Image:
        """Render a picture in software.

        Args:
            camera: The viewpoint. The default is `self.camera`.

        Returns:
            An RGB picture of uint8, shape (height, width, 3).
        """
        camera = instance("camera", self.camera if camera is None else camera, Camera)
        return self._posed_render_model().capture(camera)

    def snapshot(self) -> Snapshot:
        """Capture the full state of bodies, contacts and servos, for `restore`.

        Returns:
            A snapshot that is valid only in this version of Thenar.
        """
        return self.batch.snapshot(self._index)

    def restore(self, snapshot: Snapshot) -> None:
        """Return to a saved state.

        Args:
            snapshot: A snapshot of this world, or of one with the same robot, fidelity and engine.
        """
        self.batch.restore(self._index, snapshot)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"gui": False}  # there is only one window

    def _state(self, name: str) -> Array:
        if not isinstance(name, str) or name not in self.placements:
            require_choice("object", name, self.placements)
        return np.asarray(self.batch.engine.object_states(name)[self._index])

    def _posed_render_model(self) -> RenderModel:
        joints = self.batch.engine.read().joints[self._index]
        poses = {
            name: (
                *self.pose(name),
                self.fixtures.hinge(name) if isinstance(p.shape, Hinged) else None,
            )
            for name, p in self.placements.items()
        }
        self.batch.render_model = self.batch.render_model or RenderModel(
            self.description, gui=False
        )
        self.batch.render_model.pose(joints, self.placements, poses)
        return self.batch.render_model
