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

MAX_SAMPLES_WITH_ERROR = 10**8
Five = tuple[float, float, float, float, float]
Three = tuple[float, float, float]


def workspace(
    mechanism: Annotated[
        str,
        typer.Argument(
            help="The mechanism: five-bar, scara, stewart, stewart-crossed, wrist, three-finger, "
            "salisbury, or a robot file."
        ),
    ],
    links: Annotated[
        Five | None,
        typer.Option(
            metavar="D L1 L2 L3 L4",
            help="A five-bar's base and link lengths, in any one unit. 4 1 1 1 3 by default.",
        ),
    ] = None,
    arm: Annotated[
        Three | None,
        typer.Option(
            metavar="L1 L2 STROKE",
            help="A SCARA's link lengths and stroke, in any one unit. 4 3 4 by default.",
        ),
    ] = None,
    radius: options.BallRadius = None,
    contact: options.ContactModel = None,
    cone: Annotated[
        float | None,
        typer.Option(help="How far a pad may face away from the ball, in degrees. 90 by default."),
    ] = None,
    tilt: Annotated[
        float | None,
        typer.Option(
            min=0.1,
            max=180,
            help="The range of roll, pitch and yaw to either side, in degrees. By default 30 for "
            "a platform, and 90 for a ball.",
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            help="Which workspace: the positions at one orientation (constant), at any "
            "(reachable) or at a random one (average); or the orientations at one position "
            "(orientations)."
        ),
    ] = None,
    at: Annotated[
        Three | None,
        typer.Option(
            help="The fixed roll, pitch and yaw in degrees. With --kind orientations, the fixed "
            "position in mm."
        ),
    ] = None,
    max_condition: options.MaxCondition = None,
    sampler: Annotated[
        str | None,
        typer.Option(help="The sampling method: sobol, uniform, importance or chebyshev."),
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(
            help="The number of samples, 150,000 by default. With --error it is the limit."
        ),
    ] = None,
    error: Annotated[
        float | None,
        typer.Option(
            help="Sample until the 95% interval is within this fraction of the volume, such as "
            "0.01."
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(min=0, help="The random seed. The same seed gives the same figures.")
    ] = 0,
    sweep: Annotated[
        str | None,
        typer.Option(
            help="Repeat for several values, such as radius=5:40:8 (eight, from 5 to 40 mm) or "
            "max-condition=3,10,100."
        ),
    ] = None,
    log: Annotated[
        Path | None,
        typer.Option(
            help="A CSV of tracked positions or angles, to compare with the workspace. Read as mm "
            "or degrees unless it states its units."
        ),
    ] = None,
    smooth: Annotated[
        int, typer.Option(min=0, help="The window that --log is smoothed over, in samples.")
    ] = 9,
    plot: options.Plot = None,
    mesh: Annotated[
        Path | None,
        typer.Option(help="Write the workspace's surface to this STL, OBJ or PLY file."),
        Writes(file_kinds.SURFACE),
    ] = None,
    workers: options.Workers = None,
    json: options.Json = False,
) -> None:
    """Measure the size of a mechanism's workspace, by Monte Carlo sampling.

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
    angles, most = kind == "orientations", samples or (MAX_SAMPLES_WITH_ERROR if error else 150_000)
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
        estimate = design.workspace(
            chosen.mechanism, **settings, condition_index=True, keep=keep, on_progress=advance
        )
    result = chosen.figures(estimate)
    if error and estimate.ci95 > error * estimate.volume:
        options.note(f"{estimate.samples} samples did not bring the interval down to {error:g}.")
    if keep:
        envelope, inside = Envelope(scale * estimate.points), None
        if track is not None:
            inside = estimate.region.contains(track / scale)
            outside = envelope.distances(track[~inside]) if not inside.all() else np.zeros(0)
            result["log"] = {"inside": inside.tolist(), "outside_by": outside.tolist()}
            if logged and not logged.has_units and (angles or chosen.length):
                _question_units(track / scale, estimate.region.contains, axes)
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
    """Warn if a log that states no units seems not to be in millimetres or degrees."""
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
