"""Checks that the public API describes each argument.

    python -m tools.lint_docstrings [PATH…]

Public means the names in a package's ``__all__``, and their classes' methods with no underscore.
The environments' keywords count too.
Docstrings are read with Griffe, as the API reference reads them. A float must name its unit, or
say that it has none, and an array must give its shape.
"""

import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import griffe
import gymnasium
from gymnasium.envs.registration import load_env_creator

from thenar.envs.settings import Settings

UNIT = re.compile(
    r"\b((milli|centi)?(metre|second)s?|radians?|degrees?|newtons?|(kilo)?grams?|hertz|volts?"
    r"|amperes?|pixels?|frames?|N·m|N/m|m/s|rad/s|1/s|kg|celsius|units? of|same units?|SI units"
    r"|unitless|dimensionless|factor|fraction|share|ratio|coefficient|weight|exponent"
    r"|probability)\b",
    re.IGNORECASE,
)
SHAPE = re.compile(r"\([^()]*,[^()]*\)|\bshape", re.IGNORECASE)
ARRAY = re.compile(r"\b(Array|ArrayLike|NDArray|ndarray)\b")
FLOAT = re.compile(r"\bfloat\b")
LISTS = (griffe.DocstringSectionParameters, griffe.DocstringSectionAttributes)


def keyword_classes() -> dict[str, str]:
    """The classes whose arguments are `gymnasium.make`'s keywords, by what they apply to."""
    specs = [spec for spec in gymnasium.registry.values() if spec.namespace == "thenar"]
    classes = {"every environment": Settings}
    classes |= {spec.id: load_env_creator(spec.entry_point).task_type for spec in specs}
    return {title: f"{each.__module__}.{each.__name__}" for title, each in classes.items()}


def public_objects(package: griffe.Module) -> Iterator[griffe.Object]:
    """Each exported function and class once, and then its public methods and properties."""
    seen = set()
    for module in (package, *package.modules.values()):
        if module.is_alias or not module.is_init_module:
            continue
        for name in module.exports or ():
            found = module.members[str(name)]
            found = found.final_target if found.is_alias else found
            members = found.all_members.items() if found.is_class else ()
            for each in (found, *(member for key, member in members if key[0] != "_")):
                each = each.final_target if each.is_alias else each
                wanted = each.is_class or each.is_function or "property" in each.labels
                if wanted and each.path not in seen:
                    seen.add(each.path)
                    yield each


def listed(docstring: griffe.Docstring | None) -> dict[str, str]:
    """What a docstring's Args and Attributes sections say, by name."""
    sections = docstring.parse("google", warnings=False) if docstring else ()
    entries = (
        entry for section in sections if isinstance(section, LISTS) for entry in section.value
    )
    described: dict[str, str] = {}
    for entry in entries:
        described.setdefault(entry.name.lstrip("*"), entry.description)  # Args come first
    return described


def problems(item: griffe.Object) -> Iterator[str]:
    """What is missing from one object's docstring."""
    if not item.docstring:
        yield "has no docstring"
        return
    if item.is_attribute:
        return
    arguments = {each.name: each for each in item.parameters if each.name not in ("self", "cls")}
    described = listed(item.docstring)
    for name in described.keys() - arguments.keys() - item.all_members.keys():
        yield f"describes `{name}`, which it does not take"
    for name, argument in arguments.items():
        field = item.all_members.get(name) if item.is_class else None
        text = described.get(name) or (field.docstring.value if field and field.docstring else "")
        annotation = re.sub(r"Callable\[.*", "", str(argument.annotation))
        if not text:
            yield f"does not describe `{name}`"
            continue
        if ARRAY.search(annotation) and not SHAPE.search(text):
            yield f"gives no shape for `{name}`"
        if (FLOAT.search(annotation) or ARRAY.search(annotation)) and not UNIT.search(text):
            yield f"gives no unit for `{name}`"


def lint(root: Path, name: str, also: Iterable[str] = ()) -> list[str]:
    """One line for each fault in the package `name`, which lies in the folder `root`.

    `also` has the dotted paths of more objects to check.
    """
    package = griffe.load(name, search_paths=[root], allow_inspection=False)
    return [
        f"{item.filepath.relative_to(root)}:{item.lineno}: {item.name} {problem}"
        for item in (*public_objects(package), *(package[path.partition(".")[2]] for path in also))
        for problem in problems(item)
    ]


if __name__ == "__main__":
    wanted = tuple(sys.argv[1:]) or ""
    everywhere = lint(Path(__file__).parents[1], "thenar", keyword_classes().values())
    faults = [line for line in everywhere if line.startswith(wanted)]
    print(*faults, f"{len(faults)} faults in the public docstrings", sep="\n")
    sys.exit(bool(faults))
