"""Turns a recorded hand into a sign, and writes signs into alphabet files."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import tomlkit
from tomlkit.items import Array as TomlArray
from tomlkit.items import InlineTable

from thenar.core.arrays import Array
from thenar.core.errors import FileError, InvalidValueError
from thenar.core.files import (
    MEGABYTE,
    PathLike,
    make_folder,
    read_text,
    require_writable,
    write_text,
)
from thenar.robots import RobotDescription
from thenar.robots.wrist_drive import WristDrive
from thenar.signs.alphabet import (
    BUILT_IN,
    SignDefinition,
    hand_kind,
    load_alphabet,
    own_alphabet,
    upper,
)
from thenar.signs.motion import movement
from thenar.signs.transfer import retarget_sign
from thenar.teleop import Recording, Retargeter
from thenar.teleop.landmarks import has_palm
from thenar.teleop.readers.sides import SIDE_SIGNS

ALIKE = np.radians(12.0)
"""Two frames show the same shape if no actuator differs by more than this many radians."""
_NEW = 'format = 1\nextends = "asl"\n'


def captured_sign(
    recording: Recording,
    robot: RobotDescription,
    times: Array,
    moving: bool | None = None,
    signs: bool = True,
) -> SignDefinition:
    """Make a sign from the shape that a recording holds longest, with its strokes if it moves.

    The pose is made free of collisions.

    Args:
        recording: A recording of one sign.
        robot: The robot that the sign's angles are for.
        times: Each frame's time in seconds, shape (frames,).
        moving: Whether the sign moves. By default that is inferred.
        signs: As in `Retargeter`.
    """
    seen = has_palm(recording.landmarks)
    hands = recording.landmarks[seen] * (SIDE_SIGNS[recording.side], 1, 1)
    strokes = None if moving is False else movement(hands, times[seen], forced=bool(moving))
    if moving and strokes is None:
        raise InvalidValueError("the hand does not move in this recording. Leave out --moving.")
    if strokes and strokes.fingers:
        return keyed_sign(
            robot, retarget_sign(hands[strokes.frames], robot, "right"), strokes.wrist
        )
    retargeter = Retargeter(robot, signs=signs)
    wrist = strokes.wrist if strokes else np.zeros((1, 3))
    poses = retargeter(hands[:: len(hands) // 1000 + 1], "right")
    alike = np.array([np.abs(poses - pose).max(axis=1) < ALIKE for pose in poses])
    usual = np.median(poses[alike[alike.sum(axis=1).argmax()]], axis=0)
    return keyed_sign(robot, np.tile(retargeter.model.separated(usual), (len(wrist), 1)), wrist)


def keyed_sign(
    robot: RobotDescription, poses: Array, wrist: Array, approximate: str = ""
) -> SignDefinition:
    """Make a sign of a right hand's `poses` (keys, actuators) and `wrist` (keys, 3) in radians."""
    names = (*robot.actuator_names[robot.hand_slice], *WristDrive.task_names)
    home = np.append(robot.home[robot.hand_slice], np.zeros(3))
    rows = np.degrees([home, *np.hstack([poses, wrist])]).round().tolist()
    pose, *moves = (
        {name: new for name, old, new in zip(names, *pair, strict=True) if new != old}
        for pair in pairwise(rows)
    )
    return SignDefinition(pose, tuple(filter(None, moves)), approximate, hand_kind(robot))


class AlphabetEdit:
    """Adds one sign to a user's alphabet file, keeping its comments.

    The file and the name are checked on construction, and nothing is written before `save`.
    """

    def __init__(self, path: PathLike, name: str, *, replace: bool = False) -> None:
        if path == "mine":
            make_folder((path := own_alphabet()).parent)
        if str(path).lower() in BUILT_IN or Path(path).suffix.lower() != ".toml":
            raise InvalidValueError(f"a sign is saved in a .toml file of your own, not in {path}")
        if name.split() != [name] or not name.isprintable():
            raise InvalidValueError(f"the sign {name!r} needs a printable name without spaces")
        require_writable(path)
        self.path, self._name, exists = path, name, Path(path).exists()
        if exists:
            load_alphabet(path)
        self._document = tomlkit.parse(read_text(path, MEGABYTE) if exists else _NEW)
        self._signs = self._document.setdefault("signs", tomlkit.table(is_super_table=True))
        for key in [key for key in self._signs if upper(key) == upper(name)]:
            if not replace:
                raise FileError(f"{path}: already has the sign {key!r}. --replace overwrites it.")
            del self._signs[key]

    def save(self, pose: dict[str, float], robot: RobotDescription) -> None:
        """Save a still sign. `pose` is in degrees, and angles that are at home are left out."""
        home = dict(zip(robot.actuator_names, np.degrees(robot.home), strict=True))
        angles = {name: angle for name, angle in pose.items() if angle != home.get(name, 0)}
        self.save_sign(SignDefinition(angles, hand=hand_kind(robot)))

    def save_sign(self, sign: SignDefinition) -> None:
        entry: dict[str, object] = {"hand": sign.hand, "pose": _inline(sign.pose)}
        self._signs[self._name] = entry | ({"moves": _moves(sign)} if sign.moves else {})
        write_text(self.path, self._document.as_string())


def alphabet_text(
    signs: Mapping[str, SignDefinition], robot: RobotDescription, about: Sequence[str]
) -> str:
    """Format a whole alphabet file for `robot`, with `about` as its opening comment."""
    lines = [*(f"# {' '.join(line.split())}" for line in about), "format = 1"]
    lines.append(f"hand = {tomlkit.item(hand_kind(robot)).as_string()}")
    for name, sign in signs.items():
        lines += ["", f"[signs.{tomlkit.key(name).as_string()}]"]
        if sign.approximate:
            lines.append(f"approximate = {tomlkit.item(sign.approximate).as_string()}")
        lines += [
            f"pose.{tomlkit.key(key).as_string()} = {round(angle)}"
            for key, angle in sign.pose.items()
        ] or ["pose = {}"]
        lines += [f"moves = {_moves(sign).as_string()}"] * bool(sign.moves)
    return "\n".join([*lines, ""])


def _inline(angles: Mapping[str, float]) -> InlineTable:
    table = tomlkit.inline_table()
    table.update({name: round(angle) for name, angle in angles.items()})
    return table


def _moves(sign: SignDefinition) -> TomlArray:
    moves = tomlkit.array()
    moves.extend(map(_inline, sign.moves))
    return moves.multiline(True)
