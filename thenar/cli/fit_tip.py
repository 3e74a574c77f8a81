from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.errors import FileError, InvalidValueError
from thenar.core.outputs import Output


def _fit_files(arguments: Arguments) -> Iterator[Output]:
    kinds = {".png": file_kinds.PNG, ".toml": file_kinds.FINGERTIP}
    for path in map(Path, arguments.out or ()):
        if path.suffix.lower() not in kinds:
            raise FileError(f"{path}: a fit is written as .png or .toml")
        yield Output(path, kinds[path.suffix.lower()])


def fit_tip(
    file: Annotated[
        Path, typer.Argument(help="The scan: a PLY, STL, OBJ, GLB, PCD, XYZ or CSV file.")
    ],
    units: options.Units = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            help="Write a .png picture of the fit, or a .toml fingertip for a robot file. Give it "
            "twice for both."
        ),
        Writes(_fit_files),
    ] = None,
    json: options.Json = False,
) -> None:
    """Fit a superellipsoid to a scanned fingertip.

    Example: thenar fit-tip index.ply --out index.toml --out index.png
    """
    import numpy as np

    from thenar.contact import Superellipsoid
    from thenar.contact.scans import fit_quality, plot_fit
    from thenar.core.documents import write_document
    from thenar.objects.point_files import read_points

    notes: list[str] = []
    points = read_points(file, units, notes.append)
    try:
        shape = Superellipsoid.fit(points)
    except InvalidValueError as error:
        raise FileError(f"{file}: {error}") from error
    fit = fit_quality(shape, points)
    if fit.coverage < 0.45:
        notes.append("The scan covers little of the surface, so the far side is a guess.")
    if fit.rms > 0.08 * shape.axes.min():
        notes.append("The fit is poor. Does the scan hold more than the tip?")
    tip = {
        "semi_axes_mm": shape.axes.round(3).tolist(),
        "exponents": np.round([shape.e, shape.n], 3).tolist(),
    }
    for path in out or ():
        if path.suffix.lower() == ".png":
            plot_fit(shape, points, fit.inliers, path)
        else:
            write_document(path, tip)
        notes.append(f"Wrote {path}")
    for note in notes:
        options.note(note)
    if json:
        pose = {"position_mm": shape.position, "quaternion": shape.quaternion}
        figures = {"rms_mm": fit.rms, "d_s_mm2": fit.d_s, "coverage": fit.coverage}
        options.print_json(
            tip | pose | figures | {"points": len(points), "inliers": int(fit.inliers.sum())}
        )
        return
    typer.echo(
        "a, b, c = {:.2f}, {:.2f}, {:.2f} mm; e = {:.2f}, n = {:.2f}".format(
            *shape.axes, shape.e, shape.n
        )
    )
    typer.echo(
        f"RMS {fit.rms:.3f} mm over {fit.inliers.sum()} of {len(points)} points, which cover "
        f"about {fit.coverage:.0%} of the surface"
    )
