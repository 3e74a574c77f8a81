"""Loads a robot from a preset's name, a robot file or a model file."""

import dataclasses
import re
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path

import msgspec
import numpy as np
from msgspec.structs import replace

from thenar.contact.superellipsoid import PRESETS_MM
from thenar.core.checks import file_path, is_file
from thenar.core.documents import TomlTable, convert, entry_error, merged, read_document
from thenar.core.errors import FileError, InvalidValueError, require_choice, unknown_choice
from thenar.core.files import PathLike
from thenar.core.toml_lines import Keys
from thenar.robots.assembly import Assembly, Joint
from thenar.robots.builtin.hand import build_hand, grasp_centre
from thenar.robots.builtin.left_out import LeftOutError, without_wrist
from thenar.robots.builtin.presets import ROBOTS
from thenar.robots.builtin.stand import build_stand
from thenar.robots.builtin.stewart import build_stewart, forearm_mounting
from thenar.robots.builtin.three_finger import build_three_finger
from thenar.robots.builtin.wrist import FOREARM_LENGTH, build_forearm, build_wrist, centre_height
from thenar.robots.description import ImportedHand, RobotDescription
from thenar.robots.dimensions import (
    Dimensions,
    Fingertip,
    Stand,
    Stewart,
    Wrist,
)
from thenar.robots.formats.reading import is_model_file
from thenar.robots.imported.cache import Import
from thenar.robots.imported.frames import mirrored
from thenar.robots.imported.loading import import_hand, name_of
from thenar.robots.imported.robot_file import ROBOT_FORMAT, read_hand
from thenar.robots.imported.settings import HandSettings
from thenar.robots.servos import Servo, servo_table

MOUNTS = ("wrist", "stewart", "both", "stand")
MOUNT_KEYS = ("mount", "servo", "wrist", "stewart", "stand")
"""The keys of an imported hand's robot file that choose its servos and its mount."""
_ANY_ROBOT = f"a .toml file, a model file, a RobotDescription or one of: {', '.join(ROBOTS)}"
_ROBOT_KEYS = ("base", "mount")

RobotLike = str | PathLike | RobotDescription
Mount = str | Sequence[str] | None


def load_robot(
    robot: RobotLike = "parloma", *, side: str | None = None, mount: Mount = None
) -> RobotDescription:
    """Returns the description of a built-in robot, a robot file or a hand's model file.

    Args:
        robot: A built-in robot's name, the path of a TOML robot file or of a URDF, xacro or MJCF
            file, a `RobotDescription`, or a connected robot.
        side: "right" or "left", which overrides the file's. An imported hand is mirrored if need
            be.
        mount: What to mount the hand on, besides any mount that it already has: "wrist", "stewart",
            "both" of those, or "stand", which holds it palm up. Give a list for several.

    Returns:
        The robot's description. Nothing is simulated or connected.

    Raises:
        ThenarError: If the name is unknown, the file cannot be used, or the mount does not suit the
            robot.
    """
    robot = getattr(robot, "description", robot)
    if isinstance(robot, RobotDescription):
        name, dimensions, imported = robot.name, robot.dimensions, robot.imported
    elif isinstance(robot, str) and robot in ROBOTS:
        name, dimensions, imported = robot, ROBOTS[robot], None
    elif is_model_file(path := file_path("robot", robot, _ANY_ROBOT)):
        return load_robot(_from_model(Path(path)), side=side, mount=mount)
    elif is_file(path) or str(robot).lower().endswith(".toml"):
        table = read_document(robot, ROBOT_FORMAT)
        return load_robot(robot_from_table(table, robot), side=side, mount=mount)
    else:
        more = " Or give a .toml, .urdf, .xacro or .xml file."
        raise InvalidValueError(unknown_choice("robot", robot, ROBOTS) + more)
    if side is not None:
        require_choice("side", side, ("right", "left"))
        dimensions = replace(dimensions, side=side)
    dimensions = _with_mount(name, dimensions, mount, imported is not None)
    if isinstance(robot, RobotDescription) and dimensions == robot.dimensions:
        return robot
    return describe(name, dimensions, imported)


