"""The camera of ``sensing="camera"``: its image timing, its latency and its observations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from thenar.core.arrays import Array
from thenar.core.checks import callback, instance, tuple_of
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.point_clouds import (
    MAX_DEPTH,
    POINTS,
    Points,
    deprojected,
    parse_depth_source,
    point_cloud,
)
from thenar.envs.state import TaskState
from thenar.envs.task import Info, box
from thenar.robots import RobotDescription
from thenar.robots.description import CONTROL_DT
from thenar.sim import World
from thenar.sim.depth_camera import Depth, DepthCamera, degraded, true_pose
from thenar.sim.ray_casting import CameraView, RenderBody, Scenery, cast, shaded
from thenar.sim.shapes import Hinged

IMAGES = ("depth", "colour")
DepthSource = Callable[[], Any]


@dataclass(eq=False)
class Capture:
    """One image. It is rendered only if it is observed, and its noise is seeded by its step."""

    step: int
    seed: int
    link_poses: tuple[Array, Array]
    """The links' positions and rotations as the robot sensed them, for masking it out."""
    view: CameraView | None = None
    observation: Info | None = None


@dataclass(frozen=True, eq=False)
class Stream:
    """The camera's state in one episode."""

    scenery: Scenery
    seed: int
    captures: tuple[Capture, ...] = ()
    """The capture being observed, followed by those still delayed by the latency."""


