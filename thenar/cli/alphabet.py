from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.checks import is_file
from thenar.core.errors import FileError, InvalidValueError
from thenar.core.outputs import Output

if TYPE_CHECKING:
    from thenar.signs.fitting.fit import Fit

app = typer.Typer(
    help="Make manual alphabets.\n\nExample: thenar alphabet fit clips --out mine.toml",
    no_args_is_help=True,
)

ALPHABET = file_kinds.FileKind("an alphabet", (".toml",), mark="")
"""Any file passes the output guard: the command itself overwrites only an alphabet, if asked."""
_ABOUT = (
    "Model-labelled: fitted to recordings by `thenar alphabet fit`, and not reviewed by a signer.",
    "Angles are in degrees for a right hand, and those left out are at home.",
)


def _sheet_path(out: Path, sheet: Path | None) -> Path:
    return sheet or out.parent / f"{out.stem}.png"


def _sheet(arguments: Arguments) -> list[Output]:
    return [Output(_sheet_path(arguments.out, arguments.sheet), file_kinds.PNG)]


@app.command()
def fit(
    recordings: Annotated[
        list[Path], typer.Argument(help="Folders of clips named by sign, or labelled tables.")
    ],
    out: Annotated[
        Path, typer.Option(help="The alphabet file to write, ending in .toml."), Writes(ALPHABET)
    ],
    robot: options.Robot = "parloma",
    handshapes: Annotated[
        str | None,
        typer.Option(
            help="Handshape descriptions that constrain the fit: asl, lis, dgs or a TOML file."
        ),
    ] = None,
    moving: Annotated[
        str | None,
        typer.Option(help="The signs that move, such as J,Z, or none. Inferred by default."),
    ] = None,
    label: Annotated[
        str | None,
        typer.Option(
            help="The name of the column that holds each row's sign. Inferred by default."
        ),
    ] = None,
    rename: Annotated[
        str | None, typer.Option(help="New names for some labels, such as 0=A,1=B.")
    ] = None,
    hand: options.Hand = None,
    units: options.HandUnits = None,
    aspect: options.Aspect = None,
    sheet: Annotated[
        Path | None,
        typer.Option(
            help="The .png contact sheet of the signs to write. By default, beside --out."
        ),
        Writes(_sheet),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite the alphabet in --out.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Fit an alphabet for any hand to recordings of signers.

    Example: thenar alphabet fit clips --out mine.toml
    """
    from thenar.core.files import write_text
    from thenar.robots import load_robot
    from thenar.signs import Alphabet, load_alphabet
    from thenar.signs.capture import alphabet_text
    from thenar.signs.fitting.fit import fit_alphabet
    from thenar.signs.fitting.handshapes import load_handshapes
    from thenar.signs.fitting.trial import draw_sheet
    from thenar.teleop.readers.labelled import read_takes

    if is_file(out) and out.stat().st_size:
        if not replace:
            raise FileError(
                f"{out}: already exists. --replace overwrites it, if it is an alphabet."
            )
        load_alphabet(out)
    description, renamed = load_robot(robot), _pairs(rename)
    title, shapes = load_handshapes(handshapes) if handshapes else ("", None)
    takes, notes = read_takes(
        recordings, label=label, hand=hand, units=units, aspect=options.ratio(aspect)
    )
    for note in notes:
        options.note(note)
    with options.progress("Fitting", 100) as advance:
        result = fit_alphabet(
            takes,
            description,
            shapes,
            rename=renamed,
            moving=None if moving is None else _names(moving),
            on_sign=lambda done, total: advance(80 * done // total),
        )
        signs, sheet = {k: each.sign for k, each in result.signs.items()}, _sheet_path(out, sheet)
        draw_sheet(
            Alphabet(str(out), signs),
            description,
            sheet,
            lambda done: advance(80 + 20 * done // len(signs)),
        )
    about = [f"{title}."] * bool(title) + [*_ABOUT]
    write_text(out, alphabet_text(signs, description, about))
    for note in result.notes:
        options.note(note)
    _report(result, out, sheet, json)


def _names(text: str) -> list[str]:
    return [] if text.lower() == "none" else text.replace(",", " ").split()


def _pairs(text: str | None) -> dict[str, str]:
    pairs = [each.partition("=") for each in text.split(",")] if text else []
    if not all(old.strip() and new.strip() for old, _, new in pairs):
        raise InvalidValueError(f"--rename is {text!r}, and needs pairs such as AE=Ä,OE=Ö")
    return {old.strip(): new.strip() for old, _, new in pairs}


def _report(result: "Fit", out: Path, sheet: Path, json: bool) -> None:
    from thenar.core.tables.names import counted

    for name, each in result.signs.items():
        for problem in each.problems:
            options.note(f"{name}: {problem}")
    if result.missing:
        options.note(f"There are no examples of {' '.join(result.missing)}, so they are left out.")
    if rough := [name for name, each in result.signs.items() if each.sign.approximate]:
        options.note(f"Approximate on this hand, as the file says of each: {' '.join(rough)}")
    if not json:
        typer.echo(f"Fitted {counted(len(result.signs), 'sign')}: {' '.join(result.signs)}")
        typer.echo(f"Wrote {out} and {sheet}")
        return
    details = {
        name: {
            "frames": each.frames,
            "signers": each.signers,
            "strokes": len(each.sign.moves),
            "miss_mm": round(1000 * each.miss, 2),
            "approximate": each.sign.approximate,
            "problems": each.problems,
        }
        for name, each in result.signs.items()
    }
    paths = {"path": str(out), "sheet": str(sheet)}
    options.print_json({"signs": details, "missing": result.missing} | paths)
