"""Reads recordings in which each clip or row is labelled with the sign that it shows."""

import os
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import FileError, require_choice
from thenar.core.files import MEGABYTE, PathLike
from thenar.core.tables import Table
from thenar.core.tables.names import counted
from thenar.teleop.landmarks import handedness, has_palm
from thenar.teleop.readers.columns import named_tracks, unnamed_tracks
from thenar.teleop.readers.contents import MAX_BYTES, RawRecording, from_rows
from thenar.teleop.readers.folders import files_in
from thenar.teleop.readers.formats import READERS, TABLES, read_contents, table_contents
from thenar.teleop.readers.framing import codes
from thenar.teleop.readers.labels import (
    MAX_SIGNS,
    label_column,
    labels_in_paths,
    signers_in,
    takes_in,
)
from thenar.teleop.readers.logs import read_log
from thenar.teleop.readers.long_tables import long_contents
from thenar.teleop.readers.recordings import as_recording, seen_tracks
from thenar.teleop.readers.sides import CLEAR_HANDEDNESS, SIDE_SIGNS
from thenar.teleop.readers.units import check_scale, guess_scale

MAX_TAKES = 5000
MAX_TOTAL_BYTES = 200 * MEGABYTE


@dataclass(frozen=True, eq=False)
class Take:
    """One signer's frames of one sign."""

    sign: str
    signer: str
    hands: Array
    """Right hands (frames, 21, 3) in the camera's frame. A left hand is mirrored."""
    times: Array
    """Each frame's time in seconds, shape (frames,)."""
    clip: bool = True
    """False for a table's rows, if nothing marks them as consecutive frames of one clip."""


class _Clip(NamedTuple):
    sign: str
    signer: str
    path: PathLike
    contents: RawRecording
    marked: bool = True


def read_takes(
    paths: Sequence[PathLike],
    *,
    label: str | None = None,
    hand: str | None = None,
    units: str | None = None,
    aspect: float | str | None = None,
) -> tuple[list[Take], list[str]]:
    """Read labelled tables, clips named by sign, and folders of either. Returns takes and notes.

    Args:
        paths: Each counts as one signer, unless it names several. Loose clips in one folder count
            as one signer's.
        label: The name of the tables' column of signs. By default it is guessed.
        hand: As for `read_recording`.
        units: As for `read_recording`.
        aspect: As for `read_recording`.
    """
    if hand is not None:
        require_choice("hand", hand, SIDE_SIGNS)
    ratio, notes = check_scale(units, aspect), list[str]()
    sources = _sources(paths, notes)
    batches: dict[tuple[str, str], list[_Clip]] = defaultdict(list)
    for root, files in sources.items():
        named = labels_in_paths([_normalised(file, root) for file in files])
        for file, (sign, signer) in zip(files, named, strict=True):
            whose = f"{root} {signer}".strip()
            for clip in _clips(file, sign, whose, label, notes, alone=len(files) == 1):
                batches[clip.signer, file.suffix.lower()].append(clip)
    takes, skipped = [], list[str]()
    for (signer, _), clips in batches.items():
        signer_notes: list[str] = []
        takes += _scaled(clips, hand, units, ratio, signer_notes, skipped)
        notes += [f"{signer}: {note}" for note in signer_notes]
    if not takes:
        raise FileError(skipped[0] if skipped else f"{paths[0]}: has no row with a label")
    notes += [f"Skipped {each}" for each in skipped[:10]]
    notes += [f"Skipped {len(skipped) - 10} more clips."] * (len(skipped) > 10)
    return takes, list(dict.fromkeys(notes))


def _normalised(file: Path, root: Path) -> PurePath:
    """The file's path within `root`, in NFC, since macOS stores Ä as an A and a combining mark."""
    inside = file.name if file == root else file.relative_to(root)
    return PurePath(unicodedata.normalize("NFC", str(inside)))


def _sources(paths: Sequence[PathLike], notes: list[str]) -> dict[Path, list[Path]]:
    """Group the files by root folder. Labels are read from their paths below that root."""
    sources: dict[Path, list[Path]] = defaultdict(list)
    for path in dict.fromkeys(map(Path, paths)):
        if not os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for too long a name
            sources[path.parent].append(path)
            continue
        entries = sorted(files_in(path))
        kinds = Counter(kind for file in entries if (kind := file.suffix.lower()) in READERS)
        if len(kinds) > 1 and kinds[".txt"] < kinds.total() / 2:  # a licence or a read-me
            del kinds[".txt"]
        if not kinds:
            raise FileError(f"{path}: is a folder with no {', '.join(READERS)} files")
        sources[path] += [file for file in entries if file.suffix.lower() in kinds]
        if others := len(entries) - kinds.total():
            notes.append(f"{path}: Skipped {counted(others, 'other file')}.")
    files = [file for group in sources.values() for file in group]
    if len(files) > MAX_TAKES:
        raise FileError(f"{paths[0]}: there are {len(files)} files, and the limit is {MAX_TAKES}")
    if sum(os.path.getsize(file) for file in files if os.path.isfile(file)) > MAX_TOTAL_BYTES:  # noqa: PTH113, PTH202
        raise FileError(f"{paths[0]}: the files are over {MAX_TOTAL_BYTES // MEGABYTE} MB in all")
    return sources


