"""What surrounds a simulated robot: objects, contacts, the camera and snapshots."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thenar.core.arrays import Array, Image, Vector, finite, unit
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots.description import RobotDescription
from thenar.sim.camera import Camera
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.client import Engine, Physics
from thenar.sim.pybullet.fast.model import reduced
from thenar.sim.pybullet.fast.servos import FastServos
from thenar.sim.pybullet.fixtures import Fixtures, FixtureState
from thenar.sim.pybullet.objects import History, Objects, Placement
from thenar.sim.pybullet.render_model import RenderModel
from thenar.sim.pybullet.servos import Servos
from thenar.sim.randomization_sample import NOMINAL, RandomizationSample
from thenar.sim.shapes import Hinged, Shape

FIDELITIES = {"exact": Physics(), "fast": Physics(substeps=2, iterations=20)}


@dataclass(frozen=True, eq=False)
class Contact:
    """A point where two links or objects, given by name, push on each other."""

    first: str
    second: str
    position: Array
    normal: Array
    """Into `first`."""
    force: float
    """Newtons along the normal."""
    friction: float
    """The coefficient between the two."""
    depth: float
    """Metres of overlap."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A moment of a world, for use in this run. It is not a format to store."""

    description: RobotDescription
    fidelity: str
    bodies: bytes
    history: History
    randomization: RandomizationSample
    servos: Any
    frames: int
    fixtures: FixtureState


