"""``thenar urdf``: exports a robot as a URDF."""

from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.outputs import Output


def _model_files(arguments: Arguments) -> list[Output]:
    """List the files and folders that the command will write."""
    path = options.model_path(arguments.robot, arguments.out, ".urdf")
    return [
        Output(path.parent, file_kinds.FOLDER),
        Output(path, file_kinds.URDF, makes_folder=True),
        Output(path.with_suffix(".json"), file_kinds.LOOPS, makes_folder=True),
        Output(path.with_name("meshes"), file_kinds.FOLDER),
    ]


def urdf(
    robot: Annotated[
        str, typer.Argument(help="A robot's name, a robot file, or a hand's model.")
    ] = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    out: Annotated[
        Path, typer.Option(help="The folder to write into, or a .urdf in it."), Writes(_model_files)
    ] = Path("urdf"),
    json: options.Json = False,
    package: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The ROS package that installs the folder, or PACKAGE/FOLDER. Mesh paths then "
            "start with package://NAME/, which RViz needs.",
        ),
    ] = None,
) -> None:
    """Write a robot's URDF and meshes, with its loop closures in a JSON file beside them.

    Example: thenar urdf my_hand.toml --side left --out my_hand
    """
    from thenar.robots import load_robot, write_urdf

    path = options.model_path(robot, out, ".urdf")
    write_urdf(load_robot(robot, side=side, mount=mount), path.parent, path.stem, package=package)
    if json:
        options.print_json({"urdf": str(path), "loops": str(path.with_suffix(".json"))})
    else:
        typer.echo(path)
