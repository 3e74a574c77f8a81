"""Parses a column's or a key's name into a hand, one of its 21 points, and an axis."""

import re
from collections.abc import Callable, Iterator, Sequence

from thenar.core.tables.names import words

NOT_A_HAND = re.compile(r"face|pose|body|lips?|eyes?|mouth", re.IGNORECASE)

_DIGITS = {"thumb": 0, "index": 1, "fore": 1, "middle": 2, "ring": 3, "pinky": 4, "little": 4}
_COUNTED = {"1": 1, "2": 2, "3": 3, "4": 4, "tip": 4}
# Joint names in MediaPipe and Apple's Vision, and WebXR's names for the bones that start there.
_THUMB = {"cmc": 1, "mcp": 2, "mp": 2, "ip": 3, "metacarpal": 1, "proximal": 2, "distal": 3}
_FINGER = {"mcp": 1, "pip": 2, "dip": 3, "proximal": 1, "intermediate": 2, "distal": 3}
_JOINT = re.compile(
    rf"({'|'.join(_DIGITS)}) ?(?:finger)? ?(?:phalanx)? ?"
    rf"({'|'.join(_COUNTED | _THUMB | _FINGER)})(?!\d)|wrist|hand root"
)
_SIDES = {"l": "left", "lh": "left", "r": "right", "rh": "right"}

Groups = dict[str, dict[tuple[int, str], int]]
"""Column indices, keyed by the rest of the column's name and then by (point, axis)."""


def side_in(name: str) -> str:
    """The side, "left" or "right", in a column's or a key's name. Empty if it has none."""
    for word in words(name)[::-1]:
        if match := re.fullmatch(r"(?:hand)?(left|right|[lr]h?)(?:hand\w*|lm|landmarks?)?", word):
            return _SIDES.get(match[1], match[1])
    return ""


def point_in(name: str) -> int | None:
    """The landmark index in a name such as "THUMB_TIP", "indexPIP", "lm_12" or "12"."""
    tokens = words(re.sub(r"\.0$", "", name))
    parsed = _by_joint(tokens) or _by_number(tokens, -1)
    return parsed[0] if parsed else None


def column_groups(header: Sequence[str]) -> Iterator[Groups]:
    """Yield each way to parse names like x0, lm_12_y or THUMB_TIP.x, the likeliest first."""
    named = [(column, *parsed) for column, name in enumerate(header) if (parsed := _axis(name))]
    ways: list[Callable[[list[str]], tuple[int, list[str]] | None]] = [
        _by_joint,
        lambda tokens: _by_joint(tokens, numbered=True),
        lambda tokens: _by_number(tokens, -1),
        lambda tokens: _by_number(tokens, 0),
    ]
    for way in ways:
        groups: Groups = {}
        for column, axis, tokens in named:
            if point := way(tokens):
                group = " ".join(point[1])
                while (point[0], axis) in groups.get(group, {}) and len(group) < 200:
                    group += " again"
                groups.setdefault(group, {})[point[0], axis] = column
        yield groups


def _axis(name: str) -> tuple[str, list[str]] | None:
    """Split a name into its axis and its other words. None unless it has exactly one axis."""
    tokens: list[str] = []
    for word in words(name):
        glued = re.fullmatch(r"([lrw]h?|lm|pos|p|tip|[cm][mc][cp]|[pd]?ip|wrist)([xyz])", word)
        tokens += glued.groups() if glued else [word]
    axes = [word for word in tokens if word in ("x", "y", "z")]
    return (axes[0], [word for word in tokens if word != axes[0]]) if len(axes) == 1 else None


def _by_joint(tokens: list[str], numbered: bool = False) -> tuple[int, list[str]] | None:
    """Find a joint's name, and return its index and the other words. `numbered` drops digits."""
    text = " ".join(tokens)
    if not (match := _JOINT.search(text)):
        return None
    rest = (text[: match.start()] + " " + text[match.end() :]).split()
    rest = [word for word in rest if not (numbered and word.isdigit())]
    if not match[1]:
        return 0, rest
    joint = (_COUNTED | (_FINGER if _DIGITS[match[1]] else _THUMB)).get(match[2])
    return (4 * _DIGITS[match[1]] + joint, rest) if joint else None


def _by_number(tokens: list[str], which: int) -> tuple[int, list[str]] | None:
    """Take the `which`th number among the words as the index, and return it with the others."""
    places = [k for k, word in enumerate(tokens) if word.isdecimal() and len(word) < 5]
    if not places:
        return None
    return int(tokens[places[which]]), tokens[: places[which]] + tokens[places[which] + 1 :]
