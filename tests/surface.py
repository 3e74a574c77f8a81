"""All that a program may rely on, a line each: ``python -m tests.surface > tests/surface.txt``."""

import importlib
import inspect
import pkgutil

import gymnasium
import typer
from gymnasium.envs.registration import load_env_creator

import thenar
from thenar.cli import app
from thenar.envs.settings import Settings


def commands(group=None, path=()):
    """Each command by its words."""
    group, found = group or typer.main.get_command(app), {}
    for name, command in group.commands.items():
        nested = hasattr(command, "commands")
        found |= commands(command, (name,)) if nested else {(*path, name): command}
    return found


def public_names():
    inner = [info.name for info in pkgutil.iter_modules(thenar.__path__, "thenar.") if info.ispkg]
    for package in map(importlib.import_module, ["thenar", *inner]):
        for name in package.__all__:
            yield f"{package.__name__}.{name}", getattr(package, name)


def arguments(function):
    try:
        given = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""
    bare = [each.replace(annotation=each.empty, default=each.empty) for each in given]
    return str(inspect.Signature(bare))


def surface():
    for name, value in public_names():
        yield name + arguments(value)
    yield f"every environment{arguments(Settings)}"
    for env_id, spec in gymnasium.registry.items():
        if spec.namespace == "thenar":
            yield env_id + arguments(load_env_creator(spec.entry_point))
    for words, command in commands().items():
        flags = [flag for each in command.params for flag in each.opts + each.secondary_opts]
        yield " ".join(["thenar", *words, ":", *flags])


if __name__ == "__main__":
    print(*surface(), sep="\n")
