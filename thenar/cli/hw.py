"""``thenar hw``: the commands for real servos."""

from typing import Annotated

import typer

from thenar.cli import options, replay, sim_to_real
from thenar.cli.hw_calibrate import calibrate
from thenar.cli.hw_emulate import emulate
from thenar.cli.hw_options import (
    Bus,
    CalibrationName,
    Engine,
    Port,
    chosen_port,
    engine_if,
    resolve_hardware,
)

app = typer.Typer(
    help="Check, calibrate and emulate an Arduino or bus servos.\n\nExample: thenar hw doctor",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@app.command()
def ports(json: options.Json = False) -> None:
    """List the USB serial ports, without opening any.

    Example: thenar hw ports
    """
    from thenar.hw_bridge.ports import list_ports

    serial_ports = list_ports()
    if json:
        options.print_json(
            {"ports": [{"port": port, "description": text} for port, text in serial_ports]}
        )
        return
    for port, description in serial_ports:
        typer.echo(f"{port}  {description}")
    if not serial_ports:
        options.note("No USB serial port. `thenar hw emulate` offers a board without one.")


@app.command()
def flash(
    port: Port = None,
    board: Annotated[
        str, typer.Option(help="uno, nano, or nano-old for the old bootloader.")
    ] = "uno",
    build_only: Annotated[
        bool, typer.Option("--build-only", help="Print the .hex file's path.")
    ] = False,
) -> None:
    """Build the firmware and upload it.

    Example: thenar hw flash /dev/ttyACM0 --board nano
    """
    from thenar.hw_bridge.arduino import toolchain
    from thenar.hw_bridge.ports import SerialWire

    if build_only:
        typer.echo(toolchain.build_firmware(board).with_suffix(".hex"))
        return
    SerialWire(port := chosen_port(port)).close()  # raises a clear error if it is missing or busy
    toolchain.upload(port, board)
    typer.echo(f"Flashed {port}")


@app.command()
def doctor(
    port: Port = None,
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    calibration: CalibrationName = None,
    json: options.Json = False,
    bus: Bus = None,
) -> None:
    """Check the board or the bus servos, the link and the calibration. No servo moves.

    Example: thenar hw doctor /dev/ttyACM0
    """
    from thenar.hw_bridge.arduino.doctor import examine
    from thenar.hw_bridge.bus.doctor import examine_bus
    from thenar.robots import load_robot

    description = load_robot(robot, side=side, mount=mount)
    kind, port, calibration = resolve_hardware(port, bus, calibration)
    if kind:
        findings = list(examine_bus(chosen_port(port), kind, description, calibration))
    else:
        findings = list(examine(chosen_port(port), description, calibration))
    if json:
        options.print_json({"checks": [{"ok": ok, "finding": text} for ok, text in findings]})
    for ok, text in () if json else findings:
        typer.echo(f"{'ok  ' if ok else 'FAIL'}  {text}")
    raise typer.Exit(not all(ok for ok, _ in findings))


app.command()(calibrate)
app.command()(emulate)


@app.command()
def ros(
    ros_arguments: Annotated[
        list[str] | None, typer.Argument(help="ROS arguments, after --. They go to rclpy.")
    ] = None,
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    backend: options.Backend = "sim",
    control: Annotated[
        str, typer.Option(help="Whether commands name task coordinates or servos: task or motor.")
    ] = "task",
    engine: Engine = None,
) -> None:
    """Run a ROS 2 node: JointState in on joint_commands, and out on joint_states.

    Example: thenar hw ros --backend serial:/dev/ttyACM0
    """
    from thenar.backends import connect, robot_type
    from thenar.hw_bridge.ros import require_ros, run_node

    if robot_type(backend).real_time:
        require_ros()  # before connecting, which powers a real robot's servos
    with connect(
        robot, backend, control=control, side=side, mount=mount, **engine_if(engine)
    ) as connected_robot:
        run_node(connected_robot, ros_arguments)


app.command()(sim_to_real.log)
app.command()(sim_to_real.identify)
app.command()(replay.replay)
app.command()(sim_to_real.compare)
