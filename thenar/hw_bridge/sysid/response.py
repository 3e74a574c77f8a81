"""Simulates the servo law's motors against a simple load, for many servos and runs at once."""

from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array
from thenar.sim.servo_law import SERVO_DT, Motors, past_dead_band


class Load(NamedTuple):
    """A load whose torque is weight × sin(angle) + spring × angle + preload + damping × rate."""

    inertia: Array | float = 0.0
    weight: Array | float = 0.0
    spring: Array | float = 0.0
    preload: Array | float = 0.0
    damping: Array | float = 0.0


def step_means(times: Array, values: Array, steps: int, seconds: float = SERVO_DT) -> Array:
    """The mean over each step of a zero-order-hold signal with `values` at `times`."""
    edges = seconds * np.arange(steps + 1)
    ends = np.append(times, max(edges[-1], times[-1]) + 1)
    area = np.append(0, np.cumsum(values * np.diff(ends)))
    return np.asarray(np.diff(np.interp(edges, ends, area)) / seconds)


def respond(
    motors: Motors,
    load: Load,
    commands: Array,
    powered: Array,
    start: tuple[Array, Array],
    play: Array | float,
) -> Array:
    """Simulate in steps of `SERVO_DT`, and return the positions, shape (steps + 1, ...).

    All axes after the first are broadcast.

    Args:
        motors: The motors' constants.
        load: The load on each.
        commands: Commands in radians after latency, gain and offset, shape (steps, ...).
        powered: 1, or 0 where the torque is off, shape (steps, ...).
        start: The initial positions and velocities.
        play: Half of the dead band, in radians.
    """
    inertia = motors.stable_inertia(SERVO_DT) + load.inertia
    position, rate = (each + 0 * inertia + 0 * commands[0] for each in start)
    path, goal = [position], position
    for command, on in zip(commands, powered, strict=True):
        goal = past_dead_band(goal, command, play)
        resisting = load.weight * np.sin(position) + load.spring * position + load.preload
        torques = motors.torques(goal - position, rate, on)
        rate = torques.next_rate(rate, inertia, SERVO_DT, resisting, load.damping)
        position = position + rate * SERVO_DT
        path.append(position)
    return np.array(path)


def sampled(path: Array, times: Array) -> Array:
    """Interpolate a `path` (steps + 1, ...) from `respond` at `times`, giving (..., times)."""
    step, part = np.divmod(times / SERVO_DT, 1)
    path, step = np.moveaxis(path, 0, -1), step.astype(int)
    return np.asarray(path[..., step] * (1 - part) + path[..., step + 1] * part)
