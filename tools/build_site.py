"""Builds the documentation site into site/: ``python -m tools.build_site``.

It fails on any warning, on a link or picture in the HTML that leads nowhere, on a page that the
navigation leaves out, and on a public name that the API reference lacks.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from tools.manual import ROOT
from tools.site_pages import site_pages

STAGED, SITE, CONFIG = ROOT / "build" / "manual", ROOT / "site", ROOT / "zensical.toml"


def stage(pages: dict[str, str]) -> None:
    shutil.rmtree(STAGED, ignore_errors=True)
    shutil.copytree(ROOT / "docs", STAGED)
    for path, text in pages.items():
        (STAGED / path).parent.mkdir(parents=True, exist_ok=True)
        (STAGED / path).write_text(text, "utf-8")


def broken_links(site: Path) -> Iterator[str]:
    """Each link or picture in the built pages whose file or anchor is missing."""
    pages = {path.resolve(): path.read_text("utf-8") for path in site.rglob("*.html")}
    for page, html in pages.items():
        if page.name == "404.html":  # its links start from the server's root
            continue
        for link in set(re.findall(r'<\w[^<>]*\s(?:href|src)="([^"]*)"', html)):
            url = urlsplit(unescape(link))
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            anchor = f' id="{unquote(url.fragment)}"' if url.fragment else ""
            if not url.scheme and not (target.exists() and anchor in pages.get(target, "")):
                yield f"{page.name} links to {link}, which is not in the site"


def omissions(pages: dict[str, str]) -> Iterator[str]:
    navigation = CONFIG.read_text("utf-8")
    for path in pages:
        if not path.startswith("source/") and f'"{path}"' not in navigation:
            yield f"{path} is not in {CONFIG.name}'s nav"
    surface = (ROOT / "tests" / "surface.txt").read_text("utf-8")
    for package, name in re.findall(r"^(thenar[\w.]*)\.(\w+)\(", surface, re.M):
        if f'id="{package}.{name}"' not in (SITE / "api" / f"{package}.html").read_text("utf-8"):
            yield f"{package}.{name} is not in the API reference"


if __name__ == "__main__":
    stage(pages := site_pages())
    command = [sys.executable, "-m", "zensical", "build", "--strict", "--clean"]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    print(printed := built.stdout + built.stderr, end="")
    if built.returncode or re.search("warning|griffe:", printed, re.IGNORECASE):
        sys.exit("The site did not build cleanly.")
    sys.exit("\n".join([*broken_links(SITE), *omissions(pages)]) or 0)
