"""Sets a scene up, and drives its robot one control step at a time."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import asdict
from scipy.spatial.transform import Rotation

from thenar.backends import ConnectedRobot, connect, robot_type
from thenar.core.arrays import Array, vector
from thenar.core.documents import entry_error
from thenar.core.errors import InvalidValueError, require_choice
from thenar.envs.env import TaskEnv
from thenar.envs.registry import environment_id, keywords_of
from thenar.envs.task import Info
from thenar.learning.episodes import make_with_policy
from thenar.learning.policies import NAMES
from thenar.objects import load_object
from thenar.robots import ActionMap, load_robot
from thenar.robots.catalog import robot_from_table
from thenar.robots.description import CONTROL_DT
from thenar.scenes.keyframes import play_keyframes
from thenar.scenes.metrics import StepState
from thenar.scenes.schema import MAX_SECONDS, Scene, SceneObject
from thenar.signs import spell
from thenar.sim import Ball, Box, Cylinder, World
from thenar.sim.physics import default_physics
from thenar.sim.randomizer import Randomize, Randomizer, servos_in
from thenar.sim.servo_files import with_servo_model
from thenar.sim.shapes import Shape
from thenar.tasks.runner import perform, task_robot
from thenar.teleop import ThumbTracker, follow, read_recording, teleoperate
from thenar.teleop.readers.pacing import ASSUMED_RATE
from thenar.teleop.sources import read_volts

_SHARED_OPTIONS = ("sensing", "skin", "reward_type")
_SCENE_KEYS = ("object_pose", "robot", "side", "mount", "fidelity", "physics")


def _ignore_shortfall(_: object) -> None:
    """Ignore a shortfall. A scene may block a finger on purpose, so its expectations decide."""


class SceneRunner:
    """Runs one scene, and calls `on_frame` after each control step, while the robot is open."""

    def __init__(self, scene: Scene, path: Path, on_frame: Callable[[StepState], object]) -> None:
        self._scene, self._on_frame = scene, on_frame
        self._path, self._folder = path, path.parent
        self._open: list[Any] = []

    def run(self, backend: str, engine: str) -> World:
        scene, drive = self._scene, self._scene.drive
        options: dict[str, Any] = {"backend": backend, "control": scene.control}
        options |= {"fidelity": scene.fidelity, "engine": engine}
        if robot_type(backend).real_time and (scene.objects or scene.randomize):
            raise InvalidValueError("its objects or its randomize exist only in a simulation")
        if isinstance(scene.robot, dict):
            options["robot"] = robot_from_table(scene.robot, self._path)
        elif scene.robot:
            options["robot"] = self._resolve_path(scene.robot)
        options |= {k: v for k, v in (("side", scene.side), ("mount", scene.mount)) if v}
        if scene.physics:
            overrides = {k: v for k, v in asdict(scene.physics).items() if v is not None}
            robot = load_robot(options["robot"]) if "robot" in options else None
            options["physics"] = replace(
                default_physics(scene.fidelity, engine, robot), **overrides
            )
        if drive.environment:
            self._run_policy(drive.environment, options)
        elif drive.task:
            self._run_task(drive.task, backend, engine)
        else:
            self._run_script(options)
        steps = self._robot.world.frames
        for name, body in scene.objects.items():
            if round(body.added / CONTROL_DT) >= steps:
                raise entry_error(
                    self._path,
                    ("objects", name, "added"),
                    f"{name} is added at {body.added:g} s, and the run took "
                    f"{steps * CONTROL_DT:.2f} s, so nothing about it was checked. Add it "
                    "sooner, or give the drive more `seconds`.",
                )
        if self._robot.real_time:
            self._robot.reset()  # or the next scene would start with a jump
        return self._robot.world

    def close(self) -> None:
        for resource in self._open:
            resource.close()

    def _run_script(self, options: dict[str, Any]) -> None:
        scene, drive = self._scene, self._scene.drive
        built = with_servo_model(
            load_robot(options.pop("robot", "parloma")), servos_in(self._randomize())
        )
        self._adopt(robot := connect(built, **options))
        if randomizer := Randomizer(self._randomize(), robot.description):
            robot.world.reset(randomizer.draw(np.random.default_rng(scene.seed)))
        self._change_objects()
        if drive.keyframes is not None:
            play_keyframes(robot, drive, self._tick)
            return
        if drive.spell is not None:
            alphabet = self._resolve_path(drive.alphabet or "asl")
            spell(
                robot,
                drive.spell,
                alphabet,
                on_frame=lambda *_: self._tick(),
                on_shortfall=_ignore_shortfall,
            )
        elif drive.recording is not None:
            hand = read_recording(self._folder / drive.recording)
            for note in hand.notes:
                if not (drive.fps and note.startswith(ASSUMED_RATE)):
                    self._warn(drive.recording, note)
            follow(robot, hand, fps=drive.fps, on_frame=self._tick, on_shortfall=_ignore_shortfall)
        elif drive.tracker is not None:
            tracker = ThumbTracker(
                robot.description, self._resolve_path(drive.profile or "volunteer-1")
            )
            volts = read_volts(self._folder / drive.tracker, say=partial(self._warn, drive.tracker))
            teleoperate(robot, tracker, volts, on_frame=lambda _: self._tick())
        while robot.world.frames < round((drive.seconds or 0) / CONTROL_DT):
            robot.send(robot.applied)
            self._tick()

    def _run_task(self, name: str, backend: str, engine: str) -> None:
        self._adopt(robot := task_robot(backend, engine=engine))
        result = perform(name, self._scene.seed, robot, lambda _: self._tick())
        robot.send(robot.applied)
        self._tick(info={"is_success": result.success, "cycles": result.cycles, **result.figures})

    def _run_policy(self, environment: str, options: dict[str, Any]) -> None:
        scene, drive = self._scene, self._scene.drive
        # A scene may be untrusted, so it cannot import just any installed module.
        env_id = environment_id(environment, [self._folder, Path()])
        task_options = [name for name in keywords_of(env_id) if name not in _SCENE_KEYS]
        for key, value in (drive.options or {}).items():
            require_choice("option", key, [*task_options, *_SHARED_OPTIONS])
            options[key] = self._resolve_path(value)
        name = drive.policy or "expert"
        if name not in NAMES and (Path(name).suffix or (self._folder / name).is_dir()):
            name = str(self._folder / name)
        env, policy = make_with_policy(env_id, name, randomize=self._randomize(), **options)
        self._open.append(env)
        assert isinstance(env.unwrapped, TaskEnv)
        self._adopt(env.unwrapped.robot)
        observation, done = env.reset(seed=scene.seed)[0], False
        policy.reset()
        while not done:
            observation, reward, terminated, truncated, info = env.step(policy(observation))
            self._tick(info=info | {"reward": reward})
            done = terminated or truncated
            if drive.seconds:
                done = self._robot.world.frames >= round(drive.seconds / CONTROL_DT)

    def _adopt(self, robot: ConnectedRobot) -> None:
        self._open.append(robot)
        self._robot, self._tasks = robot, ActionMap(robot.description)

    def _tick(self, target: Array | None = None, info: Info | None = None) -> None:
        """Report the control step that has just ended, then add or remove any objects now due."""
        robot = self._robot
        if robot.world.frames * CONTROL_DT > MAX_SECONDS + CONTROL_DT:
            raise InvalidValueError(f"runs for more than the limit of {MAX_SECONDS:g} s")
        applied, commanded = robot.actions.resolve(robot.applied)

        def asked() -> Array:
            if target is not None:
                return target
            task = robot.actions.control == "task"
            return self._tasks.decode(applied if task else self._tasks.from_actuators(commanded))

        self._on_frame(
            StepState(robot.description, robot.world, robot.read(), commanded, asked, info or {})
        )
        self._change_objects()

    def _change_objects(self) -> None:
        world = self._robot.world
        for name, body in self._scene.objects.items():
            if round(body.added / CONTROL_DT) == world.frames:
                shape, mass, turn = self._shape(body)
                turn = Rotation.from_euler("xyz", body.rpy_deg, degrees=True) * turn
                position = np.divide(body.position_mm, 1000)
                world.add(name, shape, position, turn.as_quat(), mass=mass, friction=body.friction)
            if body.removed is not None and round(body.removed / CONTROL_DT) == world.frames:
                world.remove(name)

    def _shape(self, body: SceneObject) -> tuple[Shape, float, Rotation]:
        mass, upright = body.mass_kg or 0.0, Rotation.identity()
        if body.ball_mm:
            return Ball(body.ball_mm / 2000), mass, upright
        if body.box_mm:
            return Box(vector(np.divide(body.box_mm, 1000))), mass, upright
        if body.cylinder_mm:
            return Cylinder(body.cylinder_mm[0] / 2000, body.cylinder_mm[1] / 1000), mass, upright
        item = load_object(self._resolve_path(body.object), units=body.units)
        for note in item.notes:
            self._warn(item.name, note)
        mass = item.mass if body.mass_kg is None else mass
        return item.shape, mass, item.resting

    def _warn(self, source: str, note: str) -> None:
        note = re.sub(r" --\w+ overrides that\.", "", note)  # `thenar check` has no such option
        warnings.warn(f"{self._path}: {source}: {note}", stacklevel=2)

    def _randomize(self) -> Randomize:
        setting = self._scene.randomize
        return (
            {k: self._resolve_path(v) for k, v in setting.items()}
            if isinstance(setting, dict)
            else setting
        )

    def _resolve_path(self, value: Any) -> Any:
        """Resolve a file name against the scene's folder. Other values are returned unchanged."""
        if isinstance(value, list):
            return [self._resolve_path(item) for item in value]
        return self._folder / value if isinstance(value, str) and Path(value).suffix else value