class World:
    """One robot in an engine of its own, and the objects that are added to it."""

    servos: Servos | FastServos

    def __init__(
        self,
        description: RobotDescription,
        fidelity: str = "exact",
        physics: Physics | None = None,
        *,
        gui: bool = False,
    ) -> None:
        require_choice("fidelity", fidelity, FIDELITIES)
        self.fidelity, self.gui, self._description = fidelity, gui, description
        self._fast = fidelity == "fast"
        self.engine = Engine(physics or FIDELITIES[fidelity], gui=gui and not self._fast)
        self._render_model = RenderModel(description, gui=True) if gui and self._fast else None
        self.camera = default_camera(description)
        self._build(NOMINAL)
        if gui:
            self.camera.aim_window(self._shown())

    def _build(self, sample: RandomizationSample) -> None:
        """Start from an empty engine.

        PyBullet frees shapes only then, and it numbers bodies' contacts by all that it has ever
        loaded. So this is what makes a used world the same as a fresh one.
        """
        self.engine.clear()
        robot, urdf, _ = reduced(self._description) if self._fast else (self._description, None, 0)
        self.mechanism = Articulation(self.engine, robot, sample, urdf)
        self._objects = Objects(self.engine, drawn=not self._fast)
        self._fit_servos(sample)
        self.frames = 0
        self.fixtures = Fixtures(self.engine, self._body)
        self._link_names = {number: name for name, number in self.mechanism.links.items()}
        self._home = self.engine.saveState()

    def _fit_servos(self, sample: RandomizationSample) -> None:
        self.randomization = sample
        parts = self.engine, self.mechanism, self._description, sample
        self.servos = FastServos(*parts, self._objects.any_moving) if self._fast else Servos(*parts)

    def reset(
        self, sample: RandomizationSample | None = None, physics: Physics | None = None
    ) -> None:
        """Remove every object and put the robot back at home, with another build or physics."""
        self.engine.physics = physics or self.engine.physics
        if physics or self._objects.history:
            self._build(sample or self.randomization)
            return
        if sample:
            self.mechanism.vary(sample)
        self.engine.restoreState(self._home)
        if sample:
            self._fit_servos(sample)
        self.servos.reset()
        self.frames = 0

    def step(self, command: Array) -> None:
        """Run one frame with the servos commanded to these actuator positions."""
        self.servos.run_frame(command)
        self.frames += 1
        if self.gui:
            self._shown()

    def close(self) -> None:
        self.engine.close()
        if self._render_model:
            self._render_model.engine.close()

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
        """Add an object of `mass` kilograms. With no mass it is a fixture, and stays put.

        `velocity` is linear and then angular. A contact's friction is the product of its sides'.
        `rolling_friction` is in metres: the torque that resists rolling, for each newton.
        What is not `solid` is only seen.
        """
        if name in self._objects.bodies or name in self.mechanism.links:
            raise InvalidValueError(f"the name {name!r} is already taken in this world")
        if (finite("mass and friction", (mass, friction, rolling_friction), 3) < 0).any():
            raise InvalidValueError(f"mass {mass} and friction {friction} cannot be negative")
        pose = finite("position", position, 3), finite("orientation", orientation, 4)
        if not pose[1].any():
            raise InvalidValueError("orientation is all zeros, and needs a quaternion x y z w")
        mass, friction = mass * self.randomization.mass, friction * self.randomization.friction**0.5
        placement = Placement(
            shape, pose[0], unit(pose[1]), mass, friction, rolling_friction, colour, solid
        )
        self._objects.add(name, placement)
        linear, angular = finite("velocity", velocity, 6).reshape(2, 3)
        self.engine.resetBaseVelocity(self._body(name), linear, angular)

    @property
    def objects(self) -> tuple[str, ...]:
        return tuple(self._objects.bodies)

    @property
    def placements(self) -> dict[str, Placement]:
        """Each object as it was added."""
        return {name: added for name, added in dict(self._objects.history).items() if added}

    def remove(self, name: str) -> None:
        self.fixtures.forget(name)
        self._objects.remove(name)

    def pose(self, name: str) -> tuple[Array, Array]:
        """An object's position and its quaternion, x y z w."""
        position, orientation = self.engine.getBasePositionAndOrientation(self._body(name))
        return np.array(position), np.array(orientation)

    def velocity(self, name: str) -> tuple[Array, Array]:
        """An object's linear and angular velocity."""
        linear, angular = self.engine.getBaseVelocity(self._body(name))
        return np.array(linear), np.array(angular)

    def contacts(self, name: str | None = None) -> list[Contact]:
        """The loaded contacts of one object, or else of the robot; that one is `first`."""
        points = self.engine.getContactPoints(self._body(name) if name else self.mechanism.body)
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
            for point in points
            if point[9] > 0
        ]

    def contact_forces(self, name: str) -> list[tuple[str, float]]:
        """`contacts` of an object in a tenth of the time: only each one's `second` and `force`."""
        points = self.engine.getContactPoints(self._body(name))
        return [(self._name(point[2], point[4]), point[9]) for point in points if point[9] > 0]

    def render(self, camera: Camera | None = None) -> Image:
        """A uint8 (height, width, 3) picture from `camera`, or else from `self.camera`."""
        return (camera or self.camera).capture(self._shown())

    def snapshot(self) -> Snapshot:
        """Everything that the next frame depends on: bodies, contacts and servos."""
        history, servos = tuple(self._objects.history), deepcopy(self.servos.state)
        return Snapshot(
            self._description,
            self.fidelity,
            self.engine.save(),
            history,
            self.randomization,
            servos,
            self.frames,
            self.fixtures.state(),
        )

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to a snapshot of this world, or of another with the same robot."""
        if not isinstance(snapshot, Snapshot) or snapshot.description != self._description:
            raise InvalidValueError("restore needs a snapshot that was taken with the same robot")
        if snapshot.fidelity != self.fidelity:
            raise InvalidValueError(
                f"the snapshot is {snapshot.fidelity}, and this is {self.fidelity}"
            )
        if (snapshot.history, snapshot.randomization) != (
            tuple(self._objects.history),
            self.randomization,
        ):
            self._build(snapshot.randomization)
            self._objects.replay(snapshot.history)
        self.fixtures.restore(snapshot.fixtures)
        self.engine.load(snapshot.bodies)
        self.servos.state, self.frames = deepcopy(snapshot.servos), snapshot.frames

    def _shown(self) -> Engine:
        """An engine that looks as this world does now."""
        if not self._fast or self.engine.closed:
            return self.engine
        self._render_model = self._render_model or RenderModel(self._description, gui=False)
        return self._render_model.follow(self.servos.read().joints, self.engine, self._objects)

    def _name(self, body: int, link: int) -> str:
        if body == self.mechanism.body:
            return self._link_names[link]
        return next(name for name, number in self._objects.bodies.items() if number == body)

    def _friction(self, body: int, link: int) -> float:
        return float(self.engine.getDynamicsInfo(body, link)[1])

    def _body(self, name: str) -> int:
        if name not in self._objects.bodies:
            require_choice("object", name, self._objects.bodies)
        return self._objects.bodies[name]


def default_camera(description: RobotDescription) -> Camera:
    """A view from the side that a signer's reader stands on."""
    if description.dimensions.tripod:
        return Camera(target=(0.04, 0, 0.03), span=0.19, azimuth_deg=-60, elevation_deg=15)
    if description.has_platform and description.has_hand:
        return Camera(target=(-0.1, 0, 0.44), span=0.8, azimuth_deg=65, elevation_deg=10)
    if description.has_platform:
        return Camera(target=(0, 0, 0.19), span=0.56, elevation_deg=25)
    if not description.dimensions.hand:
        return Camera(target=(0, 0, 0.18), span=0.16, elevation_deg=20)
    side = 1 if description.dimensions.side == "right" else -1
    scale = description.dimensions.hand.scale
    return Camera((0, 0, 0.28 + 0.11 * (scale - 1)), 0.4 + 0.22 * (scale - 1), 15 * side)
