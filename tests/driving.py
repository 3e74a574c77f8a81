"""Moving a robot in a test."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np

from thenar.sim import Ball


def in_pybullet(robot):
    """The client and the bodies under a robot's world."""
    return robot.world.batch.engine.worlds[0]


def hold(robot, frames=50, **degrees):
    """Command these angles for some frames, and return the state then."""
    action = robot.actions.action(**{name: np.radians(value) for name, value in degrees.items()})
    for _ in range(frames):
        robot.send(action)
    return robot.read()


def joint_degrees(robot, *names):
    joints = dict(zip(robot.description.joint_names, robot.read().joints, strict=True))
    return np.degrees([joints[name] for name in names])


def top_speed(robot, action, frames=15):
    """The fastest that any joint moves while `action` is held, in rad/s."""
    speeds = []
    for _ in range(frames):
        robot.send(action)
        speeds.append(np.abs(robot.read().joint_velocities).max())
    return max(speeds)


def stall_torque(robot):
    """N·m about the index knuckle, when the finger is closed hard against a fixed ball."""
    middle = robot.read().landmarks[5:7].mean(axis=0)
    robot.world.add("block", Ball(0.005), middle + np.array([0.015, 0, 0]), friction=0.1)
    knuckle = hold(robot, 80, index_flexion=85).landmarks[5]
    contacts = [c for c in robot.world.contacts() if c.second == "block"]
    return -sum(np.cross(c.position - knuckle, c.force * c.normal)[1] for c in contacts)


@contextmanager
def interruptible(arguments):
    """Start `thenar`. Its `ctrl_c` reaches every process of the command, as a terminal's does."""
    child = subprocess.Popen(
        [sys.executable, "-m", "thenar", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # CI may have it ignored
    )
    child.ctrl_c = lambda: os.killpg(child.pid, signal.SIGINT)
    with child:
        try:
            yield child
        finally:
            child.kill()  # or a failed test would wait for it for ever
