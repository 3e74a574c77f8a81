from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options


def mjcf(
    robot: Annotated[
        str, typer.Argument(help="A robot's name, or a TOML file of its dimensions.")
    ] = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    out: Annotated[Path, typer.Option(help="The folder to write into, or an .xml in it.")] = Path(
        "mjcf"
    ),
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

    folder, name = (out.parent, out.stem) if out.suffix == ".xml" else (out, Path(robot).stem)
    path = write_mjcf(description, folder, name)
    if json:
        options.print_json({"path": str(path)})
    else:
        typer.echo(path)
