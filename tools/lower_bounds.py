"""Prints pip constraints that pin each dependency to the lowest version that we allow.

python -m tools.lower_bounds
"""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"


def lower_bounds(requirements: Iterable[str]) -> dict[str, str]:
    """Map each requirement's name to its lowest version. Those with no bound are left out."""
    matches = (re.match(r"([\w.-]+)[^;]*?[>~=]=\s*([\w.]+)", line) for line in requirements)
    return {match[1]: match[2] for match in matches if match}


def main() -> None:
    project = tomllib.loads(PYPROJECT.read_text("utf-8"))["project"]
    for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
        for name, version in lower_bounds(requirements).items():
            print(f"{name}=={version}")


if __name__ == "__main__":
    main()
