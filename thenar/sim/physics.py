"""The solver's settings at each fidelity."""

from dataclasses import dataclass

from thenar.core.arrays import Vector, finite, vector
from thenar.core.errors import InvalidValueError, require_choice
from thenar.robots.description import CONTROL_DT, RobotDescription
from thenar.sim.servo_law import has_model


@dataclass(frozen=True)
class Physics:
    """The solver's settings. More substeps and iterations are more accurate, and slower.

    Args:
        substeps: Engine steps in each 20 ms control step, from 1 to 1,000.
        iterations: Maximum iterations of the constraint solver per engine step, from 1 to 1,000.
        gravity: Acceleration in m/s² in the world frame, shape (3,).
    """

    substeps: int = 5
    iterations: int = 30
    gravity: Vector = (0.0, 0.0, -9.81)

    def __post_init__(self) -> None:
        for name in ("substeps", "iterations"):
            value = getattr(self, name)
            if not isinstance(value, int) or not 1 <= value <= 1000:
                raise InvalidValueError(f"{name} is {value!r}, and needs a whole number to 1000")
        object.__setattr__(self, "gravity", vector(finite("gravity", self.gravity, 3)))

    @property
    def time_step(self) -> float:
        """The length of one engine step, in seconds."""
        return CONTROL_DT / self.substeps


FIDELITIES = {"exact": Physics(), "fast": Physics(substeps=2, iterations=20)}
LINKAGES = Physics(iterations=80)
"""The settings that PyBullet needs, at either fidelity, to keep a finger's small loops closed."""


def default_physics(fidelity: str, engine: str, robot: RobotDescription | None = None) -> Physics:
    """The default solver settings for a fidelity, an engine and a robot.

    MuJoCo solves springs and loops implicitly, so it is as accurate with one substep fewer. The
    exception is a robot with modelled servos, whose torques are computed between steps.
    """
    require_choice("fidelity", fidelity, FIDELITIES)
    if engine == "pybullet" and robot and robot.assembly.linkages:
        return LINKAGES
    modelled = robot is not None and any(map(has_model, robot.actuators))
    fewer = (fidelity, engine) == ("exact", "mujoco") and not modelled
    return Physics(substeps=4) if fewer else FIDELITIES[fidelity]
