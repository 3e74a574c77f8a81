"""A motion that shows what a servo is like, and in which the robot does not touch itself."""

from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array
from thenar.hw_bridge.sysid.logs import Log
from thenar.robots import Robot, RobotDescription
from thenar.robots.description import CONTROL_DT

# By the first name that matches: the thirds of the run in which an actuator moves, and between what
# degrees or millimetres. Neighbours take turns, and the index stands aside for the middle finger.
_STILL = (0, 0)
_RANGES = {
    "thumb_flexion": (_STILL, (0, 28), _STILL),
    "flexion": ((0, 42), _STILL, _STILL),
    "thumb_abduction": (_STILL, (60, 60), (0, 90)),
    "index_abduction": (_STILL, (-7, 18), (18, 18)),
    "middle_abduction": (_STILL, (4, 4), (6, -17)),
    "ring_abduction": (_STILL, _STILL, (0, 15)),
    "pinky_abduction": (_STILL, (0, 20), (20, 20)),
    "curl": (_STILL, (0, 25), _STILL),
    "fold": (_STILL, _STILL, (0, 20)),
    "shaft": ((-15, 15),) * 3,
    "leg": ((-12, 12),) * 3,
}


def motion(robot: RobotDescription, seconds: float, seed: int) -> Array:
    """Actuator positions for each frame: steps for speed and latency, slow ramps for backlash."""
    random, count = np.random.default_rng(seed), round(seconds / CONTROL_DT)
    phase, frames = np.zeros(1), np.zeros((count, len(robot.actuators)))
    while len(phase) < count:
        start = phase[-1]
        end = random.uniform(0, 0.15) if start > 0.5 else random.uniform(0.85, 1)
        # Coming part of the way back tells backlash from gain: both shorten a one-way move.
        back = end + random.uniform(0.2, 0.35) * (start - end)
        held, ramp = np.full(random.integers(22, 30), end), np.linspace(end, back, 15)
        phase = np.concatenate([phase, held, ramp, np.full(random.integers(8, 14), back)])
    third, into = np.divmod(np.arange(count), -(-count // 3))
    phase = np.where(into < 25, 0.0, phase[:count])  # so that the last third's movers get clear
    for column, actuator in zip(frames.T, robot.actuators, strict=True):
        ranges = next((v for k, v in _RANGES.items() if k in actuator.name), ((0, -15),) * 3)
        low, high = np.array(ranges)[third].T
        column[:] = (low + phase * (high - low)) * actuator.file_unit
    return frames


def excite(robot: Robot, seconds: float, seed: int, on_frame: Callable[[int], object]) -> Log:
    """Run `motion`. The log has measurements only if the robot's state is not an estimate."""
    description, rows = robot.description, []
    for number, positions in enumerate(motion(description, seconds, seed)):
        state = robot.read()
        applied = robot.send(robot.actions.from_actuators(positions))
        rows.append([robot.actions.resolve(applied)[1], state.actuators])
        on_frame(number)
    units = [actuator.file_unit for actuator in description.actuators]
    commands, measured = (
        dict(zip(description.actuator_names, table, strict=True))
        for table in np.moveaxis(np.divide(rows, units), 0, -1)
    )
    times = np.arange(len(rows), dtype=np.float64) * CONTROL_DT
    return Log(times, commands, {} if robot.read().estimated else measured)
