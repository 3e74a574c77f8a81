"""Expands xacro without ROS, and without running any of the file's code.

The `xacro` package expands the macros. Each model gets a private copy of that module, in which
every function that evaluates code, opens a file or reads the environment is replaced.
"""

import importlib.util
import re
import xml.etree.ElementTree as ET
from collections.abc import Callable, Iterator, Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import Any
from xml.dom import minidom

from thenar.core.errors import (
    FileError,
    InvalidValueError,
    ThenarError,
    import_extra,
    unknown_choice,
)
from thenar.core.files import decode_text
from thenar.robots.formats.paths import MissingFileError
from thenar.robots.formats.sources import (
    MAX_ELEMENTS,
    MAX_INCLUDE_DEPTH,
    MAX_INCLUDES,
    MAX_TEXT_BYTES,
    SourceFiles,
)
from thenar.robots.formats.xacro_expressions import (
    BUILTINS,
    MATHS,
    Evaluator,
    RefusedError,
    size_of,
)
from thenar.robots.formats.xml_files import WHERE, parse_xml

MAX_STEPS = 200_000
MAX_MACRO_CALLS = 3000
MAX_MACRO_DEPTH = 64
MAX_YAML_BYTES = 200_000

_ELEMENT_STEPS = 5
_UNPREFIXED = ("property", "macro", "insert_block", "if", "unless", "arg")
_URDF_TAGS = {"link", "joint", "inertial", "inertia", "visual", "collision", "material", "origin"}
_URDF_TAGS |= {"geometry", "mesh", "box", "cylinder", "sphere", "limit", "transmission", "gazebo"}


def uses_xacro(root: ET.Element) -> bool:
    """Whether there is anything to expand, whatever the file is called."""
    return any(
        element.tag.startswith("xacro:")
        or any("${" in text or "$(arg " in text for k, text in element.items() if k != WHERE)
        for element in root.iter()
    )


def expand_xacro(
    root: ET.Element, arguments: Mapping[str, str], sources: SourceFiles
) -> ET.Element:
    """Returns `root` with its includes, macros and expressions expanded."""
    return _Expansion(arguments, sources).run(root)