def _clips(
    file: Path, sign: str, signer: str, label: str | None, notes: list[str], *, alone: bool
) -> Iterator[_Clip]:
    """Yield a file's clips. A table's label column takes precedence over `sign`, from its name."""
    column = table = None
    if file.suffix.lower() in TABLES:
        table = read_log(file, MAX_BYTES)
        column = label_column(table, label)
    if table is None or column is None:
        contents = read_contents(file) if table is None else table_contents(table)
        if table is not None and label is not None:
            raise FileError(f"{file}: has no column {label!r}")
        if alone and len(sign) > 3:
            raise FileError(
                f"{file}: nothing says which signs it shows. Name a clip by its sign, as in "
                f"A{file.suffix}, or give a table a column named label."
            )
        yield _Clip(sign, signer, file, contents)
        return
    notes.append(f"{file}: Reading the signs from {table.name(column)}. --label overrides that.")
    whole = len(set(table.text(column))) > 1
    yield from _rows(table, column, str(file) if whole else signer)
    notes += [f"{file}: {note}" for note in table.notes[:10]]


def _rows(table: Table, column: int, signer: str) -> Iterator[_Clip]:
    """Split a labelled table into one clip for each sign, signer and take."""
    signs = np.array([cell.strip() for cell in table.text(column)], dtype=object)
    if len(set(signs)) > 2 * MAX_SIGNS:  # before upper and lower case are merged
        raise FileError(
            f"{table.path}: {table.name(column)} has {len(set(signs))} signs, and the limit is "
            f"{MAX_SIGNS}. If it is the wrong column, choose with --label."
        )
    if blank := int((signs == "").sum()):
        table.note(f"Skipped {counted(blank, 'row')} without a label.")
    signers = np.array(signers_in(table), dtype=object)
    takes = np.array(takes_in(table), dtype=object)
    groups = codes(signs, signers, takes)
    runs = np.cumsum(np.diff(groups, prepend=groups[:1]) != 0)
    groups = runs if runs[-1] < min(len(table) / 10, MAX_TAKES) else groups
    groups = groups if groups.max() < MAX_TAKES else codes(signs, signers)
    if groups.max() >= MAX_TAKES:
        raise FileError(f"{table.path}: has more than the limit of {MAX_TAKES} takes")
    others = [k for k in range(len(table.header)) if k != column]
    header, columns = [table.header[k] for k in others], [table.columns[k] for k in others]
    table = replace(table, header=header, columns=columns)
    tracks, spare = None, list[int]()
    if long_contents(table.take(np.flatnonzero(groups == groups[0]))) is None:
        if not (tracks := named_tracks(table)):
            tracks, spare = unnamed_tracks(table)
        tracks = tracks if all(len(hands) == len(table) for hands in tracks.values()) else None
    order = np.argsort(groups, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        if sign := signs[rows[0]]:
            part = table.take(rows)
            part_tracks = tracks and {key: hands[rows] for key, hands in tracks.items()}
            contents = from_rows(part_tracks, part, spare) if part_tracks else table_contents(part)
            where = f"{table.path}, {sign} from line {part.lines[0]}"
            timed = contents.times is not None or contents.numbers is not None
            marked = timed or bool(takes[rows[0]]) or len(rows) == len(table)
            yield _Clip(sign, f"{signer} {signers[rows[0]]}".strip(), where, contents, marked)


def _scaled(
    clips: list[_Clip],
    hand: str | None,
    units: str | None,
    aspect: float | None,
    notes: list[str],
    skipped: list[str],
) -> list[Take]:
    """Scale one signer's clips together, since they share a camera, and return them as takes."""
    pooled, shown, recordings = list[Array](), [], []
    for clip in clips:
        try:
            pooled += seen_tracks(clip.contents.tracks, clip.path)[0].values()
            shown.append(clip)
        except FileError as error:
            skipped.append(str(error))
    if not shown:
        return []
    stated = units or (None if aspect else shown[0].contents.units)
    scale, guesses = guess_scale(np.concatenate(pooled), stated, aspect)
    for clip in shown:
        try:
            recordings.append((clip, as_recording(clip.contents, scale, hand, clip.path)))
        except FileError as error:
            skipped.append(str(error))
    seen = [has_palm(each.landmarks) for _, each in recordings]
    shapes = [
        handedness(r.landmarks[mask]).mean() for (_, r), mask in zip(recordings, seen, strict=True)
    ]
    usual = "right" if sum(shapes) >= 0 else "left"
    notes += guesses + [f"Reading this as a {usual} hand. --hand overrides that."] * (not hand)
    takes = []
    for (clip, recording), mask, shape in zip(recordings, seen, shapes, strict=True):
        # A flat hand could be either, so it takes the signer's usual side.
        side = recording.side if hand or abs(shape) > CLEAR_HANDEDNESS else usual
        assert recording.times is not None
        hands = recording.landmarks[mask] * (SIDE_SIGNS[side], 1, 1)
        takes.append(Take(clip.sign, clip.signer, hands, recording.times[mask], clip.marked))
    return takes
