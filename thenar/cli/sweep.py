"""``thenar workspace --sweep``."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from thenar.cli import options
from thenar.core.errors import InvalidValueError

if TYPE_CHECKING:
    from thenar.design.presets import MechanismPreset


def run_sweep(
    make: "partial[MechanismPreset]",
    text: str,
    settings: dict[str, Any],
    workers: str | None,
    plot: Path | None,
    json: bool,
) -> None:
    import numpy as np

    from thenar.core.workers import map_jobs
    from thenar.design.plots import plot_sweep
    from thenar.design.presets import parse_sweep

    name, values = parse_sweep(text)
    if (json or plot) and not np.isfinite(values).all():
        raise InvalidValueError(
            f"the sweep {text!r:.60} has a value that is not finite, which neither --json nor "
            "--plot can show. For no limit, give a large number such as 1e9."
        )
    jobs = [
        (make(radius=value), settings)
        if name == "radius"
        else (make(), settings | {"max_condition": value})
        for value in values.tolist()
    ]
    rows: list[dict[str, Any]] = []
    with options.progress("Sweeping", len(jobs)) as advance:
        for value, figures in zip(values.tolist(), map_jobs(_measure, jobs, workers), strict=True):
            rows.append({"value": value} | figures)
            advance(len(rows))
    if plot:
        table = np.array([[row[key] for key in ("value", "volume", "ci95")] for row in rows])
        plot_sweep(name + ", mm" * (name == "radius"), table, f"in {rows[0]['unit']}", plot)
        options.note(f"Wrote {plot}")
    if json:
        options.print_json({"swept": name, "sweep": rows})
    for row in () if json else rows:
        typer.echo(
            f"{name} {row['value']:g}: {row['volume']:.5g} ± {row['ci95']:.2g} {row['unit']}"
        )


def _measure(job: tuple["MechanismPreset", dict[str, Any]]) -> dict[str, Any]:
    from thenar import design

    return job[0].figures(design.workspace(job[0].mechanism, **job[1]))
