"""``thenar hw emulate``."""

from contextlib import closing, suppress
from typing import TYPE_CHECKING

import typer

from thenar.cli import options
from thenar.cli.hw_options import Bus, CalibrationName, Engine, engine_if, resolve_hardware

if TYPE_CHECKING:
    from thenar.hw_bridge.bus import models
    from thenar.sim import World


def emulate(
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    calibration: CalibrationName = None,
    gui: options.Gui = False,
    engine: Engine = None,
    bus: Bus = None,
) -> None:
    """Serve an emulated board or servo bus on a pseudo-terminal, and print its path.

    Ctrl-C ends it.

    Example: thenar hw emulate --bus feetech --gui
    """
    from thenar.backends import connect

    kind = resolve_hardware(None, bus, calibration)[0]
    robot_flags = {"robot": robot != "parloma" and robot, "side": side, "mount": mount}
    flags = f",calibration={calibration}" if calibration else ""
    flags += "".join(f" --{name} {value}" for name, value in robot_flags.items() if value)
    with (
        connect(robot, side=side, mount=mount, gui=gui, **engine_if(engine)) as shown,
        suppress(KeyboardInterrupt),
    ):
        if kind:
            _bus(shown.world, kind, calibration, flags)
        else:
            _board(shown.world, calibration, flags)


def _announce(kind: str, path: str, flags: str) -> None:
    typer.echo(path)
    options.note(f"Try: thenar spell hello --backend {kind}:{path}{flags}")


def _board(world: "World", calibration: str | None, flags: str) -> None:
    from thenar.hw_bridge.arduino.emulator import Emulator
    from thenar.hw_bridge.arduino.pseudo_port import PseudoPort
    from thenar.hw_bridge.board_robot import commanded_positions
    from thenar.hw_bridge.calibration import PulseMap, chosen_calibration
    from thenar.robots.description import CONTROL_DT

    robot = world.description
    wiring, commanded = PulseMap(chosen_calibration(robot, calibration), robot), robot.home.copy()
    with closing(Emulator()) as board, closing(PseudoPort(board)) as port:

        def show() -> bool:
            if world.gui and world.frames * CONTROL_DT < board.now():
                commanded[:] = commanded_positions(board, wiring, commanded)
                world.step(commanded)
            return True

        _announce("serial", port.path, flags)
        port.serve(show)


def _bus(world: "World", kind: "models.Bus", calibration: str | None, flags: str) -> None:
    from thenar.hw_bridge.bus.emulator.line import EmulatedBus
    from thenar.hw_bridge.bus.emulator.port import BusPort
    from thenar.hw_bridge.bus.files import chosen_bus_calibration
    from thenar.hw_bridge.calibration import saved_path

    robot = world.description
    servos = EmulatedBus.driving(world, chosen_bus_calibration(robot, kind, calibration))
    unstated = not (calibration or saved_path(robot, kind).exists())
    with closing(BusPort(servos, any_baud=unstated)) as port:
        _announce(kind, port.path, flags)
        port.serve(lambda: True)
