"""The checks on the docstrings and on the built site can fail."""

import pytest

pytest.importorskip("griffe", reason="needs the docs extra")

from tools.build_site import broken_links
from tools.lint_docstrings import lint

MODULE = '''
from dataclasses import dataclass

def good(points: Array, seconds: float, name: str) -> None:
    """Do it.

    Args:
        points: In metres, shape (n, 3).
        seconds: How long, in seconds.
        name: Its name.
    """

def vague(points: Array, speed: float, forgotten: int) -> None:
    """Do it.

    Args:
        points: Where, in metres.
        speed: How fast.
        renamed: Gone.
    """

def unexported(a): ...

@dataclass
class Record:
    """A record."""

    mass: float
    """In kilograms."""
    count: int

    def bare(self): ...
    def _private(self, a): ...
'''


def test_the_linter_names_each_missing_argument_unit_and_shape(tmp_path):
    (package := tmp_path / "made_up").mkdir()
    (package / "inner.py").write_text(MODULE)
    (package / "__init__.py").write_text(
        'from made_up.inner import Record, good, vague\n__all__ = ["Record", "good", "vague"]'
    )
    assert sorted(line.split(": ", 1)[1] for line in lint(tmp_path, "made_up")) == [
        "Record does not describe `count`",
        "bare has no docstring",
        "vague describes `renamed`, which it does not take",
        "vague does not describe `forgotten`",
        "vague gives no shape for `points`",
        "vague gives no unit for `speed`",
    ]


def test_a_missing_page_anchor_or_picture_is_a_broken_link(tmp_path):
    (tmp_path / "b.html").write_text('<h2 id="here">')
    good = '<a href="b.html#here"> <a href="b.html"> <a href="https://example.org/x">'
    bad = '<a href="b.html#gone"> <a class="x" href="c.html"> <img src="gone.png">'
    (tmp_path / "a.html").write_text(good + bad)
    named = sorted(line.split()[3].rstrip(",") for line in broken_links(tmp_path))
    assert named == ["b.html#gone", "c.html", "gone.png"]
