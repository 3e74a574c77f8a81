from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Writes
from thenar.core import file_kinds
from thenar.core.checks import is_file
from thenar.core.errors import FileError, InvalidValueError

if TYPE_CHECKING:
    from thenar.core.documents import TomlTable


def import_(
    model: Annotated[
        Path, typer.Argument(help="A URDF, xacro or MJCF file, or a robot file that refers to one.")
    ],
    out: Annotated[
        Path | None, typer.Option(help="The robot file to write."), Writes(file_kinds.ROBOT)
    ] = None,
    servo: Annotated[
        str | None,
        typer.Option(
            help="The servo model that drives the hand, such as xl330. By default, the figures in "
            "the model file are used."
        ),
    ] = None,
    palm: Annotated[
        str | None,
        typer.Option(help="The name of the palm's link, if the model has several hands."),
    ] = None,
    argument: Annotated[
        list[str] | None,
        typer.Option("--arg", help="A xacro argument, as NAME=VALUE. It can be repeated."),
    ] = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Import a hand from its model file, and write a robot file that records every guess.

    Example: thenar import leap_hand_right.urdf --out leap.toml --plot leap.png
    """
    from thenar.core.documents import merged, read_document
    from thenar.robots.catalog import MOUNT_KEYS, imported_from_table
    from thenar.robots.imported.robot_file import ROBOT_FORMAT, write_robot_file
    from thenar.signs import load_alphabet

    table: TomlTable = {"model": model.name}
    if model.suffix.lower() != ".toml" and not is_file(model):
        raise FileError(f"{model}: there is no such file")
    if model.suffix.lower() == ".toml" and "model" not in (
        table := read_document(model, ROBOT_FORMAT)
    ):
        raise InvalidValueError(f"{model}: has no `model`, so it is no imported hand's robot file")
    table = merged(table, _choices(servo, palm, argument or []))
    robot, source, imported = imported_from_table(table, model)
    digits, notes = imported.hand.anatomy.digits, list(robot.notes)
    if letters := load_alphabet("asl").beyond(robot):
        notes.append(
            f"With {len(digits)} digits it cannot form the ASL letters {' '.join(letters)}."
        )
    if plot:
        from thenar.sim.anatomy_plot import plot_anatomy

        plot_anatomy(robot, plot)
    if out:
        others = {key: table[key] for key in MOUNT_KEYS if key in table}
        write_robot_file(out, robot.name, source, imported, others)
    actuators = list(robot.actuator_names[robot.hand_slice])
    if json:
        options.print_json(
            {
                "side": robot.dimensions.side,
                "digits": [{"name": digit.name, "tip": digit.tip} for digit in digits],
                "actuators": actuators,
                "notes": notes,
                "cannot_form": letters,
                "path": out and str(out),
            }
        )
        return
    for note in notes:
        options.note(note)
    side = robot.dimensions.side
    typer.echo(
        f"{robot.name}: a {side} hand with {len(digits)} digits and {len(actuators)} actuators"
    )
    for digit in digits:
        typer.echo(f"  {digit.name:6} ends in {digit.tip}, moved by {', '.join(digit.actuators)}")
    if wrist := [name for name in actuators if not any(name in d.actuators for d in digits)]:
        typer.echo(f"  besides them: {', '.join(wrist)}")
    for path in filter(None, (out, plot)):
        options.note(f"Wrote {path}")


def _choices(servo: str | None, palm: str | None, arguments: list[str]) -> "TomlTable":
    """Convert the options to the keys of a robot file."""
    table: TomlTable = {"servo": servo} if servo else {}
    if palm:
        table["palm"] = {"link": palm}
    for each in arguments:
        name, equals, value = each.partition("=")
        if not (name and equals):
            raise InvalidValueError(f"--arg is {each!r}, and needs NAME=VALUE")
        table.setdefault("arguments", {})[name.removesuffix(":")] = value
    return table
