import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from thenar.cli import options
from thenar.cli.guard import Writes
from thenar.cli.sweep import run_sweep
from thenar.core import file_kinds
from thenar.core.errors import InvalidValueError

if TYPE_CHECKING:
    from thenar.core.arrays import Array, Mask

MOST_FOR_AN_ERROR = 10**8
Five = tuple[float, float, float, float, float]
Three = tuple[float, float, float]


def workspace(
    mechanism: Annotated[
        str,
        typer.Argument(
            help="five-bar, scara, stewart, stewart-crossed, wrist, three-finger, salisbury, "
            "or a robot file."
        ),
    ],
    links: Annotated[
        Five | None, typer.Option(metavar="D L1 L2 L3 L4", help="A five-bar's.")
    ] = None,
    arm: Annotated[Three | None, typer.Option(metavar="L1 L2 STROKE", help="A SCARA's.")] = None,
    radius: options.BallRadius = None,
    contact: options.ContactModel = None,
    cone: Annotated[
        float | None, typer.Option(help="Degrees that a pad may face away from the ball. 90.")
    ] = None,
    tilt: Annotated[
        float | None,
        typer.Option(min=0.1, max=180, help="Degrees that each angle is tried either way."),
    ] = None,
    kind: Annotated[
        str | None, typer.Option(help="constant, reachable, average or orientations.")
    ] = None,
    at: Annotated[
        Three | None, typer.Option(help="The constant angles in degrees, or the position in mm.")
    ] = None,
    max_condition: options.MaxCondition = None,
    sampler: Annotated[
        str | None, typer.Option(help="sobol, uniform, importance or chebyshev.")
    ] = None,
    samples: Annotated[int | None, typer.Option(help="150,000 by default.")] = None,
    error: Annotated[
        float | None, typer.Option(help="Go on until the interval is this part, such as 0.01.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same figures.")] = 0,
    sweep: Annotated[
        str | None, typer.Option(help="Such as radius=5:40:8 or max-condition=3,10,100.")
    ] = None,
    log: Annotated[Path | None, typer.Option(help="A CSV of tracked x, y, z to compare.")] = None,
    smooth: Annotated[int, typer.Option(min=0, help="Samples that the log is smoothed over.")] = 9,
    plot: options.Plot = None,
    mesh: Annotated[
        Path | None,
        typer.Option(help="Write the surface as STL, OBJ or PLY."),
        Writes(file_kinds.SURFACE),
    ] = None,
    workers: options.Workers = None,
    json: options.Json = False,
) -> None:
    """Measure what a mechanism can reach.

    Example: thenar workspace five-bar --links 4 1 1 1 3 --plot reach.png
    """
    import numpy as np

    from thenar import design
    from thenar.design.envelope import POINTS, Envelope, require_mesh_path
    from thenar.design.plots import plot_workspace
    from thenar.design.presets import preset
    from thenar.design.tracks import read_track

    shape = {"links": links, "arm": arm, "radius": radius, "contact": contact}
    make = partial(preset, mechanism, **shape, cone=cone, tilt=tilt)
    chosen = make()
    kind = kind or chosen.kind
    angles, most = kind == "orientations", samples or (MOST_FOR_AN_ERROR if error else 150_000)
    settings: dict[str, Any] = {"kind": kind, "max_condition": max_condition, "seed": seed}
    settings |= {"sampler": sampler or chosen.sampler, "samples": most, "error": error}
    settings["at"] = np.divide(at, chosen.scale(not angles)) if at else chosen.home(angles)
    if sweep:
        if mesh or log:
            raise InvalidValueError("a sweep has no one surface, so it takes no --mesh or --log")
        run_sweep(make, sweep, settings, workers, plot, json)
        return
    if mesh:
        require_mesh_path(mesh)
    axes, scale = chosen.axes(angles), chosen.scale(angles)
    logged = read_track(log, axes, "deg" if angles else chosen.length) if log else None
    track = logged.smoothed(smooth) if logged else None
    for note in logged.notes if logged else ():
        options.note(note)
    with options.progress("Sampling", most) as advance:
        keep = POINTS if plot or mesh or log else 0
        found = design.workspace(
            chosen.mechanism, **settings, condition_index=True, keep=keep, on_progress=advance
        )
    result = chosen.figures(found)
    if error and found.ci95 > error * found.volume:
        options.note(f"{found.samples} samples did not bring the interval down to {error:g}.")
    if keep:
        envelope, inside = Envelope(scale * found.points), None
        if track is not None:
            inside = found.region.contains(track / scale)
            outside = envelope.distances(track[~inside]) if not inside.all() else np.zeros(0)
            result["log"] = {"inside": inside.tolist(), "outside_by": outside.tolist()}
            if logged and not logged.has_units and (angles or chosen.length):
                _question_units(track / scale, found.region.contains, axes)
        if mesh:
            envelope.save(mesh)
        if plot:
            unit = "°" if angles else chosen.length
            labels = [f"{axis}, {unit}" if unit else axis for axis in axes]
            marked = None if track is None or inside is None else (track, inside)
            plot_workspace(envelope, labels, plot, marked)
        for path in filter(None, (mesh, plot)):
            options.note(f"Wrote {path}")
    if json:
        options.print_json(result)
    else:
        typer.echo("\n".join(_lines(result)))


def _question_units(
    track: "Array", contains: "Callable[[Array], Mask]", axes: Sequence[str]
) -> None:
    """Say so if a log that states no units looks as if it were in others than mm or degrees."""
    if "x" not in axes:
        if 0 < abs(track).max() <= math.radians(math.pi):
            options.note(
                "The log is read in degrees, and no angle is over 3.14. If it is in radians, "
                f"name its columns like {axes[0]}_rad."
            )
        return
    factors = {"mm": 1.0, "m": 1000.0, "cm": 10.0, "in": 25.4}
    inside = {unit: int(contains(track * factor).sum()) for unit, factor in factors.items()}
    best = max(inside, key=inside.__getitem__)
    if inside[best] > 2 * inside["mm"]:
        options.note(
            f"The log is read in mm. In {best}, {inside[best]} of its {len(track)} points would be "
            f"inside. If that is its unit, name its columns like x_{best}."
        )
    elif 0 < abs(track).max() < 0.001:
        options.note("The log is read in mm, and stays within 1. For metres, write x_m, y_m, z_m.")


def _lines(result: dict[str, Any]) -> list[str]:
    lines = [
        "Workspace ({kind}): {volume:.5g} ± {ci95:.2g} {unit}".format(**result),
        "{accepted} of {samples} samples accepted; intervals are 95%".format(**result),
    ]
    if "condition_index" in result:
        index = "{condition_index:.4f} ± {condition_index_ci95:.2g}".format(**result)
        lines.append(f"Global condition index: {index}")
    if "log" in result:
        inside, outside = result["log"].values()
        furthest = f"; the furthest is {max(outside):.3g} outside" if outside else ""
        lines.append(f"Log: {sum(inside)} of {len(inside)} points are inside{furthest}")
    return lines
