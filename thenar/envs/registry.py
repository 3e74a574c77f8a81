"""Registers tasks, and looks them up by environment id."""

import importlib
import inspect
import re
import sys
from collections.abc import Sequence
from importlib.machinery import PathFinder
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import gymnasium

from thenar._registration import ENVIRONMENTS
from thenar.core.errors import InvalidValueError, ThenarError, unknown_choice
from thenar.envs.task import Task

_ENTRY_POINT = "thenar.envs.env:TaskEnv"
_IMPORTED: dict[str, str] = {}
"""For each id that was given as ``module:Id``, the module's name."""


def register(env_id: str, task: type[Task]) -> None:
    """Registers your own task with `gymnasium.make`, `make_vec`, scenes and the commands.

    Args:
        env_id: The environment's id, such as "Pinch-v0". On the command line it follows its
            module's name, as in "pinch_task:Pinch-v0".
        task: A subclass of `Task`.

    Raises:
        ThenarError: The id is malformed or built in, or the task lacks a required method.
    """
    if not (isinstance(task, type) and issubclass(task, Task)):
        raise InvalidValueError(f"task is {task!r:.60}, and needs a subclass of Task")
    if missing := sorted(task.__abstractmethods__):
        raise InvalidValueError(f"{task.__name__} needs these methods: {', '.join(missing)}")
    if not isinstance(env_id, str) or not re.fullmatch(r"([\w-]+/)?[\w.-]+", env_id):
        raise InvalidValueError(f"env_id is {env_id!r:.60}, and needs a name like 'Pinch-v0'")
    if env_id in ENVIRONMENTS:
        raise InvalidValueError(f"{env_id} is built in. Give your task another id.")
    if not isinstance(task.max_steps, int) or task.max_steps < 1:
        raise InvalidValueError(f"{task.__name__}.max_steps needs a whole number, 1 or more")
    # Name the class if possible, because a dataset stores its environment's spec as JSON.
    named = "<locals>" not in task.__qualname__ and task.__module__ in sys.modules
    keywords = {"task": f"{task.__module__}:{task.__qualname__}" if named else task}
    gymnasium.register(env_id, _ENTRY_POINT, max_episode_steps=task.max_steps, kwargs=keywords)


def short_name(env_id: str) -> str:
    return re.sub(r".*[/:]|-v\d+$", "", env_id)


def environment_id(name: str, folders: Sequence[Path] | None = None) -> str:
    """Resolves a name such as ``WristTrack`` or ``wrist-track`` to ``thenar/WristTrack-v0``.

    The module of a ``module:Id`` is imported first, from the working folder or as installed. With
    `folders`, it has to be in one of those, or else imported already.
    """
    if not isinstance(name, str):
        raise InvalidValueError(f"the environment's id is {name!r:.60}, and needs text")
    module, _, bare = name.rpartition(":")
    if module:
        _import(module, folders)
    registered = [
        key for key, spec in gymnasium.registry.items() if spec.entry_point == _ENTRY_POINT
    ]
    known = [*registered, *ENVIRONMENTS] if module else [*ENVIRONMENTS, *registered]
    version = "".join(re.findall(r"-v\d+$", bare))
    matches = [key for key in known if _plain(key) == _plain(bare) and key.endswith(version)]
    if not matches:
        hint = "" if module else " A task of your own goes after its module: pinch_task:Pinch-v0."
        listed = registered if module and registered else map(short_name, known)
        raise InvalidValueError(unknown_choice("environment", bare, listed) + hint)
    env_id = bare if bare in matches else matches[0]
    if module:
        _IMPORTED.setdefault(env_id, module)
    return env_id


def portable_id(env_id: str) -> str:
    """The name by which `environment_id` finds this environment in another process."""
    if env_id in ENVIRONMENTS:
        return env_id
    return f"{_IMPORTED.get(env_id) or task_type(env_id).__module__}:{env_id}"


def task_type(env_id: str) -> type[Task]:
    spec = gymnasium.spec(env_id)
    task = spec.kwargs.get("task") or resolve_name(str(spec.entry_point)).task_type
    return resolve_name(task) if isinstance(task, str) else task  # type: ignore[no-any-return]


def make_task(env_id: str, **options: Any) -> Task:
    return task_type(env_id)(**options)


def keywords_of(env_id: str) -> list[str]:
    """Returns the keyword arguments that the task's constructor declares by name."""
    keywords: list[str] = []
    for kind in task_type(env_id).__mro__[:-2]:
        named = inspect.signature(kind).parameters.values()
        keywords += [each.name for each in named if each.kind != each.VAR_KEYWORD]
        if env_id in ENVIRONMENTS or all(each.kind != each.VAR_KEYWORD for each in named):
            break
    return list(dict.fromkeys(keywords))


def max_steps_of(env_id: str) -> int:
    return gymnasium.spec(env_id).max_episode_steps or task_type(env_id).max_steps


def _plain(name: str) -> str:
    return re.sub("[-_]", "", short_name(name)).lower()


def _import(module: str, folders: Sequence[Path] | None) -> None:
    if not re.fullmatch(r"\w+(\.\w+)*", module) or module.endswith(".py"):
        raise InvalidValueError(
            f"{module!r} is not a module's name. For pinch_task.py, work in its folder and give "
            "pinch_task:Pinch-v0."
        )
    importlib.invalidate_caches()
    top, searched = module.partition(".")[0], [path.absolute() for path in folders or [Path()]]
    folder = next((path for path in searched if PathFinder.find_spec(top, [str(path)])), None)
    if folder is None and folders and module not in sys.modules:
        raise InvalidValueError(f"there is no {top}.py in {' or '.join(map(str, searched))}")
    if folder and str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    loaded = getattr(sys.modules.get(top), "__file__", None)
    if folder and loaded and folder.resolve() not in Path(loaded).resolve().parents:
        raise InvalidValueError(f"{folder} has a {top}, but {loaded} has that name. Rename yours.")
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name not in (top, module):
            raise
        raise ThenarError(
            f"there is no module {module!r}: no {top}.py in the working folder, and none installed"
        ) from error
