"""``thenar hw calibrate``."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.cli.hw_options import Bus, CalibrationName, Port, chosen_port, resolve_hardware
from thenar.core import file_kinds
from thenar.core.errors import require_choice
from thenar.core.outputs import Output

if TYPE_CHECKING:
    from thenar.hw_bridge.bus.calibration import BusCalibration
    from thenar.hw_bridge.calibration import Calibration
    from thenar.robots import RobotDescription

_ONE_AT_A_TIME = "One servo moves at a time. Ctrl-C releases it, and keeps your answers."


def _calibration_file(arguments: Arguments) -> list[Output]:
    from thenar.hw_bridge.calibration import saved_path
    from thenar.robots import load_robot

    path = arguments.out
    if not path:
        robot = load_robot(arguments.robot, side=arguments.side, mount=arguments.mount)
        path = saved_path(
            robot,
            resolve_hardware(arguments.port, arguments.bus, arguments.calibration)[0] or "arduino",
        )
    return [Output(path, file_kinds.UPDATED, makes_folder=True)]


def calibrate(
    port: Port = None,
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    calibration: CalibrationName = None,
    channel: Annotated[
        list[str] | None, typer.Option(help="Calibrate only this actuator. It can be repeated.")
    ] = None,
    defaults: Annotated[
        bool,
        typer.Option("--defaults", help="Save --calibration unchanged, without moving any servo."),
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            help="The calibration file to write. By default, the one that the backend loads."
        ),
        Writes(_calibration_file),
    ] = None,
    bus: Bus = None,
    limp: Annotated[
        bool,
        typer.Option(
            "--limp",
            help="For bus servos: calibrate with the torque off, while you move each joint "
            "through its range.",
        ),
    ] = False,
    write_eeprom: Annotated[
        bool,
        typer.Option(
            "--write-eeprom",
            help="For bus servos: store their mode, limits and baud rate in their EEPROM.",
        ),
    ] = False,
) -> None:
    """Calibrate each servo's direction, end stops and gearing, one servo at a time.

    An interrupted calibration can be resumed.

    Example: thenar hw calibrate --channel index_flexion
    """
    from thenar.core.files import make_folder
    from thenar.hw_bridge.bus.files import load_bus_calibration, starting_bus_calibration
    from thenar.hw_bridge.calibration import saved_path, starting_calibration
    from thenar.robots import load_robot

    description = load_robot(robot, side=side, mount=mount)
    kind, port, calibration = resolve_hardware(port, bus, calibration)
    if not kind:
        reason = "an Arduino's servos report and store nothing"
        options.refuse_unused(reason, limp=limp, **{"write-eeprom": write_eeprom})
    if defaults:
        options.refuse_unused("--defaults measures nothing", limp=limp)
    path, whole = out or saved_path(description, kind or "arduino"), not (defaults or channel)
    start = (
        starting_bus_calibration(path, calibration, description, kind, whole=whole)
        if kind
        else starting_calibration(path, calibration, description, whole=whole)
    )
    for name in channel or ():
        require_choice("channel", name, description.actuator_names)
    make_folder(path.parent)
    if not defaults:
        names = channel or list(description.actuator_names)
        _measure(chosen_port(port), description, start, names, path, limp)
    elif calibration or not path.exists():
        start.save(path)
    typer.echo(f"Saved {path}")
    if kind and write_eeprom:
        _store(chosen_port(port), description, load_bus_calibration(path, description, kind))


def _measure(
    port: str,
    robot: "RobotDescription",
    start: "Calibration | BusCalibration",
    names: list[str],
    path: Path,
    limp: bool,
) -> None:
    from thenar.hw_bridge.arduino.board import Board
    from thenar.hw_bridge.arduino.wizard import BoardWizard
    from thenar.hw_bridge.bus.limp import LimpCalibration
    from thenar.hw_bridge.bus.robot import open_bus
    from thenar.hw_bridge.bus.wizard import BusWizard
    from thenar.hw_bridge.calibration import Calibration
    from thenar.hw_bridge.ports import SerialWire
    from thenar.hw_bridge.wizard import Prompter

    person = Prompter(options.ask, options.note)
    if isinstance(start, Calibration):
        with closing(Board(SerialWire(port))) as board:
            board.keep_alive()
            options.note(_ONE_AT_A_TIME)
            BoardWizard(board, robot, start, path, person).run(names)
    elif limp:
        chosen = tuple(actuator for actuator in robot.actuators if actuator.name in names)
        with closing(open_bus(port, start, chosen)) as driver:
            LimpCalibration(driver, robot, person).run().save(path)
    else:
        options.note(_ONE_AT_A_TIME)
        BusWizard(port, robot, start, path, person).run(names)


def _store(port: str, robot: "RobotDescription", calibration: "BusCalibration") -> None:
    from thenar.hw_bridge.bus.eeprom import store
    from thenar.hw_bridge.bus.robot import open_bus

    with closing(open_bus(port, calibration, robot.actuators, any_baud=True)) as driver:
        changed = ", ".join(map(str, store(driver)))
    typer.echo(f"Wrote the EEPROM of {changed}" if changed else "No EEPROM needed writing")
