"""The ``thenar`` command. Each module parses arguments, calls the library and prints.

Commands import the library inside their functions, so that ``--help`` starts quickly.
"""

import shlex
import sys
import warnings

import typer

from thenar.cli import (
    alphabet,
    check,
    evaluate,
    example,
    fit_tip,
    follow,
    grasp,
    hw,
    importing,
    mjcf,
    record,
    spell,
    studio,
    synthesize,
    task,
    teleop,
    train,
    urdf,
    workspace,
)
from thenar.cli.guard import guard_commands
from thenar.core.checks import argument_error
from thenar.core.console import enable_ascii_fallback
from thenar.core.errors import ThenarError

__all__ = ["main"]

app = typer.Typer(
    help="Simulate and control low-cost 3D-printed robot hands.\n\nExample: thenar spell hello",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(studio.studio)
app.command()(spell.spell)
app.command()(follow.follow)
app.command()(teleop.teleop)
app.command()(grasp.grasp)
app.command()(task.task)
app.command()(train.train)
app.command()(evaluate.evaluate)
app.command()(record.record)
app.command()(check.check)
app.command()(fit_tip.fit_tip)
app.command()(workspace.workspace)
app.command()(synthesize.synthesize)
app.command("import")(importing.import_)
app.command()(urdf.urdf)
app.command()(mjcf.mjcf)
app.command()(example.example)
app.add_typer(alphabet.app, name="alphabet")
app.add_typer(hw.app, name="hw")
guard_commands(app)


def main(arguments: list[str] | None = None) -> None:
    """Run a `thenar` command, as if from the shell.

    Args:
        arguments: The words after `thenar`, such as `["spell", "hello"]`. By default, those of the
            command line.

    Raises:
        SystemExit: When the command ends, with 0 on success, 1 if a check fails, and 2 on bad
            input.
    """
    enable_ascii_fallback()
    try:
        if arguments is not None:
            arguments = _words(arguments)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: typer.echo(
                f"Warning: {message}", err=True
            )
            app(arguments, prog_name="thenar")
    except ThenarError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except OSError as error:
        if error.filename is None:
            raise
        typer.echo(f"Error: {error.filename}: {error.strerror}", err=True)
        sys.exit(2)


def _words(arguments: object) -> list[str]:
    if isinstance(arguments, str):
        try:
            return shlex.split(arguments)
        except ValueError:
            pass
    elif isinstance(arguments, list | tuple):
        return [str(word) for word in arguments]
    raise argument_error("arguments", arguments, 'a list of words, such as ["spell", "hello"]')
