from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.outputs import Output


def _model_file(arguments: Arguments) -> list[Output]:
    path = options.model_path(arguments.robot, arguments.out, ".xml")
    return [
        Output(path.parent, file_kinds.FOLDER),
        Output(path, file_kinds.MJCF, makes_folder=True),
    ]


def mjcf(
    robot: Annotated[
        str, typer.Argument(help="A built-in robot's name, a robot file, or a hand's model file.")
    ] = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    out: Annotated[
        Path,
        typer.Option(help="The folder to write into, or the path of the .xml file."),
        Writes(_model_file),
    ] = Path("mjcf"),
    json: options.Json = False,
) -> None:
    """Write a robot as one MJCF file, with its loops, tendons and servos, for plain MuJoCo.

    Example: thenar mjcf parloma --mount stewart --out my_hand
    """
    from thenar.robots import load_robot
    from thenar.sim.engine import require_engine

    description = load_robot(robot, side=side, mount=mount)
    require_engine("mujoco")
    from thenar.sim.mujoco.export import write_mjcf

    path = options.model_path(robot, out, ".xml")
    write_mjcf(description, path.parent, path.stem)
    if json:
        options.print_json({"path": str(path)})
    else:
        typer.echo(path)
