"""Plots a hand with its anatomy drawn on top: landmarks, collision spheres and palm axes."""

from contextlib import closing
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from thenar.core.arrays import Array, vector
from thenar.core.files import PathLike
from thenar.core.plots import figure_at
from thenar.robots.catalog import describe
from thenar.robots.chain import hand_links
from thenar.robots.description import RobotDescription
from thenar.robots.hand_model import HandModel
from thenar.sim.camera import Camera, default_camera
from thenar.sim.pybullet.render_model import RenderModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = ("#ff5a4f", "#ffb000", "#3ddc84", "#35b8ff", "#d78bff")
PIXELS = 420


def plot_anatomy(robot: RobotDescription, path: PathLike) -> None:
    """Save four views to `path`: open, open with collision spheres, closed and gripping."""
    robot = describe(
        robot.name, replace(robot.dimensions, wrist=None, stewart=None), robot.imported
    )
    model, links = HandModel(robot), hand_links(robot)
    assert links[0].joint
    moving = [link.joint.kind != "fixed" for link in links[1:] if link.joint]
    origin, view = np.array(links[0].joint.xyz), default_camera(robot)
    thumb_side = 90 if robot.dimensions.side == "right" else -90
    views = (
        ("Open, from the palm's side", model.home, 0),
        ("Open, with collision spheres", model.home, 0.6 * thumb_side),
        ("Closed", model.anatomy.closed, 0.4 * thumb_side),
        ("Gripping", model.gripping(np.full(5, 0.6)), thumb_side),
    )
    target = vector(np.add(view.target, (0.02, 0, 0)))
    with closing(RenderModel(robot, gui=False)) as renderer, figure_at(path, (16, 4.7)) as figure:
        for number, (title, pose, azimuth) in enumerate(views):
            camera = Camera(target, 0.85 * view.span, azimuth, 5, (PIXELS, PIXELS))
            renderer.pose(model.joints(pose)[moving], {}, {})
            axes = figure.add_subplot(1, len(views), number + 1, title=title)
            axes.imshow(renderer.capture(camera), extent=(0, PIXELS, PIXELS, 0))
            axes.set_autoscale_on(False)
            axes.set_axis_off()
            _draw_landmarks(axes, model, camera, origin + model.landmarks(pose), named=number == 0)
            if number == 1:
                centres, radii = model.collision_spheres(pose)
                _draw_spheres(axes, camera, origin + centres[model.present], radii)
                _draw_axes(axes, camera, origin + model.landmarks(pose)[0])
        actuators = f"{len(model.names)} actuators"
        figure.suptitle(f"{robot.name}: {robot.dimensions.side}, {actuators}", parse_math=False)
        legend = figure.legend(loc="outside lower center", ncols=5, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)


def _draw_landmarks(
    axes: "Axes", model: HandModel, camera: Camera, landmarks: Array, *, named: bool
) -> None:
    pixels = camera.project(landmarks)
    for number, (digit, colour) in enumerate(zip(model.anatomy.digits, COLOURS, strict=False)):
        line = pixels[[0, *range(4 * number + 1, 4 * number + 5)]]
        label = f"{digit.name}: {digit.tip[:32]}" if named else None
        axes.plot(*line.T, "o-", color=colour, markersize=4, linewidth=1.2, label=label)


def _draw_spheres(axes: "Axes", camera: Camera, centres: Array, radii: Array) -> None:
    from matplotlib.patches import Circle

    for digit_centres, digit_radii, colour in zip(centres, radii, COLOURS, strict=False):
        for (x, y), radius in zip(camera.project(digit_centres), digit_radii, strict=True):
            axes.add_patch(Circle((x, y), radius * PIXELS / camera.span, fill=False, color=colour))


def _draw_axes(axes: "Axes", camera: Camera, heel: Array) -> None:
    for name, direction in (("facing", (1, 0, 0)), ("along", (0, 0, 1))):
        start, end = camera.project(heel + np.outer([0, 0.18 * camera.span], direction))
        arrow = {"arrowstyle": "<-", "color": "white"}
        axes.annotate(name, tuple(start), tuple(end), color="white", arrowprops=arrow, ha="center")
