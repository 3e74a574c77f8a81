"""Finds and reads scene files, and reads and writes their baselines."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import msgspec
import numpy as np

from thenar.core.arrays import Array
from thenar.core.documents import ANY_FORMAT, convert, entry_error, read_document
from thenar.core.errors import FileError, unknown_choice
from thenar.core.file_kinds import BASELINE
from thenar.core.files import MEGABYTE, PathLike, read_text, write_text
from thenar.core.outputs import Output
from thenar.scenes.metrics import METRICS
from thenar.scenes.schema import Scene
from thenar.scenes.vacuity import vacuous_as_written

BUILT_IN = Path(__file__).with_name("builtin")
SUFFIX = ".scene.toml"
MAX_BASELINE_BYTES = 50 * MEGABYTE

Series = dict[str, Array]
"""Each channel's value at every control step."""


class _Baseline(msgspec.Struct, forbid_unknown_fields=True):
    format: int
    measures: dict[str, dict[str, list[float | None]]]


def find_scenes(paths: Iterable[PathLike]) -> list[Path]:
    """List the given files and the scenes under the given folders, once each, in a fixed order."""
    unique: dict[Path, Path] = {}
    for path in map(Path, paths):
        if not path.exists():
            raise FileError(f"{path}: no such file or folder")
        scenes = [path] if not path.is_dir() else sorted(filter(_is_scene, _toml_files(path)))
        if not scenes:
            raise FileError(f"{path}: has no scene. Their names end in {SUFFIX}.")
        unique |= {scene.resolve(): scene for scene in scenes if scene.resolve() not in unique}
    return list(unique.values())


def read_scene(path: Path) -> Scene:
    scene = convert(read_document(path), Scene, path)
    for index, expectation in enumerate(scene.expect):
        if expectation.measure not in METRICS:
            message = unknown_choice("measure", expectation.measure, METRICS)
            raise entry_error(path, ("expect", index, "measure"), message)
        if fault := vacuous_as_written(expectation):
            raise entry_error(path, ("expect", index, fault[0]), fault[1])
    return scene


def stem(path: Path) -> str:
    return path.name[: -len(SUFFIX)] if path.name.lower().endswith(SUFFIX) else path.stem


def baseline_path(scene: Path) -> Path:
    return scene.with_name(f"{stem(scene)}.baseline.json")


def baselines(scenes: Iterable[Path]) -> list[Output]:
    """List the baseline files that updating these scenes would write."""
    outputs = []
    for scene in scenes:
        with suppress(FileError):  # a broken scene is reported when it is run
            if any(expectation.baseline for expectation in read_scene(scene).expect):
                outputs.append(Output(baseline_path(scene), BASELINE))
    return outputs


def read_baseline(scene: Path) -> dict[str, Series]:
    path = baseline_path(scene)
    if not path.exists():
        raise FileError(f"{scene}: has no baseline yet. Write {path.name} with --update.")
    try:
        stored = msgspec.json.decode(read_text(path, MAX_BASELINE_BYTES), type=_Baseline)
    except msgspec.DecodeError as error:
        raise FileError(
            f"{path}: not a baseline: {error}. Delete it, and write it again with --update."
        ) from error
    if stored.format != 1:
        raise FileError(f"{path}: format {stored.format} is from a later release of Thenar")
    return {
        measure: {channel: np.array(values, dtype=float) for channel, values in series.items()}
        for measure, series in stored.measures.items()
    }


def write_baseline(scene: Path, measures: dict[str, Series]) -> None:
    """Write a baseline with one line a channel, so that diffs read well. NaN is stored as null."""

    def text(value: object) -> str:
        return msgspec.json.encode(value).decode()

    blocks = []
    for measure, series in measures.items():
        lines = (
            f"{text(name)}: {text((row.round(3) + 0).tolist())}" for name, row in series.items()
        )
        blocks.append(f"{text(measure)}: {{\n  " + ",\n  ".join(lines) + "\n}")
    write_text(
        baseline_path(scene), '{"format": 1, "measures": {\n' + ",\n".join(blocks) + "\n}}\n"
    )


def _toml_files(folder: Path) -> Iterable[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "." and name != "site-packages"]
        yield from (Path(parent, n) for n in names if n.lower().endswith(".toml") and n[0] != ".")


def _is_scene(path: Path) -> bool:
    """Tell a scene from a robot file or other TOML. A broken file counts, as it may be a scene."""
    try:
        return path.name.lower().endswith(SUFFIX) or bool(
            {"drive", "expect"} & {*read_document(path, ANY_FORMAT)}
        )
    except FileError:
        return True
