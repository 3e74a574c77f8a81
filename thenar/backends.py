"""`connect`, which starts a robot on a simulated or real backend."""

import warnings
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from thenar.core.checks import file_path, flag
from thenar.core.errors import InvalidValueError, require_choice, unknown_choice
from thenar.core.files import PathLike
from thenar.hw_bridge.board_robot import EmulatedRobot, SerialRobot
from thenar.hw_bridge.bus.calibration import BusCalibration
from thenar.hw_bridge.bus.files import chosen_bus_calibration, default_calibration_note
from thenar.hw_bridge.bus.models import BUSES
from thenar.hw_bridge.bus.robot import BusRobot
from thenar.hw_bridge.calibration import (
    Calibration,
    CalibrationLike,
    chosen_calibration,
    default_preset,
    load_calibration,
    saved_path,
)
from thenar.hw_bridge.robot import HardwareRobot
from thenar.robots import RobotDescription, load_robot
from thenar.robots.catalog import Mount, RobotLike
from thenar.robots.skin import skin_of
from thenar.sim import Physics, SimRobot
from thenar.sim.physics import default_physics
from thenar.sim.servo_files import read_servos, with_servo_model

BACKENDS = ("sim", "emulator", "serial:PORT", "feetech:PORT", "dynamixel:PORT")

ConnectedRobot = SimRobot | HardwareRobot
"""The type that `connect` returns. Its `world` is the simulation, or a real robot's twin."""

_ROBOT_TYPES: dict[str, type[ConnectedRobot]] = {
    "sim": SimRobot,
    "emulator": EmulatedRobot,
    "serial": SerialRobot,
    **dict.fromkeys(BUSES, BusRobot),
}


def parse_backend(backend: str) -> tuple[str, str, str | None]:
    """Split a backend, as ``serial:COM3,calibration=mine.toml``, into kind, port, calibration."""
    head, _, calibration = str(backend).partition(",calibration=")
    kind, _, port = head.partition(":")
    if not (backend == "sim" or head == "emulator" or (kind in ("serial", *BUSES) and port)):
        raise InvalidValueError(unknown_choice("backend", backend, BACKENDS))
    return kind, port, calibration or None


def robot_type(backend: str) -> type[ConnectedRobot]:
    """A backend's robot class, whose `real_time` and `measures` need no open port."""
    return _ROBOT_TYPES[parse_backend(backend)[0]]


def connect(
    robot: RobotLike = "parloma",
    backend: str = "sim",
    *,
    control: str = "task",
    side: str | None = None,
    mount: Mount = None,
    calibration: CalibrationLike | BusCalibration | None = None,
    servos: PathLike | None = None,
    skin: bool = False,
    fidelity: str = "exact",
    physics: Physics | Mapping[str, Any] | None = None,
    gui: bool = False,
    engine: str = "pybullet",
) -> ConnectedRobot:
    """Start a robot at its home pose. Use it in a `with` block, or close it.

    Args:
        robot: A robot's name, the path of a robot file, or a `RobotDescription`.
        backend: "sim" for a simulation, "emulator" for the firmware driving one, "serial:PORT" for
            a real Arduino, or "feetech:PORT" or "dynamixel:PORT" for bus servos.
        control: "task" for fingers, wrist angles and platform pose, or "motor" for each servo.
        side: "right" or "left". The default is the robot's own.
        mount: What to mount the hand on, besides any mount that it has: "wrist", "stewart" or
            "both".
        calibration: The servos' calibration file or preset. `backend` may name it instead, after
            ",calibration=". A real robot defaults to the one that `thenar hw calibrate` saved.
        servos: A servo model's name, or a file from `thenar hw identify`, for the simulated servos
            to follow.
        skin: Cover the hand in taxels, whose forces `RobotState.touch` then reports.
        fidelity: "exact", or "fast" for longer steps and simpler shapes.
        physics: The solver's settings and gravity: a `Physics`, or a dictionary of changes to the
            defaults, such as `{"substeps": 2}`.
        gui: Show the simulation in a window, in real time.
        engine: "pybullet" or "mujoco". It also runs a real robot's simulated twin.

    Returns:
        A `Robot`. Its `world` is the simulation, or a real robot's twin.

    Raises:
        ThenarError: If an argument or a file is invalid.
        HardwareFault: If the board or the servos cannot be reached.
    """
    kind = parse_backend(backend)[0]
    servos = file_path("servos", servos) if servos else None
    description = with_servo_model(load_robot(robot, side=side, mount=mount), servos)
    sample = read_servos(servos, description) if servos else None
    if calibration and not isinstance(calibration, Calibration | BusCalibration):
        file_path("calibration", calibration, "a .toml file or a preset's name")
    if isinstance(physics, Mapping):
        for key in physics:
            require_choice("key of physics", key, [each.name for each in fields(Physics)])
        physics = replace(default_physics(fidelity, engine, description), **physics)
    if flag("skin", skin) and "touch" not in robot_type(backend).measures:
        raise InvalidValueError("a real robot reads no skin, so skin=True needs sim or emulator")
    taxels = skin_of(description) if skin else None
    simulation: dict[str, Any] = {"fidelity": fidelity, "physics": physics, "gui": gui}
    simulation["engine"] = engine
    connected: ConnectedRobot
    if kind == "sim":
        connected = SimRobot(description, control, **simulation)
    else:
        connected = hardware_robot(backend, description, control, calibration, **simulation)
    connected.skin = taxels
    if sample:
        connected.world.reset(sample)
    return connected


def hardware_robot(
    backend: str,
    robot: RobotDescription,
    control: str,
    calibration: CalibrationLike | BusCalibration | None,
    **options: Any,
) -> HardwareRobot:
    """`connect` for any backend but "sim". The `options` are those of `HardwareRobot`."""
    kind, port, named = parse_backend(backend)
    calibration = calibration or named
    connected: HardwareRobot
    if bus := next((bus for bus in BUSES if bus == kind), None):
        connected = BusRobot(
            port, robot, control, chosen_bus_calibration(robot, bus, calibration), **options
        )
        assumed = default_calibration_note(robot, bus)
    elif isinstance(calibration, BusCalibration):
        raise InvalidValueError(
            f"the calibration is for {calibration.bus} servos, and not an Arduino"
        )
    elif kind == "emulator":
        wiring = load_calibration(calibration or default_preset(robot), robot)
        return EmulatedRobot(robot, control, wiring, **options)
    else:
        connected = SerialRobot(
            port, robot, control, chosen_calibration(robot, calibration), **options
        )
        assumed = f"the preset {default_preset(robot)!r} is in use. Run `thenar hw calibrate`."
    if not (calibration or saved_path(robot, bus or "arduino").exists()):
        warnings.warn(f"this robot has no saved calibration, so {assumed}", stacklevel=3)
    return connected
