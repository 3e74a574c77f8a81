"""Captioned pictures of a simulation, saved as a GIF, an MP4 or a PNG contact sheet."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, PngImagePlugin

from thenar.core.arrays import Image as Pixels
from thenar.core.errors import FileError, InvalidValueError, import_extra
from thenar.core.file_kinds import ANIMATION, SIGNATURE
from thenar.core.files import PathLike, atomic_path, require_writable
from thenar.robots.description import CONTROL_DT
from thenar.sim.batch import Snapshot
from thenar.sim.world import World

STEPS_PER_PICTURE = 3
MAX_PICTURES = 1000
MAX_SECONDS = MAX_PICTURES * STEPS_PER_PICTURE * CONTROL_DT
MAX_STILLS = 100

_BRIGHT, _DIM = (255, 255, 255), (130, 142, 162)


def require_film(path: PathLike, seconds: float = 0.0, stills: int = 0) -> None:
    """Raise if `path` cannot be written, or if the run would be too long for its format."""
    kind = Path(path).suffix.lower()
    if kind not in ANIMATION.suffixes:
        raise FileError(f"{path}: pictures are written as .gif, .png or .mp4")
    if kind == ".mp4":
        import_extra("imageio_ffmpeg", "video", "An MP4")
    require_writable(path)
    if kind == ".png" and stills > MAX_STILLS:
        raise InvalidValueError(f"a contact sheet takes {MAX_STILLS} pictures, not {stills}")
    if kind != ".png" and seconds > MAX_SECONDS:
        raise InvalidValueError(
            f"this would run for about {seconds:.0f} s, and a film takes {MAX_SECONDS:.0f} s. "
            "Shorten it, or write a .png contact sheet."
        )


class Film:
    """Collects pictures of `world`. The path is checked now, and written whole by `save`.

    With `real_time`, snapshots are kept and rendered at `save`, since rendering would stall a real
    robot.
    """

    def __init__(self, world: World, path: PathLike, *, real_time: bool = False) -> None:
        self._world, self._path = world, path
        self._deferred: list[tuple[Snapshot, Sequence[str], int]] | None = [] if real_time else None
        self._kind = Path(path).suffix.lower()
        require_film(path)
        self._pictures: list[Image.Image] = []
        self._steps = 0
        self.inset: Callable[[], Pixels] | None = None
        """Returns a small picture to paste in the bottom right corner."""

    def record_step(
        self, words: Sequence[str] = (), current: int = 0, *, still: bool = False
    ) -> None:
        """Call after each control step. A contact sheet keeps only the steps marked `still`.

        The caption is `words`, with the one at index `current` highlighted. A contact sheet shows
        only that word.
        """
        self._steps += 1
        if self._kind == ".png":
            if still:
                self._take(words[current : current + 1], 0)
        elif self._steps % STEPS_PER_PICTURE == 1:
            self._take(words, current)

    def save(self) -> None:
        deferred, self._deferred = self._deferred or [], None
        for snapshot, words, current in deferred:
            self._world.restore(snapshot)
            self._take(words, current)
        with atomic_path(self._path) as scratch:
            {".gif": _save_gif, ".png": _save_sheet, ".mp4": _save_mp4}[self._kind](
                self._pictures, scratch
            )

    def _take(self, words: Sequence[str], current: int) -> None:
        if self._deferred is not None:
            self._deferred.append((self._world.snapshot(), words, current))
            return
        picture = Image.fromarray(self._world.render())
        if self.inset:
            small = Image.fromarray(self.inset())
            picture.paste(small, (picture.width - small.width, picture.height - small.height))
        draw, font = ImageDraw.Draw(picture), _font(picture.height // 14)
        left, first = font.size / 2, max(current - 8, 0)
        for index, word in enumerate(words[first : first + 20], start=first):
            draw.text((left, font.size / 3), word, _BRIGHT if index == current else _DIM, font)
            left += draw.textlength(word, font) + 2
        self._pictures.append(picture)


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    """Matplotlib's DejaVu, which has accents and Cyrillic. Importing Matplotlib itself is slow."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    try:
        folder = Path(spec.origin).with_name("mpl-data") / "fonts" / "ttf"
        return ImageFont.truetype(str(folder / "DejaVuSans-Bold.ttf"), size)
    except OSError:  # some distributions move Matplotlib's fonts
        font = ImageFont.load_default(size)
        assert isinstance(font, ImageFont.FreeTypeFont)
        return font


def _save_gif(pictures: list[Image.Image], path: Path) -> None:
    # One palette for the whole film, so that what stands still does not flicker.
    sample = np.concatenate([np.asarray(p) for p in pictures[:: len(pictures) // 8 + 1]])
    palette = Image.fromarray(sample).quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (p.quantize(palette=palette, dither=Image.Dither.NONE) for p in pictures)
    milliseconds = round(1000 * STEPS_PER_PICTURE * CONTROL_DT)
    first.save(
        path, save_all=True, append_images=rest, duration=milliseconds, loop=0, comment=SIGNATURE
    )


def _save_sheet(pictures: list[Image.Image], path: Path) -> None:
    if len(pictures) > 12:
        pictures = [picture.reduce(2) for picture in pictures]
    columns = math.ceil(len(pictures) / math.ceil(len(pictures) / 7))
    width, height = pictures[0].size
    sheet = Image.new(
        "RGB", (columns * width, math.ceil(len(pictures) / columns) * height), _BRIGHT
    )
    for index, picture in enumerate(pictures):
        sheet.paste(picture, (index % columns * width, index // columns * height))
    (metadata := PngImagePlugin.PngInfo()).add_text("Creator", SIGNATURE)
    sheet.save(path, pnginfo=metadata)


def _save_mp4(pictures: list[Image.Image], path: Path) -> None:
    ffmpeg = import_extra("imageio_ffmpeg", "video", "An MP4")
    writer = ffmpeg.write_frames(
        str(path),
        pictures[0].size,
        fps=1 / STEPS_PER_PICTURE / CONTROL_DT,
        output_params=["-metadata", f"comment={SIGNATURE}"],
    )
    writer.send(None)
    for picture in pictures:
        writer.send(picture.tobytes())
    writer.close()
