"""Works out which sign a row or a file shows, and who signed it."""

import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from thenar.core.errors import FileError
from thenar.core.tables import Table
from thenar.core.tables.clocks import is_time
from thenar.teleop.readers.framing import COUNT, columns_named
from thenar.teleop.readers.point_names import NOT_A_HAND, side_in

MAX_SIGNS = 100

_SURE = re.compile(
    r"(sign|hand|asl|true)?(letter|digit|sign|char|character|gesture|symbol)s?(name|label)?"
)
_LIKELY = re.compile(
    rf"(label|class|category|target|alphabet|word|number|name)s?({COUNT}|name|label)?|y"
)
_SIGNER = re.compile(rf"(signer|subject|participant|user|person|volunteer)({COUNT}|name)?")
_TAKE = re.compile(rf"(video|clip|seq|sequence|take|trial|recording)({COUNT}|name|path|file)?")
_FILLER = re.compile(r"letters?|signs?|digits?|class|label|gesture|char", re.IGNORECASE)


def label_column(table: Table, name: str | None = None) -> int | None:
    """Find the column of signs: `name`, or one with a likely name, or the only column of text."""
    if name is not None:
        headers = [header.casefold() for header in table.header]
        return headers.index(name.casefold()) if name.casefold() in headers else None
    for pattern in (_SURE, _LIKELY):
        if candidates := [k for k in columns_named(table, pattern) if _could_label(table, k)]:
            numeric = table.numeric()
            return _only(table, [k for k in candidates if k not in numeric] or candidates)
    taken = {*table.numeric(), *columns_named(table, _SIGNER), *columns_named(table, _TAKE)}
    others = [k for k, header in enumerate(table.header) if not (header and is_time(header))]
    candidates = [
        k for k in others if k not in taken and not table.header[k] and _could_label(table, k)
    ]
    if not candidates and not any(table.header):  # classes by number, at either end of the row
        ends = (0, len(table.header) - 1)
        candidates = [k for k in ends if _could_label(table, k) and _repeats(table, k)]
    return _only(table, candidates) if candidates else None


def _could_label(table: Table, column: int) -> bool:
    """Whether a column could hold signs: it is not a coordinate, a point's name or a side."""
    kinds = set(table.text(column)) - {""}
    if column in table.numeric():
        values = table.numbers([column], strict=False)
        return bool(kinds) and not (values[np.isfinite(values)] % 1).any()
    parts = [k for k in kinds if len(k) > 1 and (side_in(k) or NOT_A_HAND.search(k))]
    return len(parts) < len(kinds) and not any(k.lower().endswith("_tip") for k in kinds)


def _repeats(table: Table, column: int) -> bool:
    return 1 < len(set(table.text(column))) <= min(MAX_SIGNS, len(table) // 2)


def _only(table: Table, columns: list[int]) -> int:
    if len({tuple(table.text(column)) for column in columns}) > 1:
        names = " and ".join(table.name(column) for column in columns[:3])
        raise FileError(f"{table.path}: {names} could each name the signs. Choose with --label.")
    return columns[0]


def signers_in(table: Table) -> list[str]:
    """Each row's signer, or empty if the table names none."""
    return _joined(table, _SIGNER)


def takes_in(table: Table) -> list[str]:
    """Each row's clip name, or empty if the table has none."""
    return _joined(table, _TAKE)


def _joined(table: Table, pattern: re.Pattern[str]) -> list[str]:
    texts = [table.text(column) for column in columns_named(table, pattern)]
    return [" ".join(cells).strip() for cells in zip(*texts, strict=True)] or [""] * len(table)


def labels_in_paths(paths: Sequence[PurePath]) -> list[tuple[str, str]]:
    """Infer each file's (sign, signer) from its path within a folder of clips.

    The sign is the file's name (``A.csv``, ``a_02.csv``, ``letter-A.csv``, ``ana_A.csv``), or its
    folder's (``A/take1.csv``). The signer is the folders above that, or else a name before the
    sign.
    """
    stems = _signs_in_stems([path.stem for path in paths])
    folders = _signs_in_stems([path.parent.name for path in paths])
    by_folder = all(len(path.parts) > 1 for path in paths) and _sign_score(folders) >= _sign_score(
        stems
    )
    return [
        (sign, " ".join([*path.parts[: -1 - by_folder], *rest]))
        for path, (sign, rest) in zip(paths, folders if by_folder else stems, strict=True)
    ]


def _sign_score(parsed: Sequence[tuple[str, list[str]]]) -> tuple[bool, int]:
    """Rank how much these names look like signs: letters above digits, and both above words."""
    signs = [sign for sign, _ in parsed]
    letters = np.mean([len(sign) == 1 and not sign.isdigit() for sign in signs])
    digits = np.mean([len(sign) == 1 for sign in signs])
    numbered = np.mean([any(c.isdigit() for c in sign) for sign in signs])
    rank = 3 if letters > 0.5 else 2 if digits > 0.5 else 0 if numbered > 0.5 else 1
    return len(set(signs)) > 1, rank


def _signs_in_stems(stems: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Split each file name into its sign and the words before it."""
    split = [re.findall(r"[^\W\d_]+|\d+", stem) or [stem] for stem in stems]
    split = [[word for word in words if not _FILLER.fullmatch(word)] or words for words in split]
    while len(set(stems)) > 1 and all(
        len(words) > 1 and words[0] == split[0][0] for words in split
    ):
        if len(split[0][0]) == 1:  # takes of one sign
            break
        split = [words[1:] for words in split]
    parsed = []
    for words in split:
        single = [k for k, word in enumerate(words) if len(word) == 1 and not word.isdigit()]
        at = single[0] if single else 0
        parsed.append((words[at], words[:at]))
    return parsed
