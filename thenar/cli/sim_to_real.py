"""``thenar hw log``, ``identify`` and ``compare``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.cli.log_options import LogFiles, LogsRobot, ServoModel, logged_robot, swung_by
from thenar.core import file_kinds
from thenar.core.errors import InvalidValueError
from thenar.core.outputs import Output

if TYPE_CHECKING:
    from thenar.robots import RobotDescription

LogFile = Annotated[
    Path, typer.Argument(help="A CSV log of times, commands and measured positions.")
]


def log(
    out: Annotated[
        Path, typer.Argument(help="The CSV log to write."), Writes(file_kinds.SERVO_LOG)
    ],
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    backend: options.Backend = "sim",
    servos: Annotated[
        Path | None, typer.Option(help="Simulate the servos in this file from `hw identify`.")
    ] = None,
    seconds: Annotated[
        float, typer.Option(min=5, max=300, help="The length of the motion, in seconds.")
    ] = 60.0,
    seed: Annotated[
        int, typer.Option(min=0, help="The random seed. Each gives a different motion.")
    ] = 0,
    engine: options.Engine = "pybullet",
) -> None:
    """Run a test motion of steps and ramps, and log the commands and the measured positions.

    Example: thenar hw log run.csv --backend serial:/dev/ttyACM0
    """
    from thenar.backends import connect
    from thenar.hw_bridge.sysid.excitation import excite
    from thenar.hw_bridge.sysid.logs import write_log
    from thenar.robots import load_robot
    from thenar.robots.description import CONTROL_DT
    from thenar.sim.servo_files import with_servo_model

    built = with_servo_model(load_robot(robot, side=side, mount=mount), servos)
    with (
        connect(built, backend, control="motor", servos=servos, engine=engine) as moving,
        options.progress("Moving", round(seconds / CONTROL_DT)) as advance,
    ):
        run = excite(moving, seconds, seed, advance)
    write_log(out, run)
    if not run.measured:
        options.note("This robot measures nothing. Fill in the _measured columns from a camera.")
    typer.echo(f"Wrote {out}")


def _fit_paths(files: list[Path], out: Path | None, plot: Path | None) -> tuple[Path, Path]:
    first = Path(files[0])
    out = out or first.parent / f"{first.stem}.servos.toml"
    return out, plot or out.parent / f"{out.stem}.png"


def _servo_file(arguments: Arguments) -> list[Output]:
    return [Output(_fit_paths(arguments.file, arguments.out, arguments.plot)[0], file_kinds.SERVOS)]


def _fit_plot(arguments: Arguments) -> list[Output]:
    return [Output(_fit_paths(arguments.file, arguments.out, arguments.plot)[1], file_kinds.PNG)]


def identify(
    file: LogFiles,
    robot: LogsRobot = None,
    mount: options.Mount = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="The servo file to write. By default LOG.servos.toml, beside the first log."
        ),
        Writes(_servo_file),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(help="The .png plot of the fit to write. By default, beside --out."),
        Writes(_fit_plot),
    ] = None,
    json: options.Json = False,
    servo: ServoModel = None,
) -> None:
    """Fit servo models to a robot's log, or one servo's motor model to a pendulum's logs.

    Example: thenar hw identify run.csv
    """
    from thenar.hw_bridge.sysid.pendulum_logs import is_pendulum_log

    paths = _fit_paths(file, out, plot)
    if all(map(is_pendulum_log, file)):
        options.refuse_unused("a pendulum's log has no robot", robot=robot, mount=mount)
        _identify_motor(file, servo, *paths, json)
    elif len(file) == 1:
        _identify_robot(file[0], logged_robot(robot, mount, servo), *paths, json)
    else:
        raise InvalidValueError("give one robot's log, or any number of a pendulum's .json logs")


def _identify_robot(
    file: Path, robot: "RobotDescription", out: Path, plot: Path, json: bool
) -> None:
    from msgspec.structs import asdict

    from thenar.hw_bridge.sysid import fit, logs, plots
    from thenar.robots.servos import Servo
    from thenar.sim.servo_files import write_servos

    run = logs.read_log(file)
    for note in run.notes:
        options.note(note)
    servos = fit.identify(run, robot)
    kinds = {each.servo for each in robot.actuators if isinstance(each.servo, Servo)}
    model = next((kind for kind in kinds if kind.model and len(kinds) == 1), None)
    write_servos(out, {servo.name: servo.fit for servo in servos}, model)
    plots.plot_fit(run, servos, plot)
    for servo in servos:
        for warning in (*servo.warnings, *_undetermined_note(servo.undetermined)):
            options.note(f"{servo.name}: {warning}")
    if any(kind.model for kind in kinds):
        options.note(
            "A hand that touches nothing cannot tell torque from inertia, so each strength rests "
            "on the model's rotor inertia. A pendulum's logs measure both."
        )
    options.note(f"Wrote {out} and {plot}")
    rows = {
        s.name: asdict(s.fit) | {"rms_before": s.errors[0], "rms_after": s.errors[1]}
        for s in servos
    }
    _print(rows, json, undetermined={s.name: s.undetermined for s in servos if s.undetermined})


def _undetermined_note(names: tuple[str, ...]) -> list[str]:
    message = (
        f"the data do not determine {', '.join(names)}: half or twice as much fits about as well"
    )
    return [message] if names else []


def _identify_motor(
    files: list[Path], servo: str | None, out: Path, plot: Path, json: bool
) -> None:
    from thenar.hw_bridge.sysid.pendulum_fit import fit_pendulum
    from thenar.hw_bridge.sysid.pendulum_logs import read_pendulum_log
    from thenar.hw_bridge.sysid.plots import ServoTrace, plot_traces
    from thenar.sim.servo_files import write_servos

    logs = [read_pendulum_log(file) for file in files]
    start = swung_by(servo, files[0], logs[0])
    result = fit_pendulum(logs, start)
    before, after = (
        list(map(ServoTrace.of_pendulum, (file.name for file in files), logs, angles))
        for angles in (result.before, result.after)
    )
    write_servos(out, {}, result.servo)
    plot_traces(after, plot)
    for warning in (*result.warnings, *_undetermined_note(result.undetermined)):
        options.note(f"{warning[0].upper()}{warning[1:]}{'' if warning.endswith('?') else '.'}")
    options.note(f"Wrote {out} and {plot}")
    if json:
        constants = {key: getattr(result.servo, key) for key in result.fitted}
        errors = {"rms_before_deg": [k.rms for k in before], "rms_deg": [k.rms for k in after]}
        caveats = {"undetermined": result.undetermined, "warnings": result.warnings}
        options.print_json({"servo": {"model": start.model} | constants} | errors | caveats)
        return
    typer.echo(f"{'':26}{'before':>11}{'fitted':>11}")
    for key in result.fitted:
        warning = "  not determined" * (key in result.undetermined)
        typer.echo(
            f"{key:26}{getattr(start, key):11.4g}{getattr(result.servo, key):11.4g}{warning}"
        )
    for was, now in zip(before, after, strict=True):
        typer.echo(f"{now.name:26}{was.rms:10.2f}°{now.rms:10.2f}°  RMS")


def compare(first: LogFile, second: LogFile, json: options.Json = False) -> None:
    """Compare two logs of one motion: the error in degrees or mm, and the second log's lag.

    Example: thenar hw compare sim.csv run.csv
    """
    from dataclasses import asdict

    from thenar.hw_bridge.sysid import compare, logs

    runs = logs.read_log(first), logs.read_log(second)
    for path, run in zip((first, second), runs, strict=True):
        for note in run.notes:
            options.note(f"{path}: {note}")
    gaps = compare.compare(*runs)
    if not compare.same_commands(*runs):
        options.note("These runs had different commands, so the gap is not the robots' alone.")
    _print({name: asdict(gap) for name, gap in gaps.items()}, json)


def _print(rows: dict[str, dict[str, float]], json: bool, **more: object) -> None:
    if json:
        options.print_json({"servos": rows} | more)
        return
    keys = max(rows.values(), key=len)
    typer.echo(f"{'':18}" + "".join(f"{key:>11}" for key in keys))
    for name, row in rows.items():
        cells = (f"{row[key]:11.3f}" if key in row else " " * 11 for key in keys)
        typer.echo(f"{name:18}" + "".join(cells))
