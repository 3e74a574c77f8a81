from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.outputs import Output

if TYPE_CHECKING:
    from thenar.scenes import SceneResult


def _baselines(arguments: Arguments) -> list[Output]:
    from thenar.scenes import files, suite

    return (
        files.baselines(suite.select(arguments.paths or (), arguments.tag or ()))
        if arguments.update
        else []
    )


def check(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Scene files, or folders to search. By default, the built-in scenes."),
    ] = None,
    tag: Annotated[
        list[str] | None,
        typer.Option(help="Run only the scenes with this tag. It can be repeated."),
    ] = None,
    backend: Annotated[
        str | None,
        typer.Option(help="The backend for every scene, in place of its own, such as emulator."),
    ] = None,
    update: Annotated[
        bool,
        typer.Option("--update", help="Rewrite the baselines from this run."),
        Writes(_baselines),
    ] = False,
    junit: Annotated[
        Path | None,
        typer.Option(help="Write a JUnit XML report to this file."),
        Writes(file_kinds.JUNIT, makes_folder=True),
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option(help="Write an HTML report, with pictures of failures, to this file."),
        Writes(file_kinds.HTML, makes_folder=True),
    ] = None,
    workers: options.Workers = None,
    json: options.Json = False,
    engine: Annotated[
        str | None,
        typer.Option(
            help="The physics engine for every scene, in place of its own: pybullet or mujoco."
        ),
    ] = None,
) -> None:
    """Run regression scenes. Exits 1 if one fails, and 2 if one cannot be run.

    Example: thenar check scenes/ --junit scenes.xml --html scenes.html
    """
    import math

    from thenar.core.files import make_folder
    from thenar.scenes import reports, suite

    chosen, results = suite.select(paths or (), tag or ()), []
    with options.progress("Checking", len(chosen)) as advance:
        for result in suite.run_scenes(
            chosen, backend, update, workers, pictures=bool(html), engine=engine
        ):
            results.append(result)
            advance(len(results))
    for report in filter(None, (junit, html)):
        make_folder(report.parent)
    if junit:
        reports.write_junit(results, junit)
    if html:
        reports.write_html(results, html)
    for result in results:
        if result.updated:
            options.note(f"Wrote the baseline of {result.path}")
        if result.error:
            options.note(f"Error: {result.error}")
    if json:
        rows = [
            {
                "name": result.name,
                "passed": result.passed,
                "metrics": {k: v if math.isfinite(v) else None for k, v in result.metrics.items()},
                "problems": result.problems,
                "estimated": result.estimated,
                "file": str(result.path),
            }
            for result in results
        ]
        options.print_json({"scenes": rows})
    else:
        _print_table(results)
    if not all(result.passed for result in results):
        raise typer.Exit(2 if any(result.error for result in results) else 1)


def _print_table(results: "list[SceneResult]") -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from thenar.scenes.reports import summary, verdict

    table = Table("Scene", "Result", "Worst figures", box=None, pad_edge=False)
    for result in results:
        figures = "\n".join(f"{label} {value:.4g}" for label, value in result.metrics.items())
        outcome = Text(verdict(result), "green" if result.passed else "bold red")
        table.add_row(Text(result.name), outcome, Text(figures))
    console = Console()
    console.width = max(console.width, 120)
    console.print(table)
    for result in results:
        for problem in result.problems if not result.error else ():
            typer.echo(f"\n{result.name}: {problem}")
    typer.echo(f"\n{summary(results)}")
