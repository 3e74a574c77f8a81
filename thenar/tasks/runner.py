"""Runs the scissors and chopsticks experiments of Sugiuchi et al., section 5."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thenar.backends import ConnectedRobot, connect
from thenar.core.checks import callback, connected, whole_number
from thenar.core.errors import require_choice
from thenar.sim import Physics
from thenar.tasks.chopsticks import Chopsticks
from thenar.tasks.handover import ToolTask
from thenar.tasks.scissors import Scissors
from thenar.tasks.state_machine import Trace

TASKS: dict[str, type[ToolTask]] = {"scissors": Scissors, "chopsticks": Chopsticks}
TOOL_PHYSICS = Physics(iterations=60)


@dataclass(frozen=True)
class Performance:
    """The result of one trial of a tool task.

    Attributes:
        success: Whether the state machine ended in "done" and the tool did its work.
        cycles: The number of times that the tool opened and closed, counted from its own motion.
        trace: The state machine's transitions.
        figures: Measurements in millimetres: `cut_mm` and `slip_mm` for scissors, and `lift_mm`
            for chopsticks. They are missing if the trial ended too early to take them.
    """

    success: bool
    cycles: int
    trace: Trace
    figures: dict[str, float]


def task_robot(
    backend: str = "sim", *, gui: bool = False, engine: str = "pybullet"
) -> ConnectedRobot:
    """Connects the dexterous hand with its skin. The Stewart platform replaces the paper's arm."""
    return connect(
        "dexterous",
        backend,
        mount="stewart",
        skin=True,
        physics=TOOL_PHYSICS,
        gui=gui,
        engine=engine,
    )


def perform(
    name: str,
    seed: int = 0,
    robot: ConnectedRobot | None = None,
    on_frame: Callable[[str], object] | None = None,
) -> Performance:
    """Runs one trial in which the dexterous hand is handed a tool and uses it by touch.

    Args:
        name: `"scissors"` or `"chopsticks"`.
        seed: Seeds the draw of the handover's error, the tool's friction and its loads.
        robot: A simulated `dexterous` hand on the Stewart platform, with `skin=True`. By default
            one is connected for the trial and closed afterwards.
        on_frame: Called with the current state's name after each 20 ms control step.

    Returns:
        A record with `success`, the tool's `cycles`, the state machine's `trace`, and `figures`,
            a dict of measurements in millimetres.
    """
    require_choice("task", name, TASKS)
    seed, on_frame = whole_number("seed", seed), callback("on_frame", on_frame)
    if robot is None:
        with task_robot() as default_robot:
            return perform(name, seed, default_robot, on_frame)
    task = TASKS[name](connected("robot", robot), np.random.default_rng(seed))

    def after_step(state: str) -> None:
        task.after_step(state)
        if on_frame:
            on_frame(state)

    trace = task.machine.run(robot, locked=task.locked, on_frame=after_step)
    worked, cycles, figures = task.score()
    return Performance(trace.success and worked, cycles, trace, figures)
