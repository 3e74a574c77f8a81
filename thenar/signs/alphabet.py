"""Loads alphabet files, and splits text into their signs."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import get_args

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from thenar.core.arrays import Array
from thenar.core.checks import argument_error, file_path, instance, is_file
from thenar.core.documents import convert, entry_error, read_document
from thenar.core.errors import FileError, InvalidValueError, require_choice, unknown_choice
from thenar.core.files import PathLike, config_folder
from thenar.core.toml_lines import Keys
from thenar.robots import ActionMap, RobotDescription, load_robot
from thenar.robots.builtin.left_out import servos_needed_for
from thenar.robots.catalog import describe
from thenar.robots.dimensions import HandKind
from thenar.robots.hand_model import HandModel, digits_of
from thenar.robots.wrist_drive import WristDrive
from thenar.signs.transfer import missing_digits, retarget_sign

BUILT_IN = {
    path.stem: path
    for path in sorted(
        Path(__file__).with_name("alphabets").glob("*.toml"), key=lambda p: (len(p.name), p.name)
    )
}
MAX_TEXT = 500
PAUSE = " "
IMPORTED = "imported:"
_BUILT_IN_HAND = re.compile(r"([\w-]+)(?:, thumb turned (-?\d{1,2}(?:\.\d+)?))?")

# Letters that Unicode does not decompose into a base and an accent.
_PLAIN = str.maketrans({"Æ": "AE", "Œ": "OE", "Ø": "O", "Ł": "L", "Đ": "D", "Ð": "D", "ẞ": "SS"})
_model_of = lru_cache(maxsize=8)(HandModel)


class SignDefinition(Struct, frozen=True):
    """One sign, as a right hand's angles in degrees by action name. Omitted angles stay at home."""

    pose: dict[str, float]
    moves: tuple[dict[str, float], ...] = ()
    """For a moving letter, the angles that change at each stroke after `pose`."""
    approximate: str = ""
    """How this hand's version differs from the real sign, if it does."""
    hand: str | None = None
    """The hand that the angles are for, if it is not the file's."""


class _AlphabetFile(Struct):
    signs: dict[str, SignDefinition]
    extends: str | None = None
    hand: str = "parloma"


