import io
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.outputs import Output


def _alphabet(arguments: Arguments) -> list[Output]:
    return (
        []
        if arguments.alphabet == "mine"
        else [Output(Path(arguments.alphabet), file_kinds.UPDATED)]
    )


def studio(
    objects: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[MESH]...", help="Mesh files to offer as objects to grasp."),
    ] = None,
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    backend: Annotated[
        str,
        typer.Option(
            help="Hardware that copies the simulation once it is armed, such as serial:PORT. With "
            "sim there is none."
        ),
    ] = "sim",
    alphabet: Annotated[
        str,
        typer.Option(help="The alphabet to save signs in: mine, or a TOML file."),
        Writes(_alphabet),
    ] = "mine",
    host: Annotated[
        str,
        typer.Option(help="The address to listen on. Anyone who can reach it controls the robot."),
    ] = "127.0.0.1",
    port: Annotated[
        int,
        typer.Option(
            min=0,
            max=64_000,
            help="The TCP port to listen on. If it is taken, the next free one is used.",
        ),
    ] = 8080,
    engine: options.Engine = "pybullet",
) -> None:
    """Move the robot, fingerspell and grasp in a browser. Ctrl-C ends it.

    Example: thenar studio mug.obj --robot dexterous
    """
    from thenar.objects import load_object
    from thenar.robots import load_robot
    from thenar.signs.capture import AlphabetEdit
    from thenar.sim.engine import require_engine
    from thenar.studio.app import Studio
    from thenar.studio.mirror import Mirror
    from thenar.studio.server import open_server

    description = load_robot(robot, side=side, mount=mount)
    require_engine(engine)
    mirror = None if backend == "sim" else Mirror(description, backend)
    for path in objects or ():
        load_object(path)
    if alphabet != "mine":
        AlphabetEdit(alphabet, "A", replace=True)  # refuses a file that could not take a sign
    server = open_server(host, port)
    try:
        app = Studio(server, description, mirror, tuple(map(str, objects or ())), alphabet, engine)
        if host not in ("127.0.0.1", "localhost", "::1"):
            options.note(
                f"Warning: there is no password, and anyone who reaches {host} is in control."
            )
        name = {"0.0.0.0": "127.0.0.1"}.get(host, f"[{host}]" if ":" in host else host)
        typer.echo(f"The studio is at http://{name}:{server.get_port()}")
        with suppress(KeyboardInterrupt):
            app.run()
    finally:
        with redirect_stdout(io.StringIO()):
            server.stop()
