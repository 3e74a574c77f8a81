"""The workspaces that the studio can overlay on a robot, as points in one link's frame."""

import numpy as np

from thenar.core.arrays import Array
from thenar.design import HeldBall, PlatformRange, workspace
from thenar.design.platforms import WristRange
from thenar.kinematics.rotations import matrix_from_rpy
from thenar.robots import RobotDescription
from thenar.robots.builtin.three_finger import ThreeFingerModel
from thenar.robots.builtin.wrist import centre_height
from thenar.robots.chain import hand_links
from thenar.robots.hand_model import HandModel

POINTS = 4000


def workspaces_of(robot: RobotDescription) -> list[str]:
    parts = robot.dimensions
    names = {"fingertips": robot.has_hand, "wrist": parts.wrist, "platform": parts.stewart}
    return [name for name, part in (names | {"ball": parts.tripod}).items() if part]


def workspace_points(robot: RobotDescription, name: str) -> tuple[str, Array, Array]:
    """Sample a workspace. Returns its link, points (n, 3) in metres, and shades (n,) from 0 to 1.

    A shade shows the digit for fingertips, and otherwise the condition number, with 1 the worst.
    """
    parts = robot.dimensions
    if name == "fingertips":
        model = HandModel(robot)
        poses = np.random.default_rng(0).uniform(
            model.low, model.high, (POINTS // 5, len(model.low))
        )
        tips = model.landmarks(poses)[:, 4::4][:, model.present]
        shades = np.tile(np.linspace(0, 1, 5)[model.present], len(tips))
        return hand_links(robot)[0].name, tips.reshape(-1, 3), shades
    if name == "wrist" and parts.wrist:
        poses = workspace(wrist := WristRange(parts.wrist), "orientations", keep=POINTS).points
        length = 0.2 if robot.has_hand else 0.05
        points = length * matrix_from_rpy(poses)[..., 2] + (0, 0, centre_height(parts.wrist))
        return "forearm", points, _shades(wrist.condition(poses))
    if name == "platform" and parts.stewart:
        poses = workspace(platform := PlatformRange(parts.stewart.ideal()), keep=POINTS).points
        return "stewart_base", poses, _shades(platform.condition(np.hstack([poses, 0 * poses])))
    assert parts.tripod
    ball = HeldBall(ThreeFingerModel(parts.tripod).ideal)
    poses = workspace(ball, "average", sampler="importance", keep=POINTS).points
    return "palm", poses, np.zeros(len(poses))


def _shades(conditions: Array) -> Array:
    return np.asarray(
        np.log(conditions / conditions.min()) / np.log(conditions.max() / conditions.min())
    )
