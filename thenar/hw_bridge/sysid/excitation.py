"""An excitation motion for identifying servos, designed to avoid self-collision."""

from collections.abc import Callable

import numpy as np

from thenar.core.arrays import Array
from thenar.hw_bridge.sysid.logs import Log
from thenar.robots import Robot, RobotDescription
from thenar.robots.description import CONTROL_DT

# Each actuator's range in each third of the run, in degrees or millimetres. The first key found in
# its name applies. Neighbours take turns, and the index moves aside for the middle finger.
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
    """Positions (control steps, actuators): jumps for speed and latency, ramps for backlash."""
    random, count = np.random.default_rng(seed), round(seconds / CONTROL_DT)
    phase, positions = np.zeros(1), np.zeros((count, len(robot.actuators)))
    while len(phase) < count:
        start = phase[-1]
        end = random.uniform(0, 0.15) if start > 0.5 else random.uniform(0.85, 1)
        # A partial return separates backlash from gain, which both shorten a one-way move.
        back = end + random.uniform(0.2, 0.35) * (start - end)
        held, ramp = np.full(random.integers(22, 30), end), np.linspace(end, back, 15)
        phase = np.concatenate([phase, held, ramp, np.full(random.integers(8, 14), back)])
    third, into = np.divmod(np.arange(count), -(-count // 3))
    phase = np.where(into < 25, 0.0, phase[:count])  # pause, so that the previous movers get clear
    for column, actuator in zip(positions.T, robot.actuators, strict=True):
        ranges = next((v for k, v in _RANGES.items() if k in actuator.name), ((0, -15),) * 3)
        low, high = np.array(ranges)[third].T
        column[:] = (low + phase * (high - low)) * actuator.file_unit
    return positions


def excite(robot: Robot, seconds: float, seed: int, on_step: Callable[[int], object]) -> Log:
    """Run `motion`. The log has measurements only if the robot's state is not an estimate."""
    description, rows = robot.description, []
    for number, positions in enumerate(motion(description, seconds, seed)):
        state = robot.read()
        applied = robot.send(robot.actions.from_actuators(positions))
        rows.append([robot.actions.resolve(applied)[1], state.actuators])
        on_step(number)
    units = [actuator.file_unit for actuator in description.actuators]
    commands, measured = (
        dict(zip(description.actuator_names, table, strict=True))
        for table in np.moveaxis(np.divide(rows, units), 0, -1)
    )
    times = np.arange(len(rows), dtype=np.float64) * CONTROL_DT
    return Log(times, commands, {} if robot.read().estimated else measured)
