from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from thenar.cli import options
from thenar.cli.guard import Writes
from thenar.core import file_kinds
from thenar.core.errors import InvalidValueError, require_choice

if TYPE_CHECKING:
    from thenar.core.arrays import Array

NAMES = ("five-bar", "stewart", "stewart-crossed", "three-finger", "salisbury")


def synthesize(
    mechanism: Annotated[
        str, typer.Argument(help=f"The mechanism: {', '.join(NAMES[:-1])} or {NAMES[-1]}.")
    ],
    constraint: Annotated[
        list[str] | None,
        typer.Option(
            "--constraint",
            "-c",
            help='A constraint on the dimensions, such as "stroke <= 140". A robot\'s are in mm '
            "and degrees. It can be repeated.",
        ),
    ] = None,
    box: Annotated[
        str | None,
        typer.Option(
            help="A box that the workspace must cover, as LOW:HIGH for each axis, such as "
            "-40:40,-40:40,-20:20. A robot's is in mm."
        ),
    ] = None,
    case: Annotated[
        str | None, typer.Option(help="The shape of a five-bar's workspace: I, II, III or IV.")
    ] = None,
    radius: options.BallRadius = None,
    contact: options.ContactModel = None,
    max_condition: options.MaxCondition = None,
    starts: Annotated[
        int, typer.Option(min=1, max=100, help="The number of random designs to optimise from.")
    ] = 4,
    seed: Annotated[
        int, typer.Option(min=0, help="The random seed. The same seed gives the same design.")
    ] = 0,
    out: Annotated[
        Path | None,
        typer.Option(help="Write the design as a robot file."),
        Writes(file_kinds.DESIGN),
    ] = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Find a mechanism's dimensions for the largest workspace, or to cover a box.

    Exits 1 if no design covers the box.

    Example: thenar synthesize stewart --box -40:40,-40:40,-20:20 --out platform.toml
    """
    from thenar import design
    from thenar.core.documents import write_document
    from thenar.design import problems
    from thenar.design.plots import plot_sensitivities
    from thenar.design.presets import preset
    from thenar.robots.catalog import robot_from_table

    require_choice("mechanism", mechanism, NAMES)
    chosen, crossed = preset(mechanism, radius=radius, contact=contact), "crossed" in mechanism
    ball = chosen.mechanism if isinstance(chosen.mechanism, design.HeldBall) else None
    if (out and mechanism == "five-bar") or (case and mechanism != "five-bar"):
        raise InvalidValueError("only a five-bar has a --case, and it has no robot file for --out")
    if mechanism == "five-bar":
        problem = problems.five_bar(case.upper() if case else "any")
    else:
        problem = problems.hand(ball) if ball else problems.stewart(crossed)
    problem = replace(problem, max_condition=max_condition or problem.max_condition)
    scale, unit = chosen.scale(False), chosen.unit(False)
    with options.progress("Designing", starts + 1) as advance:
        required = None if box is None else _box(box) / scale
        best = design.synthesize(
            problem, constraint or (), box=required, starts=starts, seed=seed, on_progress=advance
        )
    cubed, what = (
        scale**chosen.mechanism.positions,
        "the margin" if box else f"the workspace, in {unit},",
    )
    sensitivities = {
        text: value * (1 if box else cubed) for text, value in best.sensitivities.items()
    }
    result: dict[str, Any] = {"design": best.values, "volume": cubed * best.workspace.volume}
    result |= {"ci95": cubed * best.workspace.ci95, "unit": unit, "sensitivities": sensitivities}
    result |= {"coverage": best.coverage, "at_fault": best.at_fault}
    short = best.coverage is not None and best.coverage < 1
    if plot:
        plot_sensitivities(sensitivities, what, plot)
    if out and not short:
        values = best.values
        table = (
            problems.hand_file(values, ball.hand.model)
            if ball
            else problems.stewart_file(values, crossed)
        )
        robot_from_table(table, out)  # check that the file would load before writing it
        write_document(out, table)
        options.note(f"Wrote {out}")
    if json:
        options.print_json(result)
    else:
        typer.echo("\n".join(_lines(result, what)))
    if short:
        cause = f" The constraint most at fault is {best.at_fault}." if best.at_fault else ""
        options.note(f"No design was found that covers the box.{cause}")
    raise typer.Exit(short)


def _box(text: str) -> "Array":
    import numpy as np

    try:
        return np.array(
            [side.split(":") for side in text.replace("−", "-").split(",")], dtype=float
        )
    except ValueError as error:
        raise InvalidValueError(f"the box {text!r:.60} is not like -40:40,-40:40,0:20") from error


def _lines(result: dict[str, Any], what: str) -> list[str]:
    lines = [f"{name} = {value:.5g}" for name, value in result["design"].items()]
    lines.append("Workspace, on fresh samples: {volume:.5g} ± {ci95:.2g} {unit}".format(**result))
    if result["coverage"] is not None:
        lines.append(f"It reaches {int(1000 * result['coverage']) / 10:g}% of the box.")
    for text, slope in result["sensitivities"].items():
        way = "Raising" if slope > 0 else "Lowering"
        lines.append(
            f"{way} the right side of {text} by 1 raises {what} by about {abs(slope):.3g}."
        )
    return lines
