"""Opens a teleoperation source by name, for ``teleop`` and ``record``."""

import sys
from collections.abc import Iterable
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

from thenar.cli import options

if TYPE_CHECKING:
    from thenar.backends import ConnectedRobot
    from thenar.core.arrays import Array
    from thenar.robots import RobotDescription
    from thenar.teleop.glove.profiles import Profile
    from thenar.teleop.live import Interpreter


def interpreter_for(
    source: str, robot: "RobotDescription", profile: str | None, **camera: Any
) -> "Interpreter":
    from thenar.teleop import HandTracker, ThumbTracker

    if source == "-":
        return HandTracker(robot, say=options.note, **camera)
    return ThumbTracker(robot, chosen_profile(profile))


def readings_from(
    source: str,
    robot: "ConnectedRobot",
    fps: float | None,
    hand: str | None,
    live: bool,
    stack: ExitStack,
) -> Iterable["Array"]:
    from thenar.teleop import sources

    if source == "-":
        # Not sys.stdin, whose lock a waiting thread would still hold as Python exits.
        stream = open(sys.stdin.fileno(), encoding="utf-8-sig", errors="replace", closefd=False)  # noqa: SIM115
        read = sources.live_json_lines if live else sources.json_lines
        return read(stream, fps, hand, options.note)
    if source == "board":
        return sources.own_board(robot)
    if source.startswith("serial:"):
        return stack.enter_context(closing(sources.other_board(source.removeprefix("serial:"))))
    return sources.read_volts(source, fps, options.note)


def chosen_profile(name: str | None) -> "Profile":
    from thenar.teleop.glove.profiles import load_profile, saved_profile

    if not name and not saved_profile().exists():
        options.note("No profile is saved, so volunteer-1's is in use. --calibrate makes yours.")
        return load_profile()
    return load_profile(name or saved_profile())
