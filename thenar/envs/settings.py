"""The keywords that every environment takes."""

from dataclasses import dataclass, fields
from typing import Any

from thenar.backends import robot_type
from thenar.core.checks import flag
from thenar.core.errors import InvalidValueError, require_choice, unknown_choice
from thenar.envs.tracking import ObjectPose
from thenar.sim import Physics
from thenar.sim.randomizer import Randomize

REWARDS = ("dense", "sparse")
SENSING = ("full", "real", "camera")
RENDER_MODES = ("rgb_array", "human")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords that every environment takes, besides its task's own.

    Attributes:
        backend: "sim" for a simulation, or any other backend of `thenar.connect`.
        control: "task" for actions on fingers, wrist angles and platform pose, or "motor" for one
            action per servo.
        fidelity: "exact", or "fast" for longer physics steps and simpler shapes.
        randomize: Domain randomisation at each reset. True varies every quantity. A dictionary
            varies those it names, as in ``{"friction": (0.4, 1), "mass": True}``. A path to a file
            from `thenar hw identify` simulates those servos.
        sensing: "full" observes the true state. "real" observes only what a real hand could report.
            "camera" is "real" with the object seen by a depth camera, and only Grasp has it.
        privileged: Whether to add the true state to ``info["privileged"]``, as a flat array. It
            needs a simulation.
        skin: Whether to add ``"touch"`` to the observation: each taxel's force in newtons, shape
            (taxels,). An array observation then moves under ``"observation"``.
        reward_type: "dense" or "sparse".
        physics: The solver's settings and gravity. The default depends on the engine and fidelity.
        render_mode: None, "rgb_array" for pictures without a display, or "human" for a window.
        engine: "pybullet" or "mujoco".
        object_pose: On a real robot, a function that returns the pose of the task's
            `tracked_object`: its position in metres, shape (3,), and its quaternion as x, y, z, w,
            shape (4,). It is called once in each control step.
    """

    backend: str = "sim"
    control: str = "task"
    fidelity: str = "exact"
    randomize: Randomize = False
    sensing: str = "full"
    privileged: bool = False
    skin: bool = False
    reward_type: str = "dense"
    physics: Physics | None = None
    render_mode: str | None = None
    engine: str = "pybullet"
    object_pose: ObjectPose | None = None

    def __post_init__(self) -> None:
        require_choice("reward_type", self.reward_type, REWARDS)
        require_choice("sensing", self.sensing, SENSING)
        if flag("privileged", self.privileged) and self.real:
            raise InvalidValueError("a real robot has no privileged state")
        if self.render_mode is not None:
            require_choice("render_mode", self.render_mode, RENDER_MODES)

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Settings":
        """Builds the settings from keywords, and refuses any that is unknown."""
        if extra := set(options) - set(SETTINGS):
            raise InvalidValueError(unknown_choice("keyword", min(extra), SETTINGS))
        return cls(**options)

    @property
    def real(self) -> bool:
        """Whether the robot is a physical one."""
        return robot_type(self.backend).real_time


SETTINGS = tuple(field.name for field in fields(Settings))
