"""Reading a URDF, xacro or MJCF file into a `Model`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from thenar.core.errors import FileError, InvalidValueError
from thenar.core.files import PathLike
from thenar.robots.formats.model import Model

MODEL_SUFFIXES = (".urdf", ".xacro", ".xml", ".mjcf")

_OTHER_ROOTS = {
    "sdf": "It is SDF: give the URDF that it was made from.",
    "mujocoinclude": "It is a part of an MJCF model: give the file that includes it.",
    "package": "It is a ROS package's manifest: look in the package's urdf folder.",
    "html": "It is a web page: download the raw file.",
}


def is_model_file(path: PathLike) -> bool:
    """Whether `path` has a URDF, xacro or MJCF extension. The file is not opened."""
    return os.fspath(path).lower().endswith(MODEL_SUFFIXES)


def read_model(path: PathLike, arguments: Mapping[str, object] | None = None) -> Model:
    """Reads a URDF, xacro or MJCF file and its meshes. The format is detected from the content.

    Args:
        path: The model file. Its includes and meshes are looked for near it.
        arguments: Values for a xacro file's `$(arg name)`, by name.

    Returns:
        The model in the file's own units, with the reader's guesses in `notes`.

    Raises:
        FileError: If it is not a model, is damaged, refers to a missing file, or exceeds a limit.
    """
    from thenar.robots.formats.sources import SourceFiles
    from thenar.robots.formats.xacro_reader import expand_xacro, uses_xacro
    from thenar.robots.formats.xml_files import parse_xml

    sources = SourceFiles(Path(path))
    root = parse_xml(sources.model, sources)
    if root.tag not in ("robot", "mujoco"):
        raise FileError(
            f"{path}: starts with <{root.tag}>, where URDF and xacro have <robot> and MJCF has "
            f"<mujoco>. {_OTHER_ROOTS.get(root.tag.lower(), '')}".strip()
        )
    xacro_arguments = {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in (arguments or {}).items()
    }
    if uses_xacro(root):
        root = expand_xacro(root, xacro_arguments, sources)
    elif xacro_arguments:
        raise InvalidValueError(
            f"{path}: has no xacro, and so no argument {next(iter(xacro_arguments))!r}"
        )
    if root.tag == "mujoco":
        from thenar.robots.formats.mjcf_reader import read_mjcf

        model = read_mjcf(root, sources)
    else:
        from thenar.robots.formats.urdf_reader import read_urdf

        model = read_urdf(root, sources)
    return replace(model, files=tuple(sources.files), notes=sources.notes())
