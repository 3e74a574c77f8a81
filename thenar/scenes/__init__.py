"""Regression scenes: short TOML files that drive a robot and assert what is measured."""

from thenar.scenes.results import SceneResult
from thenar.scenes.suite import check_scenes

__all__ = ["SceneResult", "check_scenes"]
