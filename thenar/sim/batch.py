"""A batch of worlds in one engine, stepped and read together."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from thenar.core.arrays import Array, Indices, Mask
from thenar.core.checks import instance
from thenar.core.errors import InvalidValueError, ThenarError, require_choice
from thenar.robots import RobotDescription, Skin
from thenar.sim.engine import Engine, Placement, start_engine
from thenar.sim.physics import Physics, default_physics
from thenar.sim.pybullet.render_model import RenderModel
from thenar.sim.randomization_sample import NOMINAL, RandomizationSample
from thenar.sim.readings import taxel_forces


@dataclass
class WorldContents:
    """One world's randomisation sample, its objects, and the names of those held by a fixture."""

    randomization: RandomizationSample = NOMINAL
    placements: dict[str, Placement] = field(default_factory=dict)
    held: tuple[str, ...] = ()

    def copy(self) -> "WorldContents":
        return replace(self, placements=dict(self.placements))


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A world's full state at one control step. It is valid only in this version of Thenar."""

    description: RobotDescription
    fidelity: str
    engine: str
    contents: WorldContents
    steps: int
    saved: Any


class WorldBatch:
    """`count` worlds with one robot each. A copy or a pickle gets an engine of its own."""

    def __init__(
        self,
        description: RobotDescription,
        count: int = 1,
        fidelity: str = "exact",
        physics: Physics | None = None,
        engine: str = "pybullet",
        threads: int = 1,
    ) -> None:
        instance("description", description, RobotDescription, "what load_robot returns")
        default = default_physics(fidelity, engine, description)
        self.description, self.fidelity, self.engine_name = description, fidelity, engine
        self._threads = threads
        solver = checked_physics(physics) or default
        self._engine: Engine | None = start_engine(
            engine, description, count, fidelity, solver, threads
        )
        self.contents = [WorldContents() for _ in range(count)]
        self.steps = np.zeros(count, np.intp)
        """Control steps since each world's reset."""
        self._all_worlds = np.arange(count)
        self.render_model: RenderModel | None = None
        self._free_objects: list[tuple[str, Mask]] | None = None
        self._no_touch = np.zeros((count, 0))

    @property
    def engine(self) -> Engine:
        if self._engine is None:
            raise ThenarError("this simulation has been closed")
        return self._engine

    def reset(self, world: int, sample: RandomizationSample | None = None) -> None:
        """Remove a world's objects and put its robot at home. With no `sample`, keep the last."""
        sample = sample or self.contents[world].randomization
        self.contents[world] = WorldContents(sample)
        self.engine.reset(world, sample)
        self.steps[world], self._free_objects = 0, None

    def step(self, commands: Array, worlds: Indices | None = None) -> list[int]:
        """Run one control step of `worlds`, or of all. Returns the worlds that diverged."""
        diverged = self.engine.step(commands, self._all_worlds if worlds is None else worlds)
        if worlds is None:
            self.steps += 1
        else:
            self.steps[worlds] += 1
        return diverged

    def touches(self, skin: Skin | None) -> Array:
        """Taxel forces in newtons, shape (worlds, taxels)."""
        if skin is None:
            return self._no_touch
        return np.array([self.touch(world, skin) for world in range(len(self.contents))])

    def touch(self, world: int, skin: Skin) -> Array:
        contacts = self.engine.contacts(world, None)
        return taxel_forces(skin, contacts, lambda links: self.engine.world_frames(world, links))

    def free_objects(self) -> list[tuple[str, Mask]]:
        """Each movable object's name, with a mask of the worlds that contain it."""
        if self._free_objects is None:
            names = [[k for k, p in c.placements.items() if p.free] for c in self.contents]
            all_names = dict.fromkeys(name for in_world in names for name in in_world)
            self._free_objects = [
                (name, np.array([name in in_world for in_world in names])) for name in all_names
            ]
        return self._free_objects

    def add(self, world: int, name: str, placement: Placement, velocity: Array) -> None:
        self.engine.add(world, name, placement, velocity)
        self.contents[world].placements[name], self._free_objects = placement, None

    def remove(self, world: int, name: str) -> None:
        self.engine.remove(world, name)
        del self.contents[world].placements[name]
        self._free_objects = None

    def require_object(self, name: str) -> None:
        """Raise unless some world has this object."""
        for contents in self.contents:
            if isinstance(name, str) and name in contents.placements:
                return
        require_choice("object", name, {key: 0 for c in self.contents for key in c.placements})

    def snapshot(self, world: int) -> Snapshot:
        kind = self.description, self.fidelity, self.engine_name
        contents, steps = self.contents[world].copy(), int(self.steps[world])
        return Snapshot(*kind, contents, steps, self.engine.save(world))

    def restore(self, world: int, snapshot: Snapshot) -> None:
        if not isinstance(snapshot, Snapshot) or snapshot.description != self.description:
            raise InvalidValueError("restore needs a snapshot that was taken with the same robot")
        for saved, current in (
            (snapshot.fidelity, self.fidelity),
            (snapshot.engine, self.engine_name),
        ):
            if saved != current:
                raise InvalidValueError(f"the snapshot is {saved}, and this is {current}")
        self.engine.load(world, snapshot.saved, snapshot.contents.randomization)
        self.contents[world], self.steps[world] = snapshot.contents.copy(), snapshot.steps
        self._free_objects = None

    def close(self) -> None:
        if self._engine:
            self._engine.close()
        if self.render_model:
            self.render_model.close()
        self._engine = None

    def __reduce__(self) -> tuple[Any, ...]:
        count, physics = len(self.contents), self.engine.physics
        arguments = self.description, count, self.fidelity, physics, self.engine_name, self._threads
        return WorldBatch, arguments, [self.snapshot(world) for world in range(count)]

    def __setstate__(self, snapshots: list[Snapshot]) -> None:
        for world, snapshot in enumerate(snapshots):
            self.restore(world, snapshot)


def checked_physics(physics: Physics | None) -> Physics | None:
    wanted = "a thenar.sim.Physics, like Physics(substeps=10)"
    return None if physics is None else instance("physics", physics, Physics, wanted)
