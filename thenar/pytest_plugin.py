"""A pytest plugin that collects each ``*.scene.toml`` as a test. Installing Thenar enables it."""

from collections.abc import Iterator
from pathlib import Path

import pytest

__all__: list[str] = []


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("thenar")
    group.addoption("--thenar-update", action="store_true", help="rewrite scenes' baselines")
    group.addoption("--thenar-backend", help="run every scene on this backend")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.name.lower().endswith(".scene.toml"):
        return SceneFile.from_parent(parent, path=file_path)
    return None


class SceneFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield SceneItem.from_parent(self, name=self.path.name[: -len(".scene.toml")])


class SceneItem(pytest.Item):
    def runtest(self) -> None:
        from thenar.scenes.suite import run_scene

        option = self.config.option
        result = run_scene(self.path, backend=option.thenar_backend, update=option.thenar_update)
        self.user_properties.extend(result.metrics.items())
        if not result.passed:
            pytest.fail("\n".join(result.problems), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"scene {self.name}"