def _from_model(model: Path) -> RobotDescription:
    """Imports a model file that has no robot file, and warns that its anatomy is guessed."""
    hand = import_hand(model, HandSettings()).hand
    repairs = f", with {len(hand.notes)} notes" if hand.notes else ""
    warnings.warn(
        f"{model.name} was taken to be a {hand.side} hand with {len(hand.anatomy.digits)} digits "
        f"and {len(hand.assembly.actuators)} actuators{repairs}. `thenar import` shows every "
        "guess, and writes a robot file in which to correct them.",
        stacklevel=1,  # always the same source line, so Python shows the warning once
    )
    return describe(name_of(model), Dimensions(hand.side), hand)


def imported_from_table(
    table: TomlTable, source: PathLike
) -> tuple[RobotDescription, Path, Import]:
    """Builds an imported hand's robot from its robot file.

    Returns the description, the model's path and the result of the import.
    """
    for key in ("base", "hand", "tripod"):
        if key in table:
            message = f"has both `model` and `{key}`, which is for a built-in hand. Keep one."
            raise entry_error(source, (key,), message, table)
    mounts = {key: table[key] for key in MOUNT_KEYS if key in table}
    parts = _dimensions(mounts, table, source, "the hand", Dimensions(), imported=True)
    servo = parts.servo if "servo" in table else None
    name, model, result = read_hand(table, source, servo, MOUNT_KEYS)
    parts = replace(parts, side=result.hand.side, servo=Servo())  # the wrist keeps its own
    return describe(name, parts, result.hand), model, result


def robot_from_table(table: TomlTable, source: PathLike) -> RobotDescription:
    """Builds a robot from a robot file's parsed `table`. `source` is that file's path."""
    if "model" in table:
        return imported_from_table(table, source)[0]
    changes = dict(table)
    name = changes.pop("base", "parloma")
    if not isinstance(name, str) or name not in ROBOTS:
        raise entry_error(source, ("base",), unknown_choice("base", name, ROBOTS), table)
    dimensions = without_wrist(_dimensions(changes, table, source, name, ROBOTS[name]))
    try:
        return describe(name, dimensions)
    except LeftOutError as error:
        raise entry_error(source, ("hand", "without"), str(error), table) from error


def _dimensions(
    changes: TomlTable,
    table: TomlTable,
    source: PathLike,
    name: str,
    base: Dimensions,
    *,
    imported: bool = False,
) -> Dimensions:
    """Returns `base` with `changes` applied. `table` is the whole file, for error messages."""

    def refuse(keys: Keys, message: str) -> FileError:
        return entry_error(source, keys, message, table)

    try:
        defaults = msgspec.to_builtins(
            _with_mount(name, base, changes.pop("mount", None), imported)
        )
    except InvalidValueError as error:
        raise refuse(("mount",), str(error)) from error
    if "servo" in changes:
        try:
            changes["servo"] = servo_table(changes["servo"])
        except InvalidValueError as error:
            raise refuse(("servo",), str(error)) from error
    for part in changes:
        if part in defaults and defaults[part] is None:
            bases = [other for other, sizes in ROBOTS.items() if getattr(sizes, part)]
            key = "mount" if (defaults["hand"] or imported) and part in MOUNTS else "base"
            value = part if key == "mount" else bases[0]
            advice = f'Write {key} = "{value}" at the top of the file, or delete the table.'
            raise refuse((part,), f"has a [{part}] table, but {name!r} has no {part}. {advice}")
    for part in ("hand", "tripod"):
        if isinstance(digits := changes.get(part), dict):
            changes[part] = {
                digit: _with_tip(
                    digit_table, Path(source).parent, partial(refuse, (part, digit, "tip"))
                )
                for digit, digit_table in digits.items()
            }
    return convert(merged(defaults, changes), Dimensions, source, taken=_ROBOT_KEYS, given=table)


