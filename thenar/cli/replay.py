"""``thenar hw replay``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thenar.cli import options
from thenar.cli.log_options import LogFiles, LogsRobot, ServoModel, logged_robot, swung_by

if TYPE_CHECKING:
    from thenar.hw_bridge.sysid.plots import ServoTrace
    from thenar.robots import RobotDescription


def replay(
    file: LogFiles,
    servo: ServoModel = None,
    robot: LogsRobot = None,
    mount: options.Mount = None,
    engine: Annotated[
        str | None,
        typer.Option(
            help="The physics engine: pybullet or mujoco. By default a robot uses pybullet, and a "
            "pendulum only the servo model."
        ),
    ] = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Replay logged commands in simulation, and report the error against each log.

    Example: thenar hw replay swing.json --servo xl330 --plot replay.png
    """
    from thenar.hw_bridge.sysid.pendulum_logs import is_pendulum_log
    from thenar.hw_bridge.sysid.plots import plot_traces

    if all(map(is_pendulum_log, file)):
        options.refuse_unused("a pendulum's log has no robot", robot=robot, mount=mount)
    results = [
        _replay_pendulum(path, servo, engine)
        if is_pendulum_log(path)
        else _replay_robot(path, logged_robot(robot, mount, servo), servo, engine or "pybullet")
        for path in file
    ]
    if plot:
        plot_traces([trace for traces, _ in results for trace in traces], plot)
        options.note(f"Wrote {plot}")
    rows = {trace.name: {"rms": trace.rms} for traces, _ in results for trace in traces}
    if json:
        options.print_json({"rms_deg": [rms for _, rms in results], "servos": rows})
        return
    width = max(map(len, rows))
    typer.echo(f"{'':{width}}  RMS error, in degrees or mm")
    for name, row in rows.items():
        typer.echo(f"{name:{width}}{row['rms']:8.2f}")


def _replay_pendulum(
    file: Path, servo: str | None, engine: str | None
) -> tuple[list["ServoTrace"], float | None]:
    from thenar.hw_bridge.sysid.pendulum import swing, swing_in_engine
    from thenar.hw_bridge.sysid.pendulum_logs import read_pendulum_log
    from thenar.hw_bridge.sysid.plots import ServoTrace

    model = swung_by(servo, file, log := read_pendulum_log(file))
    angles = swing_in_engine(log, model, engine) if engine else swing([log], model)[0]
    trace = ServoTrace.of_pendulum(str(file), log, angles)
    return [trace], trace.rms


def _replay_robot(
    file: Path, robot: "RobotDescription", servo: str | None, engine: str
) -> tuple[list["ServoTrace"], float | None]:
    """Replay a robot's log. Returns its traces, and the RMS error over any rotary servos."""
    from thenar.hw_bridge.sysid import logs, replay
    from thenar.hw_bridge.sysid.plots import ServoTrace
    from thenar.sim.randomization_sample import NOMINAL
    from thenar.sim.servo_files import read_servos

    run = logs.read_log(file)
    for note in run.notes:
        options.note(f"{file}: {note}")
    simulated = replay.replay(run, robot, read_servos(servo, robot) if servo else NOMINAL, engine)
    traces = {
        name: ServoTrace(f"{file}: {name}", run.times, run.commands[name], run.measured[name], row)
        for name, row in simulated.items()
    }
    squares = [
        traces[a.name].rms ** 2 for a in robot.actuators if a.name in traces and not a.linear
    ]
    return list(traces.values()), (sum(squares) / len(squares)) ** 0.5 if squares else None
