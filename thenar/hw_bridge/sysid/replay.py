"""Simulates a robot's log from its first positions and its commands."""

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.hw_bridge.sysid.fit import fitted_names, held_commands
from thenar.hw_bridge.sysid.logs import Log
from thenar.robots import RobotDescription
from thenar.robots.description import CONTROL_DT
from thenar.sim import World
from thenar.sim.randomization_sample import RandomizationSample

_LEAD_INS, _LEAD_IN_STEPS = 3, 50
_AT_HOME = 1.0  # degrees or millimetres, which allows for a noisy first measurement


def replay(
    log: Log, robot: RobotDescription, sample: RandomizationSample, engine: str
) -> dict[str, Array]:
    """Each measured actuator's simulated position at the log's times, in the log's units.

    Nothing sets a pose, so the servos first drive the robot to where the log starts.
    """
    names, column = fitted_names(log, robot), robot.actuator_names.index
    if stray := [name for name in log.commands if name not in robot.actuator_names]:
        raise InvalidValueError(f"the log commands {stray[0]}, which {robot.name} does not have")
    units = np.array([actuator.file_unit for actuator in robot.actuators])
    held = {column(name): held_commands(log.times, sent) for name, sent in log.commands.items()}
    commands = np.tile(robot.home, (len(next(iter(held.values()))), 1))
    commands[:, list(held)] = np.transpose(list(held.values())) * units[list(held)]
    first = commands[0].copy()
    for name in names:
        row = log.measured[name]
        first[column(name)] = row[np.isfinite(row)][0] * units[column(name)]

    world = World(robot, engine=engine)

    def run(command: Array, steps: int) -> Array:
        for _ in range(steps):
            world.step(command)
        return np.asarray(world.batch.engine.read().actuators[0])

    try:
        world.reset(sample)
        aim, path = robot.home.copy(), [robot.home]
        gain = np.where(np.abs(sample.servo_gain) > 0.1, sample.servo_gain, 1.0)
        away = abs((first - robot.home) / units)[[column(name) for name in names]].max() > _AT_HOME
        for _ in range(_LEAD_INS * int(away)):
            aim = aim + (first - path[0]) / gain
            path = [run(aim, _LEAD_IN_STEPS)]
        path += [run(command, 1) for command in commands]
    finally:
        world.close()
    times, positions = CONTROL_DT * np.arange(len(path)), np.array(path) / units
    return {name: np.interp(log.times, times, positions[:, column(name)]) for name in names}
