"""Tasks, and the Gymnasium environments that run them one at a time or in a batch."""

from thenar.envs.registry import register
from thenar.envs.state import TaskState
from thenar.envs.task import Task

__all__ = ["Task", "TaskState", "register"]
