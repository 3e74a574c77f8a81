"""Computes how far past first touch to command the servos, to hold the object."""

import numpy as np

from thenar.core.arrays import Array, unit
from thenar.learning.experts.grasping.grips import Grip
from thenar.robots import RobotDescription
from thenar.robots.hand_model import HandModel
from thenar.robots.imported.actuation import STIFFNESS

WINDINGS = {"power": np.radians([24.0, 10.0]), "precision": np.radians([12.0, 24.0])}
"""Radians of extra tendon winding for a built-in hand, tried in turn."""
THUMB_WINDING = 0.7
FORCES = {"power": (7.0, 3.5), "precision": (3.5, 7.0)}
"""Newtons between an imported hand's thumb and its fingers, tried in turn."""
EFFORT_SHARE = 0.8


def squeezes(robot: RobotDescription, model: HandModel, grip: Grip) -> list[Array]:
    """Returns offsets to add to the touching pose, the most promising first."""
    if robot.imported:
        return [_pressing(robot, model, grip, force) for force in FORCES[grip.kind]]
    # Servos in series along a digit share the squeeze, as the joints of a tendon do.
    shares = model.closing / np.maximum(np.abs(model.closing).sum(axis=1, keepdims=True), 1e-9)
    shares[0] *= THUMB_WINDING
    return [angle * grip.used @ shares for angle in WINDINGS[grip.kind]]


def _pressing(robot: RobotDescription, model: HandModel, grip: Grip, newtons: float) -> Array:
    """Returns the offset at which the servos' stiffness presses thumb and fingers together."""
    points, jacobian = model.points_and_jacobian(grip.touching)
    tips, shares = points[21:], grip.used[1:] / grip.used[1:].sum()
    inward = unit(tips[0] - shares @ tips[1:])
    torques = newtons * np.r_[-1, shares] @ (inward @ jacobian[21:]) * model.moves.any(axis=0)
    actuators = robot.actuators[robot.hand_slice]
    strain = np.abs(torques / [each.effort for each in actuators]).max() / EFFORT_SHARE
    return np.asarray(
        torques / max(strain, 1) / [each.stiffness or STIFFNESS for each in actuators]
    )
