"""Reads the manual's code blocks, and follows a tutorial as a reader would.

A block whose first line is a comment with a file's name is that file. In a tutorial an ``sh``
block is typed into one shell, and a ``text`` block is what the commands before it print.
"""

import os
import re
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
TUTORIALS = sorted((ROOT / "docs" / "tutorials").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
END_OF_BLOCK = "--- end of block ---"
MAX_SECONDS = 15 * 60


@dataclass(frozen=True)
class Block:
    language: str
    text: str

    @property
    def file_name(self) -> str | None:
        named = re.match(r"# (\S+\.(?:py|toml|yml))\n", self.text)
        return named[1] if named else None


def blocks(page: Path) -> list[Block]:
    fences = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [Block(*fence) for fence in fences]


def _script(page: Path) -> Iterator[str]:
    """The tutorial as bash. Its `pip install` is left out: the caller has done that."""
    yield "set -eo pipefail; exec 2>&1"
    for block in blocks(page):
        if block.file_name:
            yield f'mkdir -p "$(dirname {block.file_name})"'
            yield f"printf %s {shlex.quote(block.text)} > {block.file_name}"
        elif block.language == "text":
            yield f"echo {shlex.quote(END_OF_BLOCK)}"
        else:
            assert block.language == "sh", f"{page.name} does not say where to save {block.text}"
            for line in block.text.splitlines():
                command, _, status = line.partition("# exits ")
                if status:
                    yield f"status=0; {command} || status=$?; [ $status = {status} ]"
                elif not line.startswith("pip install"):
                    yield line


def follow(page: Path, folder: Path) -> list[tuple[str, str]]:
    """Follow a tutorial in `folder`, and pair each ``text`` block with what was really printed."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    log = folder.with_name(f"{folder.name}.log")
    with log.open("w") as output:
        shell = subprocess.Popen(
            ["bash", "-c", "\n".join(_script(page))],
            cwd=folder,
            env=os.environ | {"PATH": path},
            stdout=output,
            start_new_session=True,
        )
        try:
            status = shell.wait(MAX_SECONDS)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)  # whatever it left in the background
    printed = log.read_text("utf-8")
    assert status == 0, f"{page.name} stopped with status {status}, after:\n{printed}"
    shown = [block.text for block in blocks(page) if block.language == "text"]
    return list(zip(shown, printed.split(END_OF_BLOCK)[:-1], strict=True))
