"""Handshapes: descriptions of signs in words that hold for any hand, and their file format."""

from pathlib import Path
from typing import Literal

from msgspec import Struct, field
from msgspec.structs import asdict, replace

from thenar.core.checks import is_file
from thenar.core.documents import convert, entry_error, read_document
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.core.files import PathLike
from thenar.robots.wrist_drive import WristDrive
from thenar.signs.alphabet import upper

BUILT_IN = {
    path.stem: path for path in sorted((Path(__file__).parents[1] / "handshapes").glob("*.toml"))
}

Bend = Literal[
    "any",
    "straight",
    "pointing",
    "flat",
    "hooked",
    "curved",
    "round",
    "draped",
    "clawed",
    "bent",
    "closed",
    "tight",
]
Thumb = Literal[
    "any",
    "out",
    "beside",
    "opposed",
    "parallel",
    "on middle",
    "in",
    "folded",
    "across",
    "below",
    "under one",
    "under two",
    "under three",
]
Spacing = Literal["any", "together", "spread", "crossed"]
FingerName = Literal["index", "middle", "ring", "pinky"]


class Handshape(Struct, frozen=True):
    """The constraints on one sign. "any" is left to the fit, and the wrist is level by default."""

    fingers: tuple[Bend, Bend, Bend, Bend] = ("any", "any", "any", "any")
    """Each finger's bend, from index to pinky."""
    thumb: Thumb = "any"
    touches: tuple[FingerName, ...] = ()
    """The fingertips that the thumb's tip meets."""
    spacing: Spacing = "any"
    """The spacing of neighbouring raised fingers. Only index and middle can cross."""
    wrist: dict[str, float] = field(default_factory=dict)
    """The wrist's angles in degrees, by action name."""
    moves: tuple[dict[str, float], ...] = ()
    """The wrist's angles that change at each stroke."""
    approximate: str = ""
    """How the wrist's motion differs from the real sign's."""
    like: str | None = None
    """Another sign with the same handshape, whose pose this one takes."""


class _HandshapeFile(Struct):
    signs: dict[str, Handshape]
    title: str = ""


def load_handshapes(source: PathLike) -> tuple[str, dict[str, Handshape]]:
    """Load "asl", "lis", "dgs" or a TOML file. Returns its title, and each sign's handshape."""
    path = BUILT_IN.get(str(source).lower(), Path(source))
    if path.suffix.lower() != ".toml" and not is_file(path):
        cause = unknown_choice("set of handshapes", str(source), BUILT_IN)
        raise InvalidValueError(f"{cause} Or give a .toml file.")
    file = convert(read_document(path), _HandshapeFile, path)
    shapes: dict[str, Handshape] = {}
    for key, shape in file.signs.items():
        if shapes.setdefault(upper(key), shape) is not shape:
            message = f"has {upper(key)!r} twice, as case does not count. Keep one."
            raise entry_error(path, ("signs", key), message)
        for angles in (shape.wrist, *shape.moves):
            for name, value in angles.items():
                if name not in WristDrive.task_names:
                    cause = unknown_choice("wrist angle", name, WristDrive.task_names)
                    raise entry_error(path, ("signs", key), f"sign {key}: {cause}")
                if not abs(value) <= 180:
                    cause = f"{name} is {value:g}°, past ±180°. Give it in degrees."
                    raise entry_error(path, ("signs", key), f"sign {key}: {cause}")
    for key, shape in file.signs.items():
        if shape.like is not None:
            originals = [name for name, other in shapes.items() if other.like is None]
            if (like := upper(shape.like)) not in originals:
                raise entry_error(
                    path, ("signs", key, "like"), unknown_choice("sign", like, originals)
                )
            shape_fields = {name: asdict(shapes[like])[name] for name in _OF_THE_HAND}
            shapes[upper(key)] = replace(shape, like=like, **shape_fields)
    return file.title, shapes


_OF_THE_HAND = ("fingers", "thumb", "touches", "spacing")
