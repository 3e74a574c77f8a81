"""Options and output helpers that several commands share."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.errors import InvalidValueError, import_extra
from thenar.core.outputs import Output

if TYPE_CHECKING:
    from thenar.backends import ConnectedRobot
    from thenar.sim.film import Film
    from thenar.teleop.shortfalls import Shortfall


def _film(arguments: Arguments) -> list[Output]:
    if arguments.out and arguments.out.suffix.lower() == ".mp4":
        import_extra("imageio_ffmpeg", "video", "An MP4")
    return [Output(arguments.out, file_kinds.ANIMATION)] if arguments.out else []


SHORTFALL_CAUSES = "A servo that falls short is too weak, too slow or blocked."

Robot = Annotated[
    str, typer.Option(help="A built-in robot's name, a robot file, or a hand's model file.")
]
Side = Annotated[str | None, typer.Option(help="Which hand the robot is: right or left.")]
Backend = Annotated[
    str,
    typer.Option(
        help="What to drive: sim, emulator, serial:PORT, feetech:PORT or dynamixel:PORT. Any "
        "but sim may end in ,calibration=FILE."
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        help="Film the run as a .gif, a .png contact sheet, or an .mp4 (with the video extra)."
    ),
    Writes(_film),
]
Workers = Annotated[
    str | None,
    typer.Option(
        help="The number of processes, by default one for each core. Or ray or ray:HOST:PORT, "
        "for a Ray cluster."
    ),
]
Environment = Annotated[
    str,
    typer.Argument(
        help="The task: Sign, Spell, Grasp, Reorient, Balance, WristTrack, Roll, or your own "
        "as module:Id."
    ),
]
Sensing = Annotated[
    str,
    typer.Option(
        help="What the policy observes: full, for the true state; real, for what the servos "
        "report; or camera, for Grasp's depth camera."
    ),
]
Engine = Annotated[str, typer.Option(help="The physics engine: pybullet, or mujoco (an extra).")]
Batch = Annotated[
    int,
    typer.Option(
        min=1,
        max=1024,
        help="The number of episodes that each worker steps together.",
    ),
]
TaskRobot = Annotated[
    str | None, typer.Option(help="A robot's name or file. By default, the environment's own.")
]
Policy = Annotated[
    str,
    typer.Option(
        help="The policy: expert, pretrained, random, or a file or folder from `thenar train`."
    ),
]
Objects = Annotated[
    str | None,
    typer.Option(
        help="The objects for Grasp: the set train, test, hard or paper, or one object's name "
        "or file."
    ),
]
Episodes = Annotated[int, typer.Option(min=1, max=100_000, help="The number of episodes to run.")]
Seed = Annotated[
    int,
    typer.Option(
        min=0, max=2**31, help="The first episode's random seed. Later ones count up from it."
    ),
]
Fidelity = Annotated[
    str, typer.Option(help="The simulation model: exact, or fast for a simpler one.")
]
Randomize = Annotated[
    bool,
    typer.Option(
        "--randomize/--nominal",
        help="Randomise the robot's build, friction and sensing, or keep them nominal.",
    ),
]
Profile = Annotated[
    str | None,
    typer.Option(
        help="The glove wearer's profile: volunteer-1, volunteer-2 or a TOML file. By "
        "default, the saved one."
    ),
]
Mount = Annotated[
    str | None,
    typer.Option(help="What to mount the hand on: wrist, stewart, both, or stand (palm up)."),
]
Units = Annotated[
    str | None, typer.Option(help="The file's unit of length: m, cm, mm or in. Guessed by default.")
]
Hand = Annotated[
    str | None, typer.Option(help="Which hand the person uses: right or left. Inferred by default.")
]
HandUnits = Annotated[
    str | None,
    typer.Option(
        help="The landmarks' units: metres, pixels, image or stretched. Inferred by default."
    ),
]
Aspect = Annotated[
    str | None,
    typer.Option(help="The camera image's aspect ratio, such as 16:9. Inferred by default."),
]
Fps = Annotated[
    float | None,
    typer.Option(
        min=1,
        max=1000,
        help="The input's rate in frames per second. It overrides a file's own times. In a "
        "stream it applies to lines that have none.",
    ),
]
BallRadius = Annotated[
    float | None,
    typer.Option(help="The radius in mm of the ball that a hand holds. 17.5 by default."),
]
ContactModel = Annotated[
    str | None,
    typer.Option(
        help="The model of a fingertip's contact with the ball: point, spherical (the "
        "default) or rolling."
    ),
]
MaxCondition = Annotated[
    float | None,
    typer.Option(help="Leave out poses whose Jacobian has a condition number above this."),
]
Plot = Annotated[
    Path | None, typer.Option(help="Write a .png, .svg or .pdf plot."), Writes(file_kinds.PLOT)
]
Gui = Annotated[bool, typer.Option("--gui", help="Watch the robot in a window.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def note(message: str) -> None:
    """Print a remark on stderr, so that stdout holds only the result."""
    typer.echo(message, err=True)


def ask(question: str, default: str) -> str:
    return str(typer.prompt(question, default, show_default=bool(default), err=True))


def run_folder(env_id: str) -> Path:
    """The default folder of a run of `thenar train`."""
    from thenar.envs.registry import short_name

    return Path("runs", short_name(env_id).lower())


def ratio(text: str | None) -> float | None:
    """Parse an aspect ratio such as 16:9, 1280x720 or 1.78."""
    if text is None:
        return None
    try:
        width, height, *more = *map(float, re.split("[:x×/]", text.replace(",", "."))), 1.0
        if len(more) < 2:
            return width / height
    except (ValueError, ZeroDivisionError):
        pass
    raise InvalidValueError(f"the aspect {text!r} is not like 16:9, 1280x720 or 1.78")


def finish(robot: "ConnectedRobot", film: "Film | None", out: Path | None) -> None:
    """Save the film, if any, and say so if the robot's state is only an estimate."""
    if robot.read().estimated:
        note("Servos report nothing back, so positions and pictures are a simulated twin's.")
    if film:
        film.save()
        note(f"Wrote {out}")


def reach(shortfalls: "Sequence[Shortfall]", estimated: bool) -> dict[str, object]:
    """The JSON keys for shortfalls. `reached` is None if the robot measures nothing."""
    reached = None if estimated else not shortfalls
    return {"reached": reached, "shortfalls": [asdict(each) for each in shortfalls]}


def print_json(result: object) -> None:
    try:
        text = json.dumps(result, allow_nan=False)
    except ValueError as error:
        raise InvalidValueError(
            "the result has an infinity or a NaN, which JSON cannot hold. Leave out --json."
        ) from error
    typer.echo(text)


def refuse_unused(reason: str, **flags: object) -> None:
    """Refuse the first of these options that is set, since it would have no effect."""
    for name, value in flags.items():
        if value:
            raise InvalidValueError(f"{reason}, so it takes no --{name}")


def model_path(robot: str, out: Path, suffix: str) -> Path:
    """The path of a robot's model file, given an --out that names either the file or its folder."""
    return (
        out if out.suffix == suffix else out / f"{Path(robot).stem.removesuffix('.urdf')}{suffix}"
    )


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Show a progress bar if stderr is a terminal. Yields a function that takes the count done."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    if not console.is_terminal:  # older versions of Rich print a blank line even for a disabled bar
        yield lambda done: None
        return
    with Progress(console=console, transient=True) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)
