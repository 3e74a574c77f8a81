"""A program written against a release keeps working, so the pinned surface only grows."""

from pathlib import Path

from tests.surface import surface

ROOT = Path(__file__).parents[1]


def test_names_arguments_environments_and_flags_are_pinned():
    assert list(surface()) == (ROOT / "tests" / "surface.txt").read_text().splitlines()
