"""``thenar example``."""

from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.errors import require_choice
from thenar.core.files import atomic_path
from thenar.core.outputs import Output


def _named_files(arguments: Arguments) -> list[Output]:
    from thenar.cli.example_files import EXAMPLE_FILES

    for name in arguments.names or ():
        require_choice("example file", name, EXAMPLE_FILES)
    return [Output(Path(name), file_kinds.EXAMPLE) for name in arguments.names or ()]


def example(
    names: Annotated[
        list[str] | None,
        typer.Argument(help="The files to write. With none, they are listed."),
        Writes(_named_files),
    ] = None,
    json: options.Json = False,
) -> None:
    """Write made-up input files into the working folder, to try the other commands on.

    Example: thenar example hand.urdf mug.obj
    """
    from thenar.cli.example_files import EXAMPLE_FILES

    contents = {name: EXAMPLE_FILES[name].content() for name in names or ()}
    for name, content in contents.items():
        with atomic_path(name) as temporary:
            temporary.write_bytes(content)
    described = {name: EXAMPLE_FILES[name].about for name in names or EXAMPLE_FILES}
    if json:
        options.print_json({"written": list(contents), "files": described})
    else:
        for name, about in described.items():
            typer.echo(f"{name}: {about}")
