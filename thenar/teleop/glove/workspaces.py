"""Plots the workspaces of the human and the robot thumbs, as in the paper's figure 7."""

import numpy as np

from thenar.core.files import PathLike
from thenar.core.plots import figure_at
from thenar.kinematics import HumanThumb, RadialProjection, RobotThumb
from thenar.kinematics.thumbs import QUARTER
from thenar.teleop.glove.profiles import Profile

_STEPS = np.linspace(0.001, 0.999, 19)
_GRID = np.stack(np.meshgrid(_STEPS, _STEPS), axis=-1)


def plot_workspaces(profile: Profile, path: PathLike) -> None:
    """Plot where the metacarpal and the robot's second link end, as positions and directions."""
    from matplotlib.colors import to_rgba  # up to 3.9.0, ("C0", alpha) is not a colour

    first, second, third = np.divide(profile.lengths_mm, 1000).tolist()
    human, bounds = HumanThumb((first, second, third)), RadialProjection().bounds
    spans = np.radians(np.abs(np.diff([profile.flexion_deg, profile.abduction_deg])))[:, 0]
    measured, mapped = _GRID * spans, bounds[:, 0] + _GRID * np.diff(bounds)[:, 0]
    straight = ((0, 0), (0, 0), (0, 2))
    surfaces = {
        "The person's": human.forward(np.pad(measured, straight))[..., 1, :],
        "The person's, mapped": human.forward(np.pad(mapped, straight))[..., 1, :],
        "The robot's": RobotThumb().forward(np.pad(QUARTER * _GRID, straight))[..., 2, :],
    }
    with figure_at(path, (10, 4.6)) as figure:
        space, angles = figure.add_subplot(121, projection="3d"), figure.add_subplot(122)
        for index, (label, points) in enumerate(surfaces.items()):
            x, y, z = 1000 * np.moveaxis(points, -1, 0)
            space.plot_wireframe(x, y, z, color=f"C{index}", linewidth=0.5, label=label)
            flexion = np.degrees(np.arctan2(-z, x))
            abduction = np.degrees(np.arctan2(y, np.hypot(x, z)))
            edge = np.stack([flexion, abduction])
            rim = np.hstack([edge[:, 0], edge[:, :, -1], edge[:, -1, ::-1], edge[:, ::-1, 0]])
            angles.fill(*rim, facecolor=to_rgba(f"C{index}", 0.2), edgecolor=f"C{index}")
        space.set(xlabel="x, mm", ylabel="y, mm", zlabel="z, mm", aspect="equal")
        space.view_init(15, 25)
        angles.set(xlabel="Flexion, °", ylabel="Abduction, °", title="Directions from the base")
        figure.legend(loc="outside upper left", ncols=3)
