"""The site's Markdown, made from the manual, the docstrings and the commands' help.

The pages link to one another and to source files as they lie in the repository, so that they can
be read there too. Here the README becomes the home page, and each linked file a page of its own.
"""

import posixpath
import re
from collections.abc import Iterator
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import typer

import thenar
from thenar.cli import app
from tools.lint_docstrings import keyword_classes
from tools.manual import ROOT

OUTSIDE_DOCS = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
LINK = re.compile(r'(?:(?<=\]\()|(?<=src="))(?![a-z]+:|#)[^)"#\s]+')
LANGUAGES = {".py": "python", ".toml": "toml", ".cff": "yaml", ".yml": "yaml"}
PACKAGES = [
    "thenar",
    *(each.name for each in iter_modules(thenar.__path__, "thenar.") if each.ispkg),
]


def site_pages() -> dict[str, str]:
    """Every page's Markdown, by its path in the site."""
    written = [*OUTSIDE_DOCS, *(p.relative_to(ROOT).as_posix() for p in ROOT.glob("docs/**/*.md"))]
    pages = {f"api/{package}.md": text for package, text in _api_pages().items()}
    pages["commands.md"] = "\n".join(["# Commands\n", *_command_help(typer.main.get_command(app))])
    for path in written:
        text = (ROOT / path).read_text("utf-8")
        targets = {link: _target(path, link) for link in LINK.findall(text)}
        pages[_site_path(path)] = _relinked(text, _site_path(path), targets)
        for target in targets.values():
            if _site_path(target).startswith("source/"):
                pages[_site_path(target)] = _listing(target)
    return pages


def _relinked(text: str, page: str, targets: dict[str, str]) -> str:
    """Turn links within the repository into links within the site."""
    folder = posixpath.dirname(page) or "."
    return LINK.sub(lambda link: posixpath.relpath(_site_path(targets[link[0]]), folder), text)


def _api_pages() -> dict[str, str]:
    """A page for each package that exports anything. An alias only names what it stands for."""
    pages, documented = {}, {}
    for package in map(import_module, PACKAGES):
        lines = [f"# {package.__name__}", package.__doc__.replace("``", "`")]
        exported = {name: getattr(package, name) for name in package.__all__}
        exported = {name: value for name, value in exported.items() if callable(value)}
        for name, value in sorted(exported.items(), key=lambda item: item[0] != item[1].__name__):
            full_name = f"{package.__name__}.{name}"
            if (first := documented.setdefault(value, full_name)) == full_name:
                lines.append(f"::: {full_name}")
            else:
                lines.append(f"## `{name}` {{#{full_name}}}\n\nThe same as [`{first}`][{first}].")
        if package.__name__ == "thenar.envs":
            lines.extend(_environment_keywords())
        if exported:
            pages[package.__name__] = "\n\n".join(lines)
    return pages


def _environment_keywords() -> Iterator[str]:
    """Only the docstrings of these classes are shown, as the classes themselves are not public."""
    hidden = "members", "inherited_members", "show_root_heading", "show_root_toc_entry"
    options = ", ".join(f"{option}: false" for option in hidden)
    for title, path in keyword_classes().items():
        yield f"## Keywords of {title}\n\n::: {path}\n    options: {{{options}}}"


def _command_help(group: Any, words: str = "thenar") -> Iterator[str]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _command_help(command, f"{words} {name}")
        else:
            context = command.context_class(command, info_name=f"{words} {name}", terminal_width=96)
            yield f"## {words} {name}\n\n```text\n{command.get_help(context)}\n```\n"


def _target(page: str, link: str) -> str:
    """The path in the repository that a link in the file `page` leads to."""
    path = posixpath.normpath(posixpath.join(posixpath.dirname(page), link))
    if not (ROOT / path).exists():
        raise SystemExit(f"{page} links to {link}, which does not exist")
    return path


def _site_path(path: str) -> str:
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    return OUTSIDE_DOCS.get(path) or f"source/{path.lstrip('.')}.md"


def _listing(path: str) -> str:
    """A page that shows a file of the repository, or the names in a folder."""
    source = ROOT / path
    if source.is_dir():
        text = "\n".join(sorted(each.name for each in source.iterdir() if each.name[0] not in "._"))
    else:
        text = source.read_text("utf-8")
    header = "---\nsearch:\n  exclude: true\n---\n"
    return f"{header}# `{path}`\n\n````{LANGUAGES.get(source.suffix, 'text')}\n{text}\n````\n"