@dataclass(frozen=True, eq=False)
class Alphabet:
    """A manual alphabet: a pose, and any strokes, for each sign. `load_alphabet` makes one.

    Attributes:
        source: A built-in alphabet's name, or the path of its file.
        signs: The signs, keyed by the upper-case text that each spells. A key may have several
            characters.
        variants: A built-in alphabet's signs as fitted to the other hands, keyed by (text, hand).
    """

    source: str
    signs: dict[str, SignDefinition]
    variants: dict[tuple[str, str], SignDefinition] = field(default_factory=dict)

    def __post_init__(self) -> None:
        instance("source", self.source, str)
        for name, table in (("signs", self.signs), ("variants", self.variants)):
            if not (
                isinstance(table, Mapping)
                and all(isinstance(s, SignDefinition) for s in table.values())
            ):
                raise argument_error(
                    name, table, "a dict of signs. `load_alphabet` makes an alphabet."
                )

    def split(self, text: str) -> list[str]:
        """Split text into the signs that spell it, taking the longest match first.

        An accent is dropped unless the alphabet has the accented letter.

        Args:
            text: Up to 500 characters, in any case.

        Returns:
            Keys of `signs` in order, with one " " between words.

        Raises:
            ThenarError: If the text is empty or too long, or a character has no sign.
        """
        if len(instance("text", text, str)) > MAX_TEXT:
            raise InvalidValueError(f"the text has {len(text)} characters; the limit is {MAX_TEXT}")
        by_length = sorted([*self.signs, PAUSE], key=len, reverse=True)
        rest, letters = PAUSE.join(upper(text).split()), []
        while rest:
            if key := next((key for key in by_length if rest.startswith(key)), None):
                letters.append(key)
                rest = rest[len(key) :]
            elif (plain := _without_accents(rest[0])) != rest[0]:
                rest = plain + rest[1:]
            else:
                name = unicodedata.name(rest[0], "unnamed").lower()
                raise InvalidValueError(
                    f"{self.source} has no sign for {rest[0]!r} ({name}). "
                    f"It has: {' '.join(self.signs)}"
                )
        if not letters:
            raise InvalidValueError("there is nothing to spell: the text has no letters")
        return letters

    def keyframes(self, letter: str, robot: RobotDescription) -> Array:
        """Compute the poses that form a sign on a robot.

        A sign that was written for another hand is retargeted to this one.

        Args:
            letter: A key of `signs`, in any case.
            robot: The description of the robot that signs.

        Returns:
            Task values in radians, shape (1 + strokes, actuators): the starting pose, then the end
            of each stroke.

        Raises:
            ThenarError: If the sign is unknown, or has an angle that the robot cannot take.
        """
        letter, robot = self._known(letter), load_robot(robot)
        actions, sign = ActionMap(robot), self._sign(letter, robot)
        if robot.has_hand and sign.hand != hand_kind(robot):
            return self._retargeted(letter, sign, robot)
        angles = dict(zip(actions.names, np.degrees(robot.home).tolist(), strict=True))
        rows, left_out = [], robot.dimensions.hand.without if robot.dimensions.hand else ()
        for index, change in enumerate((sign.pose, *sign.moves)):
            keys: Keys = ("signs", letter, *(("moves", index - 1) if index else ("pose",)))
            for name, value in change.items():
                if name not in left_out:
                    self._check(keys, name, value, actions)
            angles |= change
            rows.append([np.radians(angles[name]) for name in actions.names])
        mirrored = ("wrist_roll", "wrist_yaw") if robot.dimensions.side == "left" else ()
        values = np.array(rows) * [-1 if name in mirrored else 1 for name in actions.names]
        if left_out:  # a digit that is fixed may be in another's way
            model, hand = HandModel(robot), robot.hand_slice
            for row in values:
                pose = row[hand].clip(model.low, model.high)
                row[hand] = model.separated(pose) if model.gaps(pose).min() < 0 else pose
        return np.array([actions.decode(actions.from_task(row)) for row in values])

    def shortfall(self, letter: str, robot: RobotDescription) -> str:
        """Explain how a robot's version of a sign differs from the real one.

        Args:
            letter: A key of `signs`, in any case.
            robot: The description of the robot that signs.

        Returns:
            The explanation, or an empty string if the robot forms the sign properly.
        """
        robot = load_robot(robot)
        sign = self._sign(self._known(letter), robot)
        turns = any(name.startswith("wrist") for key in (sign.pose, *sign.moves) for name in key)
        if absent := self._absent(letter, robot):
            return f"This hand cannot form it, as it has no {' and no '.join(absent)} finger."
        if turns and not robot.has_wrist:
            return "It needs a wrist, and this hand is not mounted on one."
        if lacking := servos_needed_for(robot, sign.pose):
            return f"It needs {', '.join(lacking)}, which this hand is built without."
        return sign.approximate

    def beyond(self, robot: RobotDescription) -> list[str]:
        """List the signs that a robot has too few digits to form.

        Args:
            robot: The description of the robot that signs.

        Returns:
            Keys of `signs`. Only an imported hand with fewer than five digits has any.
        """
        robot = load_robot(robot)
        return [letter for letter in self.signs if self._absent(letter, robot)]

    def _absent(self, letter: str, robot: RobotDescription) -> list[str]:
        """The digits that a sign needs and `robot` lacks."""
        sign = self._sign(letter := self._known(letter), robot)
        if not robot.imported or len(digits_of(robot)) == 5 or sign.hand == hand_kind(robot):
            return []
        return missing_digits(self._on_original_hand(letter, sign, robot)[1][0], robot)

    def _known(self, letter: str) -> str:
        if instance("letter", letter, str) not in self.signs:
            require_choice("sign", letter := upper(letter), self.signs)
        return letter

    def _sign(self, letter: str, robot: RobotDescription) -> SignDefinition:
        """The sign's variant for `robot`. An imported hand copies the most jointed built-in one."""
        kind = "dexterous" if robot.imported else hand_kind(robot).partition(",")[0]
        return self.variants.get((letter, kind), self.signs[letter])

    def _on_original_hand(
        self, letter: str, sign: SignDefinition, robot: RobotDescription
    ) -> tuple[Array, Array]:
        """A sign's wrist angles (keys, 3) and landmarks (keys, 21, 3), on its original hand."""
        if (kind := sign.hand or "parloma").startswith(IMPORTED):
            raise InvalidValueError(
                f"{self.source}: the sign {letter} was saved for the imported hand "
                f"{kind.removeprefix(IMPORTED)!r}, and plays on no other. This is {robot.name!r}."
            )
        original = _original_hand(kind, robot.dimensions.side)
        keys = self.keyframes(letter, original)
        return keys[:, original.wrist_slice], _model_of(original).landmarks(
            keys[:, original.hand_slice]
        )

    def _retargeted(self, letter: str, sign: SignDefinition, robot: RobotDescription) -> Array:
        """Retarget a sign from the hand that it was written for to `robot`."""
        wrist, landmarks = self._on_original_hand(letter, sign, robot)
        values = np.zeros((len(wrist), len(robot.actuators)))
        values[:, robot.hand_slice] = retarget_sign(landmarks, robot, robot.dimensions.side)
        if robot.has_wrist:
            values[:, robot.wrist_slice] = wrist
        return values

    def _check(self, keys: Keys, name: str, value: float, actions: ActionMap) -> None:
        if name not in actions.names and name not in WristDrive.task_names:
            cause = unknown_choice("angle", name, actions.names)
        elif abs(value) > 180:
            cause = f"{name} is {value:g}°, past ±180°. Give it in degrees."
        else:
            return
        path = own_alphabet() if self.source == "mine" else self.source
        raise entry_error(path, (*keys, name), f"sign {keys[1]}: {cause}")