class CameraRig:
    """Takes images at the camera's rate, simulated or real, and makes observations of them."""

    def __init__(
        self,
        robot: RobotDescription,
        camera: DepthCamera | None,
        images: str | Sequence[str] | None,
        source: DepthSource | None,
        *,
        real: bool,
    ) -> None:
        x, y, z = DepthCamera.position
        default = DepthCamera((x, y if robot.dimensions.side == "right" else -y, z))
        wanted = "a thenar.sim.DepthCamera"
        self.camera = instance("camera", default if camera is None else camera, DepthCamera, wanted)
        self._images = tuple_of("images", images, str)
        for name in self._images:
            require_choice("image", name, IMAGES)
        self._robot, self._source = robot, callback("depth_source", source)
        if real and not source:
            raise InvalidValueError(
                'sensing="camera" on a real robot needs depth_source=, a function that returns '
                "your camera's depth image or its points. It can be given only in Python."
            )
        if source and not real:
            raise InvalidValueError("depth_source is for a real robot. A simulation has a camera.")
        if real and camera is None:
            raise InvalidValueError("a real camera needs its calibration: camera=DepthCamera(…)")
        self._period = max(round(1 / self.camera.rate / CONTROL_DT), 1)
        self._delay = 0 if real else round(self.camera.latency / CONTROL_DT)

    @property
    def observed_spaces(self) -> dict[str, spaces.Space[Any]]:
        shape = self.camera.size[::-1]
        images: dict[str, spaces.Space[Any]] = {
            "depth": spaces.Box(0, MAX_DEPTH, shape, np.float32),
            "colour": spaces.Box(0, 255, (*shape, 3), np.uint8),
        }
        always: dict[str, spaces.Space[Any]] = {
            "points": box(1.0, POINTS, 3),
            "camera": box(1e6, 6),
        }
        return always | {name: images[name] for name in self._images}

    def start(self, world: World, rng: np.random.Generator) -> Stream:
        """Starts an episode's stream. Call it once the world's fixed objects are in place."""
        fixed = [
            RenderBody(p.shape, p.position, Rotation.from_quat(p.orientation).as_matrix(), p.colour)
            for p in world.placements.values()
            if not (p.free or isinstance(p.shape, Hinged))
        ]
        return Stream(Scenery(true_pose(self.camera, rng), fixed), int(rng.integers(2**63)))

    def advanced(self, streams: NDArray[Any], state: TaskState) -> NDArray[Any]:
        """Returns each world's stream after this step. An episode's first image has no latency."""
        sources, streams = state.sources, streams.copy()
        due = np.flatnonzero((state.steps % self._period == 0) & sources.scored).tolist()
        if due:
            names = list(self._robot.link_columns)
            true = sources.scene.engine.link_frames(names)
            sensed = sources.twin.engine.link_frames(names) if sources.twin else true
            bodies = {} if self._source else _free_bodies(state, due)
        for world in due:
            stream, step = streams[world], int(state.steps[world])
            capture = Capture(step, stream.seed, (sensed[0][world], sensed[1][world]))
            if self._source:
                capture.observation = self._from_source(self._source(), capture)
            else:
                capture.view = CameraView(
                    stream.scenery, (true[0][world], true[1][world]), bodies[world]
                )
            older = stream.captures[-1 - self._delay // self._period - bool(self._delay) :]
            streams[world] = Stream(stream.scenery, stream.seed, (*older, capture))
        return streams

    def observed(self, streams: NDArray[Any], state: TaskState) -> Info:
        latest = [
            next((c for c in s.captures[::-1] if c.step <= step - self._delay), s.captures[0])
            for s, step in zip(streams, state.steps.tolist(), strict=True)
        ]
        self._render([capture for capture in latest if capture.observation is None])
        rendered: list[Any] = [capture.observation for capture in latest]
        observations = {key: np.array([each[key] for each in rendered]) for key in rendered[0]}
        ages = state.steps - [capture.step for capture in latest]
        observations["camera"][:, -1] = ages * CONTROL_DT
        return observations

    def _render(self, captures: list[Capture]) -> None:
        views = [capture.view for capture in captures if capture.view]
        drawn = cast(self.camera, self._robot, views) if views else ((), ())
        for capture, view, exact, owners in zip(captures, views, *drawn, strict=True):
            depth = degraded(
                self.camera, exact, np.random.default_rng([capture.seed, capture.step])
            )
            colour = "colour" in self._images and shaded(
                self.camera, self._robot, view, exact, owners
            )
            capture.observation = self._observation(
                capture, deprojected(self.camera, depth), depth, colour
            )

    def _from_source(self, returned: Any, capture: Capture) -> Info:
        colour = None
        if "colour" in self._images:
            shape = (*self.camera.size[::-1], 3)
            if not (
                isinstance(returned, tuple)
                and len(returned) == 2
                and np.shape(returned[1]) == shape
            ):
                raise InvalidValueError(
                    f"with a colour image, depth_source must return (depth, colour {shape})"
                )
            returned, colour = returned[0], np.array(returned[1])
            if colour.dtype != np.uint8:
                raise InvalidValueError(f"depth_source's colour is {colour.dtype}, and needs uint8")
        depth, points = parse_depth_source(self.camera, returned)
        if depth is None and "depth" in self._images:
            raise InvalidValueError('depth_source gave points, and images has "depth"')
        return self._observation(capture, points, depth, colour)

    def _observation(
        self, capture: Capture, points: Points, depth: Depth | None, colour: Any
    ) -> Info:
        cloud = point_cloud(self.camera, points, self._robot, capture.link_poses)
        summary = np.array([*self.camera.position, cloud.table, cloud.seen, 0.0])
        images = {"depth": depth, "colour": colour}
        return {"points": cloud.points, "camera": summary} | {k: images[k] for k in self._images}


def _free_bodies(state: TaskState, worlds: list[int]) -> dict[int, list[RenderBody]]:
    scene, bodies = state.sources.scene, {world: list[RenderBody]() for world in worlds}
    for name, present in scene.free_objects():
        if not (holders := [world for world in worlds if present[world]]):
            continue
        poses = scene.engine.object_states(name)[holders]
        rotations = Rotation.from_quat(poses[:, 3:7]).as_matrix()
        for world, pose, rotation in zip(holders, poses, rotations, strict=True):
            placement = scene.contents[world].placements[name]
            if not isinstance(placement.shape, Hinged):
                bodies[world].append(
                    RenderBody(placement.shape, pose[:3], rotation, placement.colour)
                )
    return bodies
