"""A program written against a release keeps working, so the pinned surface only grows."""

import re
from pathlib import Path

from tests.surface import public_names, surface

ROOT = Path(__file__).parents[1]


def test_names_arguments_environments_and_flags_are_pinned():
    assert list(surface()) == (ROOT / "tests" / "surface.txt").read_text().splitlines()


def test_the_manual_lists_exactly_the_public_names():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \[`(thenar[\w.]*)`\]\(.*?\) \|(.*)", page, re.MULTILINE)
    listed = {f"{package}.{name}" for package, row in rows for name in re.findall(r"`(\w+)`", row)}
    listed |= {package for package, _ in rows} - {"thenar", "thenar.cli"}
    assert listed == {name for name, _ in public_names()}