AlphabetLike = str | PathLike | Alphabet


def hand_kind(robot: RobotDescription) -> str:
    """The value of a sign's `hand` that means that its angles are for this robot."""
    if robot.imported or not (hand := robot.dimensions.hand):
        return IMPORTED + robot.name if robot.imported else ""
    turn = hand.thumb.mount_turn_deg
    return hand.model + f", thumb turned {round(turn, 2):g}" * bool(turn)


def _original_hand(kind: str, side: str) -> RobotDescription:
    """Build the built-in hand that a `hand_kind` names, mounted on a wrist."""
    model, _, turn = kind.partition(", thumb turned ")
    robot = load_robot(model, side=side, mount="wrist")
    if not (turn and (hand := robot.dimensions.hand)):
        return robot
    hand = replace(hand, thumb=replace(hand.thumb, mount_turn_deg=float(turn)))
    return describe(model, replace(robot.dimensions, hand=hand))


def _is_hand(kind: str) -> bool:
    match = _BUILT_IN_HAND.fullmatch(kind)
    if match and match[2]:
        turn = float(match[2])
        written = turn != 0 and match[2] == f"{round(turn, 2):g}"
        return written and match[1] in ("parloma", "dexterous", "group-drive")
    return kind in get_args(HandKind) or kind.startswith(IMPORTED)


def own_alphabet() -> Path:
    """The file of the alphabet "mine", where `thenar follow --save-sign` writes by default."""
    return config_folder() / "alphabet.toml"


def load_alphabet(alphabet: AlphabetLike = "asl") -> Alphabet:
    """Load a manual alphabet.

    Args:
        alphabet: "asl", "lis" or "dgs"; "mine", for the signs that you have saved; or a TOML file,
            which may extend a built-in alphabet. An `Alphabet` is returned unchanged.

    Returns:
        The alphabet, with the signs of any that it extends.

    Raises:
        ThenarError: If the name is unknown, or the file is missing or invalid.
    """
    if isinstance(alphabet, Alphabet):
        return alphabet
    source = str(file_path("alphabet", alphabet, '"asl", "lis", "dgs", "mine" or a .toml file'))
    path = own_alphabet() if source == "mine" else BUILT_IN.get(source.lower(), Path(source))
    if path.suffix.lower() != ".toml" and not is_file(path):
        raise InvalidValueError(
            unknown_choice("alphabet", source, BUILT_IN) + " Or give a .toml file."
        )
    file = convert(read_document(path), _AlphabetFile, path)
    signs: dict[str, SignDefinition] = {}
    variants: dict[tuple[str, str], SignDefinition] = {}
    if source.lower() in BUILT_IN:
        for other in sorted(path.parent.glob(f"*/{path.name}")):
            fitted = load_alphabet(other).signs
            variants |= {(key, other.parent.name): sign for key, sign in fitted.items()}
    for key, entry in file.signs.items():
        sign = replace(entry, hand=entry.hand or file.hand)
        if not _is_hand(str(sign.hand)):
            keys = ("signs", key, "hand") if entry.hand else ("hand",)
            raise entry_error(path, keys, unknown_choice("hand", sign.hand, get_args(HandKind)))
        if key.split() != [key]:
            raise entry_error(path, ("signs", key), f"the sign {key!r} needs a name without spaces")
        if signs.setdefault(upper(key), sign) is not sign:
            message = f"has {upper(key)!r} twice, as case does not count. Keep one."
            raise entry_error(path, ("signs", key), message)
    if file.extends is not None:
        if file.extends.lower() not in BUILT_IN:
            raise entry_error(
                path, ("extends",), unknown_choice("alphabet to extend", file.extends, BUILT_IN)
            )
        base = load_alphabet(file.extends)
        variants = {key: sign for key, sign in base.variants.items() if key[0] not in signs}
        signs = base.signs | signs
    if not signs:
        raise FileError(f"{path}: has no signs. Add a table such as [signs.A], with a pose.")
    return Alphabet(source, signs, variants)


def upper(text: str) -> str:
    """Convert to upper case, keeping ß as one letter. It has its own sign in German."""
    return unicodedata.normalize("NFC", text.replace("ß", "ẞ").upper())


def _without_accents(character: str) -> str:
    parts = unicodedata.normalize("NFKD", character).upper().translate(_PLAIN)
    return "".join(part for part in parts if unicodedata.category(part) not in ("Mn", "Cf"))
