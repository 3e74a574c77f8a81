"""Registers the environments without importing Gymnasium.

Importing Gymnasium is too slow for ``thenar --help``. If it is not loaded yet, an import hook
registers the environments as soon as it is.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

ENVIRONMENTS = {
    "thenar/Sign-v0": ("thenar.envs.sign:SignEnv", 100),
    "thenar/WristTrack-v0": ("thenar.envs.wrist_track:WristTrackEnv", 200),
    "thenar/Grasp-v0": ("thenar.envs.grasp:GraspEnv", 600),
    "thenar/Balance-v0": ("thenar.envs.balance:BalanceEnv", 300),
    "thenar/Roll-v0": ("thenar.envs.roll:RollEnv", 150),
    "thenar/Reorient-v0": ("thenar.envs.reorient:ReorientEnv", 500),
    "thenar/Spell-v0": ("thenar.envs.spell:SpellEnv", 400),
}
"""Entry point and time limit, in control steps, of each built-in environment."""


def register_environments() -> None:
    if "gymnasium" in sys.modules:
        _register(sys.modules["gymnasium"])
    else:
        sys.meta_path.insert(0, _RegistrationHook())


def _register(gymnasium: ModuleType) -> None:
    for name, (entry_point, steps) in ENVIRONMENTS.items():
        if name not in gymnasium.registry:
            gymnasium.register(name, entry_point, max_episode_steps=steps)


class _RegistrationHook:
    """Import hook that registers the environments right after Gymnasium has loaded."""

    _searching = False

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "gymnasium" or self._searching:
            return None
        self._searching = True
        try:
            spec = find_spec(name)
        finally:
            self._searching = False
        if spec and spec.loader:
            load = spec.loader.exec_module

            def load_and_register(module: ModuleType) -> None:
                load(module)
                _register(module)

            spec.loader.exec_module = load_and_register  # type: ignore[method-assign]
        return spec