class _Expansion:
    def __init__(self, arguments: Mapping[str, str], sources: SourceFiles) -> None:
        spec = import_extra("xacro", "models", f"Reading {sources.model.name}").__spec__
        assert spec is not None
        assert spec.loader is not None
        self._xacro: Any = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self._xacro)
        self._sources = sources
        self._user_arguments = dict(arguments)
        self._arguments = dict(arguments)
        self._asked_for: dict[str, None] = {}
        self._macros: dict[str, str] = {}
        self._tables: dict[Path, Any] = {}
        self._locations = [str(sources.model)]
        self._location = 0
        self._optional = False
        self._evaluate = Evaluator(self._spend, self._xacro.NameSpace)
        self._replace_internals()

    def run(self, root: ET.Element) -> ET.Element:
        document: Any = self._document(root)
        self._xacro.init_stacks(str(self._sources.model))
        try:
            self._xacro.process_doc(document, mappings=self._arguments)
            expanded = self._element(document.documentElement)
        except Exception as error:  # xacro raises whatever an expression runs into
            raise self._explained(error) from error
        for name in self._user_arguments.keys() - self._asked_for.keys():
            cause = unknown_choice("xacro argument", name, self._asked_for)
            raise InvalidValueError(f"{self._sources.model}: {cause}")
        for name in self._asked_for:
            if name not in self._user_arguments and name in self._arguments:
                default = f"{name} = {self._arguments[name]!r:.60}"
                self._sources.note("Xacro arguments keep their defaults", default)
        if self._macros and expanded.tag == "robot" and expanded.find("link") is None:
            name, parameters = list(self._macros.items())[-1]
            call = "".join(f' {p}="…"' for p in parameters.split() if re.fullmatch(r"\w+", p))
            raise FileError(
                f"{self._sources.model}: only defines macros, and makes no link. Give the file "
                f"that includes it, or write one that does and calls <xacro:{name}{call}/>"
            )
        return expanded

    def _explained(self, error: Exception) -> ThenarError:
        cause: BaseException = error
        while isinstance(inner := getattr(cause, "exc", None), BaseException):
            cause = inner
        if isinstance(cause, ThenarError) and not isinstance(cause, MissingFileError):
            return cause
        text = " ".join(str(error).split())[:400] or type(cause).__name__
        if isinstance(cause, RecursionError):
            text = "macros, blocks or properties are nested too deeply. Does one use itself?"
        return FileError(f"{self._locations[self._location]}: {text}")

    def _spend(self, steps: int) -> None:
        self._sources.spend("steps of xacro", steps, MAX_STEPS)

    def _replace_internals(self) -> None:
        xacro = self._xacro

        def refuse(*_: object) -> None:
            raise ThenarError("this xacro cannot be restricted. Install the models extra")

        def around(name: str, wrapper: Callable[..., Any]) -> None:
            original = getattr(xacro, name)
            setattr(
                xacro, name, lambda *positional, **named: wrapper(original, *positional, **named)
            )

        xacro.eval = xacro.open = refuse
        xacro.safe_eval = self._evaluate
        xacro.eval_extension = self._substitution
        xacro.get_include_files = self._included_files
        xacro.parse = lambda _, name: self._document(parse_xml(Path(name), self._sources))
        xacro.warning = xacro.message = xacro.error = xacro.print_location = lambda *_, **__: ""
        xacro._global_symbols = self._functions()
        around("eval_all", self._on_element)
        around("eval_text", self._on_text)
        around("check_attrs", self._on_directive)
        around("handle_macro_call", self._on_call)

    def _functions(self) -> dict[str, Any]:
        def fatal(*words: object) -> None:
            raise RefusedError(" ".join(map(str, words)))

        def complain(*words: object, **_: object) -> str:
            self._sources.note("The xacro file warns", " ".join(map(str, words))[:200].rstrip("."))
            return ""

        def namespace(members: dict[str, Any]) -> Any:
            space = self._xacro.NameSpace()
            space.update(members)
            return space

        files = {
            "load_yaml": self._load_yaml,
            "abs_filename": lambda name: name,
            "dotify": self._xacro.YamlDictWrapper,
        }
        commands = dict.fromkeys(("message", "print_location"), self._xacro.message)
        commands |= dict.fromkeys(("warning", "error"), complain)
        commands |= {"arg": self._argument, "fatal": fatal, "tokenize": _tokenize}
        python = BUILTINS | {"map": self._evaluate.map}
        spaces = {"math": MATHS, "python": python, "xacro": files | commands}
        return MATHS | python | files | {name: namespace(each) for name, each in spaces.items()}

    def _locate(self, node: minidom.Element, *, keep: bool = False) -> None:
        if node.hasAttribute(WHERE):
            self._location = int(node.getAttribute(WHERE))
            if not keep:
                node.removeAttribute(WHERE)

    def _on_element(self, original: Any, node: minidom.Element, *scope: Any) -> None:
        self._locate(node, keep=True)
        self._spend(_ELEMENT_STEPS + len(node.childNodes))
        original(node, *scope)

    def _on_text(self, original: Any, text: str, symbols: Any) -> Any:
        result = text
        if "$" in text:
            self._spend(1 + len(text) * text.count("$") // 1000)
            result = original(text, symbols)
        if isinstance(result, str):
            self._sources.spend("characters of xacro output", len(result), MAX_TEXT_BYTES)
        elif result is not text:
            self._spend(size_of(result) // 20)
        return result

    def _on_directive(self, original: Any, node: minidom.Element, *names: Any) -> Any:
        self._locate(node)
        if node.tagName == "xacro:macro":
            self._macros[node.getAttribute("name")] = node.getAttribute("params")
        elif node.tagName in ("xacro:if", "xacro:unless"):  # it was copied, even if it is skipped
            self._spend(len(node.getElementsByTagName("*")))
        elif node.tagName == "xacro:include":
            self._optional = node.getAttribute("optional").lower() in ("true", "1")
        elif node.tagName == "xacro:arg":
            self._asked_for[name := node.getAttribute("name")] = None
            if not node.hasAttribute("default"):
                self._argument(name)
                node.setAttribute("default", "")
        return original(node, *names)

    def _on_call(self, original: Any, node: minidom.Element, macros: Any, symbols: Any) -> Any:
        if node.tagName in macros and node.tagName not in _URDF_TAGS:  # as before ROS Noetic
            node.tagName = f"xacro:{node.tagName}"
        if node.tagName.startswith("xacro:"):
            self._locate(node)
            self._sources.spend("macro calls", node.tagName != "xacro:call", MAX_MACRO_CALLS)
            if len(self._xacro.macrostack) >= MAX_MACRO_DEPTH:
                raise RefusedError(
                    f"macros are nested more than {MAX_MACRO_DEPTH} deep. "
                    f"Does <{node.tagName}> call itself without end?"
                )
        return original(node, macros, symbols)

    def _argument(self, name: str) -> str:
        self._asked_for[name] = None
        if name not in self._arguments:
            raise RefusedError(f"the xacro argument {name!r} has no default, and needs a value")
        return self._arguments[name]

    def _substitution(self, text: str) -> str:
        """Returns the value of a `$(command ...)` substitution."""
        command, _, rest = text[2:-1].strip().partition(" ")
        rest = rest.strip()
        if command in ("find", "find-pkg-share"):
            return f"package://{rest}"  # found only if a file in it is needed
        if command == "arg":
            return self._argument(rest)
        if command in ("dirname", "cwd"):
            return str(Path(self._xacro.filestack[-1]).absolute().parent)
        if command == "eval":
            literal = self._xacro.Table._eval_literal
            arguments = {name: literal(value) for name, value in self._arguments.items()}
            self._asked_for |= {name: None for name in arguments if name in rest}
            names = MATHS | BUILTINS | arguments | {"true": True, "false": False}
            return str(self._evaluate(rest, names))
        if command in ("env", "optenv"):
            name, _, default = rest.partition(" ")
            self._asked_for[name] = None
            if name in self._user_arguments or (command == "env" and name in self._arguments):
                return self._arguments[name]
            if command == "env":
                raise RefusedError(
                    f"{text} is not allowed: a model file cannot read the environment. "
                    f"Give {name} as a xacro argument"
                )
            self._sources.note("The environment is not read, so defaults are used", text)
            return default.strip()
        raise RefusedError(
            unknown_choice("substitution", command, ("find", "arg", "optenv", "eval"))
        )

    def _included_files(self, written: str, symbols: Any) -> Iterator[str]:
        reference = str(self._xacro.eval_text(written, symbols))
        stack = [Path(name) for name in self._xacro.filestack]
        start, _, pattern = reference.rpartition("/")
        if re.search(r"[*?]", pattern):
            folder = self._sources.locator.find_folder(start, stack[-1].parent)
            paths = sorted(path for path in folder.glob("*") if fnmatch(path.name, pattern))
        else:
            try:
                paths = [self._sources.find(reference, stack[-1].parent)]
            except MissingFileError:
                if not self._optional:
                    raise
                paths = []
        if not paths:
            self._sources.note("Includes that match no file are left out", reference)
        for path in paths:
            if len(stack) > MAX_INCLUDE_DEPTH:
                again = any(path.samefile(each) for each in stack)
                raise RefusedError(
                    f"{path.name} includes itself"
                    if again
                    else f"includes are nested more than {MAX_INCLUDE_DEPTH} deep"
                )
            self._sources.spend("includes", 1, MAX_INCLUDES)
            yield str(path)

    def _load_yaml(self, reference: str) -> Any:
        yaml = import_extra("yaml", "models", "load_yaml")
        if Path(reference).suffix.lower() not in (".yaml", ".yml", ".json"):
            raise RefusedError(f"load_yaml reads only .yaml, .yml and .json, and not {reference}")
        path = self._sources.find(reference, Path(self._xacro.filestack[-1]).parent)
        if path not in self._tables:
            data = self._sources.read(path)
            self._sources.spend("bytes of YAML", len(data), MAX_YAML_BYTES)
            loader = type("Loader", (yaml.SafeLoader,), {})
            for each in self._xacro.ConstructUnits:
                if hasattr(each.value, "tag"):
                    loader.add_constructor(each.value.tag, each.constructor)  # type: ignore[attr-defined]
            reader = loader(decode_text(data, path, fallback="cp1252"))
            try:
                node = reader.get_single_node()
                _count_nodes(node)
                self._tables[path] = node and reader.construct_document(node)
            except yaml.YAMLError as error:
                line = getattr(getattr(error, "problem_mark", None), "line", 0) + 1
                cause = getattr(error, "problem", None) or "it has a character that YAML forbids"
                raise FileError(f"{path}: line {line}: is not plain YAML: {cause}") from error
        return self._xacro.YamlListWrapper.wrap(self._tables[path])

    def _document(self, root: ET.Element) -> minidom.Document:
        document = minidom.Document()

        def convert(element: ET.Element) -> minidom.Element:
            old = element.tag in _UNPREFIXED and element not in in_plugins
            old |= element.tag == "include" and "filename" in element.attrib
            node = document.createElement(f"xacro:{element.tag}" if old else element.tag)
            for name, value in element.items():
                node.setAttribute(name, value)
            node.setAttribute(WHERE, str(len(self._locations)))
            self._locations.append(element.attrib[WHERE])
            if element.text and element.text.strip():
                node.appendChild(document.createTextNode(element.text))
            for each in element:
                node.appendChild(convert(each))
            return node

        in_plugins = {each for gazebo in root.iter("gazebo") for each in gazebo.iter()}
        document.appendChild(convert(root))
        return document

    def _element(self, node: minidom.Element) -> ET.Element:
        self._sources.spend("XML elements", 1, MAX_ELEMENTS)
        self._locate(node)
        element = ET.Element(node.tagName, dict(node.attributes.items()))
        element.set(WHERE, self._locations[self._location])
        element.text = "".join(n.data for n in node.childNodes if isinstance(n, minidom.Text))
        element.extend(
            [self._element(n) for n in node.childNodes if isinstance(n, minidom.Element)]
        )
        return element


def _tokenize(text: str, sep: str = ",; ", skip_empty: bool = True) -> list[str]:
    return [word for word in re.split(f"[{re.escape(sep)}]", text) if word or not skip_empty]


def _count_nodes(root: Any) -> None:
    """Refuse YAML whose aliases multiply it beyond the limit, before they are followed."""
    waiting, count = [root], 0
    while waiting:
        if (count := count + 1) > MAX_STEPS // 2:
            raise RefusedError("the YAML's aliases repeat it beyond the limit")
        value = item if isinstance(item := waiting.pop(), tuple) else getattr(item, "value", "")
        waiting += [] if isinstance(value, str) else value