def _with_tip(digit: object, folder: Path, refuse: Callable[[str], FileError]) -> object:
    """Replaces a preset's name or a file's path in a digit's `tip` with the shape's numbers."""
    if not (isinstance(digit, dict) and isinstance(name := digit.get("tip"), str)):
        return digit
    if name in PRESETS_MM:
        return digit | {"tip": msgspec.to_builtins(Fingertip.preset(name))}
    if not Path(name).suffix:
        raise refuse(f"{unknown_choice('tip', name, PRESETS_MM)} Or give a .toml file.")
    if not is_file(path := folder / name):
        raise refuse(
            f"`tip` is {name!r}, and there is no file {path}. A path starts from this file."
        )
    return digit | {"tip": msgspec.to_builtins(convert(read_document(path), Fingertip, path))}


def _with_mount(name: str, dimensions: Dimensions, mount: Mount, imported: bool) -> Dimensions:
    """Adds the wrist, platform or stand that `mount` names to `dimensions`."""
    if mount is None:
        return dimensions
    if not (dimensions.hand or imported):
        raise InvalidValueError(f"the robot {name!r} has no hand that can be mounted")
    for part in mount if isinstance(mount, list | tuple) else re.split("[+,] ?", str(mount)):
        require_choice("mount", part, MOUNTS)
        if part in ("wrist", "both"):
            dimensions = replace(dimensions, wrist=dimensions.wrist or Wrist())
        if part == "wrist":
            continue
        if dimensions.stewart if part == "stand" else dimensions.stand:
            raise InvalidValueError(
                f"{name!r} cannot be both palm up on the stand and palm down on the platform"
            )
        if part == "stand":
            dimensions = replace(dimensions, stand=dimensions.stand or Stand())
        else:
            dimensions = replace(dimensions, stewart=dimensions.stewart or Stewart())
    return dimensions


@lru_cache(maxsize=32)
def describe(
    name: str, dimensions: Dimensions, imported: ImportedHand | None = None
) -> RobotDescription:
    """Assembles a robot from the floor up: platform or stand, forearm, wrist, hand."""
    hand, wrist, servo = dimensions.hand, dimensions.wrist, dimensions.servo
    palm_height = centre_height(wrist) if wrist else FOREARM_LENGTH - 0.004
    if imported and imported.side != dimensions.side:
        imported = mirrored(imported)
    stack, forearm, has_hand = [], None, bool(hand or imported)
    if dimensions.stewart:
        stack.append(build_stewart(dimensions.stewart, hanging=has_hand))
        centre = np.array(imported.anatomy.grasp_centre) if imported else None
        if (centre := grasp_centre(hand, dimensions.side) if hand else centre) is not None:
            forearm, bracket = forearm_mounting(centre + np.array([0, 0, palm_height]))
            stack.append(Assembly((bracket,)))
    if dimensions.stand:
        forearm, frame = build_stand(dimensions.stand)
        stack.append(Assembly((frame,)))
    if dimensions.tripod:
        stack.append(build_three_finger(dimensions.tripod, servo))
    if has_hand or wrist:
        stack.append(Assembly((build_forearm(forearm),)))
    mounting = Joint("palm_mount", "forearm", "fixed", (0, 0, palm_height))
    if wrist:
        stack.append(build_wrist(wrist, servo))
        mounting = Joint("palm_mount", "wrist_platform", "fixed")
    if hand:
        stack.append(build_hand(hand, dimensions.side, servo, mounting))
    if imported:
        stack.append(_attach_hand(imported.assembly, mounting))
    actuators = Assembly.of(stack[::-1]).actuators
    assembly = dataclasses.replace(Assembly.of(stack), actuators=actuators)
    return RobotDescription(name, dimensions, assembly, imported)


def _attach_hand(hand: Assembly, mounting: Joint) -> Assembly:
    """Attaches an imported hand at `mounting`, and turns off its collisions with the forearm.

    The forearm only stands in for whatever the real hand is bolted to.
    """
    first, *rest = hand.links
    apart = (("forearm", link.name) for link in hand.links if link.collider)
    links = dataclasses.replace(first, joint=mounting), *rest
    return dataclasses.replace(hand, links=links, overlapping=(*hand.overlapping, *apart))
