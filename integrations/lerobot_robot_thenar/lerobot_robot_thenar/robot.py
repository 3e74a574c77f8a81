"""Any Thenar robot, on any backend, as a LeRobot robot."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any

from lerobot.cameras import CameraConfig, make_cameras_from_configs
from lerobot.robots import Robot, RobotConfig
from lerobot.utils.decorators import check_if_already_connected, check_if_not_connected

import thenar
from lerobot_robot_thenar.actions import ModelConfig, NamedActions
from lerobot_robot_thenar.pacing import StepCounter, SteppedDriver, StreamedDriver
from thenar.backends import robot_type
from thenar.core.errors import InvalidValueError
from thenar.robots import ActionMap
from thenar.robots.chain import task_values
from thenar.sim.camera import default_camera

RENDER_KEY = "sim"


@RobotConfig.register_subclass("thenar")
@dataclass(kw_only=True)
class ThenarRobotConfig(ModelConfig, RobotConfig):
    """A Thenar robot, simulated or real."""

    # Any backend of thenar.connect: sim, emulator, serial:PORT and so on.
    backend: str = "sim"
    # Thenar's calibration file or preset. By default, what `thenar hw calibrate` saved.
    calibration: str | None = None
    # A file from `thenar hw identify`, for the simulated servos to follow.
    servos: str | None = None
    # pybullet or mujoco.
    engine: str = "pybullet"
    # exact or fast.
    fidelity: str = "exact"
    # Show the simulation in a window.
    gui: bool = False
    # The width and height in pixels of a picture of the simulation, observed as "sim".
    render: tuple[int, int] | None = None
    # LeRobot's own cameras, by name.
    cameras: dict[str, CameraConfig] = field(default_factory=dict)


class ThenarRobot(Robot):
    """Actions and observations are ``NAME.pos``, in radians or metres, for each action name.

    Attributes:
        name: A dataset's `robot_type`. It ends in ``_estimated`` where the servos report nothing,
            so that the observed positions are a simulated twin's.
        robot: What `thenar.connect` returned, while connected. Add objects to a simulated one's
            ``world``. A real one belongs to the thread that sends its actions.
    """

    config_class = ThenarRobotConfig
    name = "thenar"

    def __init__(self, config: ThenarRobotConfig) -> None:
        self._open: ExitStack | None = None
        super().__init__(config)
        self.config, self._description = config, config.description()
        self._actions = ActionMap(self._description, config.control)
        self._named = NamedActions(self._actions)
        kind = robot_type(config.backend)
        estimated = kind.real_time and "actuators" not in kind.measures
        self.name = self.robot_type = f"thenar_{self._description.name}{'_estimated' * estimated}"
        if kind.real_time and (config.render or config.gui):
            raise InvalidValueError(
                f"render and gui show a simulation, and {config.backend} is a real robot. "
                "Use --robot.cameras."
            )
        if config.render and RENDER_KEY in config.cameras:
            raise InvalidValueError(f"render is observed as {RENDER_KEY!r}. Rename that camera.")
        self._view = config.render and replace(
            default_camera(self._description), size=config.render
        )
        self.cameras = make_cameras_from_configs(config.cameras)

    @property
    def action_features(self) -> dict[str, type]:
        return dict(self._named.features)

    @property
    def observation_features(self) -> dict[str, type | tuple[int, int, int]]:
        sizes = {name: (camera.width, camera.height) for name, camera in self.cameras.items()}
        sizes |= {RENDER_KEY: self._view.size} if self._view else {}
        pictures = {name: (height, width, 3) for name, (width, height) in sizes.items()}
        return {**self._named.features, **pictures}

    @property
    def is_connected(self) -> bool:
        return self._open is not None

    @check_if_already_connected
    def connect(self, calibrate: bool = True) -> None:
        """Start the cameras, and then the robot at home. `calibrate` is not used."""
        config = self.config
        steps = StepCounter(config.fps, "--robot.fps")
        with ExitStack() as stack:
            for camera in self.cameras.values():
                camera.connect()
                stack.callback(camera.disconnect)
            self.robot = robot = thenar.connect(
                self._description,
                config.backend,
                control=config.control,
                calibration=config.calibration,
                servos=config.servos,
                engine=config.engine,
                fidelity=config.fidelity,
                gui=config.gui,
            )
            stack.enter_context(robot)
            self._sent = self._actions.decode(robot.applied)
            self._driver = (
                StreamedDriver(robot, robot.applied)
                if robot.real_time
                else SteppedDriver(robot, steps)
            )
            stack.callback(self._driver.stop)
            self._open = stack.pop_all()

    @property
    def is_calibrated(self) -> bool:
        """Always true: Thenar has its own calibration files, and falls back on a preset."""
        return True

    def calibrate(self) -> None:
        """Raise for a real robot, which is calibrated with `thenar hw calibrate`."""
        if robot_type(self.config.backend).real_time:
            raise InvalidValueError("calibrate a Thenar robot with `thenar hw calibrate`")

    def configure(self) -> None:
        """Do nothing: `connect` has already set the servos up."""

    @check_if_not_connected
    def get_observation(self) -> dict[str, Any]:
        """The positions in radians or metres, and each camera's uint8 (height, width, 3) image."""
        state = self._driver.read()
        task = self.config.control == "task"
        values = task_values(self._description, state) if task else state.actuators
        pictures = {name: camera.read_latest() for name, camera in self.cameras.items()}
        if self._view:
            pictures[RENDER_KEY] = self.robot.world.render(self._view)
        return {**self._named.named(values), **pictures}

    @check_if_not_connected
    def send_action(self, action: dict[str, Any]) -> dict[str, float]:
        """Move towards `action`, and return it after clipping to the mechanism's reach.

        Args:
            action: Radians or metres, by key. A key that is left out keeps its last target.
        """
        wanted = self._actions.encode(self._named.values(action, self._sent))
        self._driver.send(wanted)
        self._sent = self._actions.decode(self._actions.resolve(wanted)[0])
        return self._named.named(self._sent)

    @check_if_not_connected
    def disconnect(self) -> None:
        """Release the servos, and close the cameras."""
        stack, self._open = self._open, None
        assert stack
        stack.close()
