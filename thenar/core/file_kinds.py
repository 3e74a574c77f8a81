"""The kinds of file that commands write, and how to recognise an earlier output of each kind."""

import re
from dataclasses import dataclass

SIGNATURE = "Written by Thenar"
"""Text in the metadata of every picture, and in a comment of every robot model."""


@dataclass(frozen=True)
class FileKind:
    """A kind of output file. `thenar.core.outputs` uses it to decide what may be overwritten."""

    name: str
    """The name for messages, with its article, such as "a picture"."""
    suffixes: tuple[str, ...] = ()
    """The allowed file extensions. If it is empty, any is allowed."""
    mark: str | None = None
    """A regular expression that matches only the files of this kind that Thenar wrote."""
    editable: bool = False
    """Whether users edit such files, so that a changed one may still match `mark`."""
    repeatable: bool = True
    """Whether running the command again could recreate the file. False for a live recording."""

    def marks(self, content: bytes) -> bool:
        return self.mark is not None and re.search(self.mark.encode(), content) is not None


_PICTURE = rf"(?s)\A(GIF8|.PNG|....ftyp|%PDF|<\?xml.{{,400}}<svg).*{SIGNATURE}"

ANIMATION = FileKind("a picture", (".gif", ".png", ".mp4"), _PICTURE)
PLOT = FileKind("a picture", (".png", ".svg", ".pdf"), _PICTURE)
PNG = FileKind("a picture", (".png",), _PICTURE)
JUNIT = FileKind("a JUnit report", mark=r'\A<\?xml.*\s<testsuites .*\s+<testsuite .*name="thenar"')
HTML = FileKind("an HTML report", mark=r"\A<!doctype html>\s.{,200}<title>Thenar scenes<")
BASELINE = FileKind("a baseline", mark=r'"format":\s*1,\s*"measures":')
CURVE = FileKind("a learning curve", mark=r"\Aframes,seconds,episodes,success_rate,mean_return\s")
URDF = FileKind("a URDF", mark=rf"<robot .*\s*<!-- {SIGNATURE}", editable=True)
LOOPS = FileKind(
    "a URDF's loop closures", mark=r'\A\{\s*"format": \d+,\s*"loops": \[', editable=True
)
MJCF = FileKind("an MJCF model", mark=rf"<mujoco.*\s*<!-- {SIGNATURE}", editable=True)
ROBOT = FileKind("a robot file", (".toml",), rf"\A# {SIGNATURE}", editable=True)
SURFACE = FileKind("a workspace's surface")
FINGERTIP = FileKind("a fitted fingertip", (".toml",))
DESIGN = FileKind("a synthesized design")
SERVOS = FileKind("a file of identified servos", (".toml",))
SERVO_LOG = FileKind("a servo log")
REPLAY = FileKind("a log of a replay")
EXAMPLE = FileKind("an example file")
SESSION = FileKind("a live recording", repeatable=False)
UPDATED = FileKind("a file to update", mark="")
"""A calibration, profile or alphabet. Its command loads it first, and so refuses any other file."""
FOLDER = FileKind("a folder")
