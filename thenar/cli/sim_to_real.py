"""``thenar hw log``, ``identify`` and ``compare``."""

from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.outputs import Output

LogFile = Annotated[Path, typer.Argument(help="A CSV of times, commands and measured positions.")]


def log(
    out: Annotated[Path, typer.Argument(help="The CSV to write."), Writes(file_kinds.SERVO_LOG)],
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    backend: options.Backend = "sim",
    servos: Annotated[Path | None, typer.Option(help="Simulate these identified servos.")] = None,
    seconds: Annotated[float, typer.Option(min=5, max=300)] = 60.0,
    seed: Annotated[int, typer.Option(min=0, help="Another seed is another motion.")] = 0,
    engine: options.Engine = "pybullet",
) -> None:
    """Run a test motion of steps and ramps, and log it.

    Example: thenar hw log run.csv --backend serial:/dev/ttyACM0
    """
    from thenar.backends import connect
    from thenar.hw_bridge.sysid.excitation import excite
    from thenar.hw_bridge.sysid.logs import write_log
    from thenar.robots.description import CONTROL_DT

    with (
        connect(
            robot, backend, control="motor", side=side, mount=mount, servos=servos, engine=engine
        ) as moving,
        options.progress("Moving", round(seconds / CONTROL_DT)) as advance,
    ):
        run = excite(moving, seconds, seed, advance)
    write_log(out, run)
    if not run.measured:
        options.note("This robot measures nothing. Fill in the _measured columns from a camera.")
    typer.echo(f"Wrote {out}")


def _fit_paths(file: Path, out: Path | None, plot: Path | None) -> tuple[Path, Path]:
    out = out or file.parent / f"{file.stem}.servos.toml"
    return out, plot or out.parent / f"{out.stem}.png"


def _servo_file(given: Arguments) -> list[Output]:
    return [Output(_fit_paths(given.file, given.out, given.plot)[0], file_kinds.SERVOS)]


def _fit_plot(given: Arguments) -> list[Output]:
    return [Output(_fit_paths(given.file, given.out, given.plot)[1], file_kinds.PNG)]


def identify(
    file: LogFile,
    robot: options.Robot = "parloma",
    mount: options.Mount = None,
    out: Annotated[
        Path | None, typer.Option(help="By default, LOG.servos.toml."), Writes(_servo_file)
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="By default, a .png beside that."), Writes(_fit_plot)
    ] = None,
    json: options.Json = False,
) -> None:
    """Fit each servo's gain, offset, speed, backlash and latency to a log.

    Example: thenar hw identify run.csv
    """
    from msgspec.structs import asdict

    from thenar.hw_bridge.sysid import fit, logs, plots
    from thenar.robots import load_robot
    from thenar.sim.servo_files import write_servos

    description, run = load_robot(robot, mount=mount), logs.read_log(file)
    out, plot = _fit_paths(file, out, plot)
    for note in run.notes:
        options.note(note)
    servos = fit.identify(run, description)
    write_servos(out, {servo.name: servo.fit for servo in servos})
    plots.plot_fit(run, servos, plot)
    for servo in servos:
        for doubt in servo.warnings:
            options.note(f"{servo.name}: {doubt}")
    options.note(f"Wrote {out} and {plot}")
    rows = {
        s.name: asdict(s.fit) | {"rms_before": s.errors[0], "rms_after": s.errors[1]}
        for s in servos
    }
    _print(rows, json)


def compare(first: LogFile, second: LogFile, json: options.Json = False) -> None:
    """Report the gap between two runs of one motion, in degrees or mm, and the second's lag.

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


def _print(rows: dict[str, dict[str, float]], json: bool) -> None:
    if json:
        options.print_json({"servos": rows})
        return
    typer.echo(f"{'':18}" + "".join(f"{key:>11}" for key in next(iter(rows.values()))))
    for name, row in rows.items():
        typer.echo(f"{name:18}" + "".join(f"{value:11.3f}" for value in row.values()))
