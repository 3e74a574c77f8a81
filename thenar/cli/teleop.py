from contextlib import ExitStack, closing, suppress
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.follow import SIGNS_HELP
from thenar.cli.guard import Arguments, Writes
from thenar.cli.sources import chosen_profile, interpreter_for, readings_from
from thenar.core import file_kinds
from thenar.core.checks import is_file
from thenar.core.errors import InvalidValueError
from thenar.core.outputs import Output


def _profile_file(arguments: Arguments) -> list[Output]:
    named = arguments.calibrate and arguments.profile
    return [Output(Path(arguments.profile), file_kinds.UPDATED, makes_folder=True)] if named else []


def _log_file(arguments: Arguments) -> list[Output]:
    kind = file_kinds.REPLAY if is_file(arguments.source or "") else file_kinds.SESSION
    return [Output(arguments.record, kind)] if arguments.record else []


def teleop(
    source: Annotated[
        str | None,
        typer.Argument(
            help="Where the thumb tracker and glove are read: serial:PORT, `board` for the "
            "robot's own, or a CSV log. Or - for landmarks as JSON lines on stdin."
        ),
    ] = None,
    profile: Annotated[options.Profile, Writes(_profile_file)] = None,
    calibrate: Annotated[
        bool,
        typer.Option(
            "--calibrate",
            help="Calibrate to the wearer on serial:PORT, and save the result as --profile.",
        ),
    ] = False,
    workspaces: Annotated[
        Path | None,
        typer.Option(
            help="Plot the workspaces of the wearer's thumb and the robot's to this file, and stop."
        ),
        Writes(file_kinds.PLOT),
    ] = None,
    robot: Annotated[
        str | None,
        typer.Option(help="A robot's name or file. By default thumb4, or parloma for landmarks."),
    ] = None,
    side: options.Side = None,
    mount: options.Mount = None,
    backend: options.Backend = "sim",
    hand: options.Hand = None,
    units: options.HandUnits = None,
    aspect: options.Aspect = None,
    signs: Annotated[bool, typer.Option(help=SIGNS_HELP)] = True,
    fps: options.Fps = None,
    smoothing: Annotated[
        float,
        typer.Option(
            min=0,
            max=100,
            help="The smoothing filter's cutoff at rest, in Hz. Lower is steadier, and 0 is off.",
        ),
    ] = 1.5,
    seconds: Annotated[
        float | None, typer.Option(min=0.02, help="Stop after this many seconds.")
    ] = None,
    record: Annotated[
        Path | None,
        typer.Option(help="Log the readings and the actions to this CSV file."),
        Writes(_log_file),
    ] = None,
    out: options.Out = None,
    gui: options.Gui = False,
    json: options.Json = False,
    engine: options.Engine = "pybullet",
) -> None:
    """Drive the robot live from a person's hand. Ctrl-C ends it.

    Example: thenar teleop serial:/dev/ttyUSB0 --gui --record session.csv
    """
    from thenar.backends import connect
    from thenar.robots import load_robot
    from thenar.robots.description import CONTROL_DT
    from thenar.sim.film import MAX_SECONDS, Film
    from thenar.teleop import teleoperate
    from thenar.teleop.glove.workspaces import plot_workspaces
    from thenar.teleop.live import TeleopStep
    from thenar.teleop.logger import Logger

    if workspaces:
        options.refuse_unused(
            "--workspaces only plots", record=record, out=out, calibrate=calibrate
        )
        plot_workspaces(chosen_profile(profile), workspaces)
        typer.echo(f"Wrote {workspaces}")
        return
    if source is None:
        raise InvalidValueError("give a source: serial:PORT, board, a CSV file, or - for stdin")
    if calibrate:
        options.refuse_unused("--calibrate drives no robot", record=record, out=out)
        _calibrate(source, profile)
        return
    chosen = load_robot(robot or ("parloma" if source == "-" else "thumb4"), side=side, mount=mount)
    camera = {"hand": hand, "units": units, "aspect": options.ratio(aspect), "signs": signs}
    interpreter = interpreter_for(source, chosen, profile, **camera)
    logger = Logger(interpreter.inputs, record, keep=json, say=options.note)
    with connect(chosen, backend, gui=gui, engine=engine) as driven, ExitStack() as stack:
        film = Film(driven.world, out, real_time=driven.real_time) if out else None
        readings = readings_from(source, driven, fps, hand, gui or driven.real_time, stack)

        def on_frame(step: TeleopStep) -> None:
            logger.add(step)
            if film and logger.frames * CONTROL_DT < MAX_SECONDS:
                caption = "holding" if step.lost else f"{logger.frames * CONTROL_DT:.1f} s"
                film.record_step([caption], still=logger.frames % 50 == 1)

        steps = round(min(seconds, 1e9) / CONTROL_DT) if seconds else None
        try:
            with suppress(KeyboardInterrupt):
                teleoperate(
                    driven,
                    interpreter,
                    islice(readings, steps),
                    smoothing=smoothing,
                    on_frame=on_frame,
                )
        finally:
            logger.save(driven.actions.names)
        if logger.held == logger.frames:
            raise InvalidValueError(f"no reading from {source} could be used: {logger.lost}")
        options.finish(driven, film, out)
    if json:
        summary = {"action_names": driven.actions.names, "held_frames": logger.held}
        options.print_json(summary | {"actions": [step.action.tolist() for step in logger.steps]})
    else:
        typer.echo(
            f"Ran {logger.frames * CONTROL_DT:.1f} s, {logger.held * CONTROL_DT:.1f} s of it held"
        )


def _calibrate(source: str, profile: str | None) -> None:
    from thenar.core.files import make_folder, require_writable
    from thenar.teleop.glove.fitting import calibrate
    from thenar.teleop.glove.profiles import load_profile, saved_profile
    from thenar.teleop.sources import other_board

    path = Path(profile or saved_profile())
    if not source.startswith("serial:") or path.suffix.lower() != ".toml":
        raise InvalidValueError("--calibrate reads serial:PORT, and --profile names a .toml file")
    make_folder(path.parent)
    require_writable(path)
    start = load_profile(path) if path.exists() else load_profile()
    with closing(other_board(source.removeprefix("serial:"))) as volts:
        next(volts)  # a missing board is reported before the first question
        calibrate(start, volts, options.ask).save(path)
    typer.echo(f"Saved {path}")
