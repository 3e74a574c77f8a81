"""Validates what a task's methods return, so that an error names the method at fault."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from thenar.core.arrays import Action, Array, Mask
from thenar.core.errors import InvalidValueError
from thenar.envs.task import Task, box

Variables = dict[str, NDArray[Any]]
Observations = Action | dict[str, Action]


class TaskError(InvalidValueError):
    """A method of a task returned something that cannot be used."""

    def __init__(self, task: Task, method: str, problem: str) -> None:
        super().__init__(f"{type(task).__name__}.{method} returned {problem}")

    def __reduce__(self) -> tuple[Any, ...]:
        return InvalidValueError, self.args  # so that it unpickles when a worker raises it


class ResultChecker:
    """Converts a task's return values to arrays with a row per world, or raises `TaskError`."""

    def __init__(self, task: Task, count: int) -> None:
        self._task, self._count = task, count
        self._bounds: dict[str, float] = {}
        """For each part of an observation, the magnitude below which clipping can be skipped."""

    def numbers(self, method: str, value: Any, *shape: int) -> Array:
        array = self._rows(method, value, shape, np.float64)
        self._require_finite(method, array)
        return array

    def flags(self, method: str, value: Any) -> Mask:
        array = self._rows(method, value, ())
        if array.dtype != bool:
            self._require_finite(method, array)
            if array.dtype.kind not in "iuf" or not np.isin(array, (0, 1)).all():
                raise TaskError(self._task, method, f"{array!r:.60}, and needs True or False")
            return array.astype(bool)
        return array

    def variables(self, method: str, returned: Any) -> Variables:
        items = self.mapping(method, returned).items()
        return {key: self._rows(method, value, None, key=key) for key, value in items}

    def finite(self, method: str, variables: Variables) -> Variables:
        for key, array in variables.items():
            self._require_finite(method, array, key)
        return variables

    def mapping(self, method: str, returned: Any) -> Mapping[str, Any]:
        if returned is not None and not isinstance(returned, dict | Mapping):
            raise TaskError(self._task, method, f"{returned!r:.60}, and needs a dictionary")
        return returned or {}

    def store(self, variables: Variables, world: int, returned: Any) -> None:
        """Writes the variables that `reset` returned into one world's rows."""
        for key, value in self.mapping("reset", returned).items():
            row = np.asarray(value) if np.iterable(value) or np.isscalar(value) else np.array(None)
            if row.dtype.kind in "biuf":
                self._require_finite("reset", row[None], key)
            else:  # text, or any object
                row = np.empty((), object)
                row[()] = value
            if key not in variables:
                variables[key] = np.zeros((self._count, *row.shape), row.dtype)
            if row.shape != variables[key].shape[1:]:
                problem = f"shape {row.shape} for {key!r}, which was {variables[key].shape[1:]}"
                raise TaskError(self._task, "reset", problem)
            if row.dtype != variables[key].dtype:
                variables[key] = variables[key].astype(np.result_type(variables[key], row))
            variables[key][world] = row[()]

    def space_of(self, observed: Any) -> spaces.Space[Any]:
        """Returns an unbounded space with the shapes that `observe` returned."""

        def unbounded(value: Any, key: str = "") -> spaces.Box:
            shape = self._rows("observe", value, None, np.float32, key).shape[1:]
            if not shape:
                problem = f"shape ({self._count},){_for(key)}, and needs (worlds, values)"
                raise TaskError(self._task, "observe", problem)
            return box(float(np.finfo(np.float32).max), *shape)

        if isinstance(observed, Mapping):
            return spaces.Dict({key: unbounded(value, key) for key, value in observed.items()})
        return unbounded(observed)

    def observations(self, observed: Any, space: spaces.Space[Any]) -> Observations:
        if not isinstance(space, spaces.Dict):
            return self._within(observed, space)
        if not isinstance(observed, dict | Mapping) or observed.keys() != space.spaces.keys():
            keys = sorted(observed) if isinstance(observed, Mapping) else "no dictionary"
            raise TaskError(self._task, "observe", f"{keys}, and needs the keys {sorted(space)}")
        return {key: self._within(observed[key], part, key) for key, part in space.spaces.items()}

    def _within(self, value: Any, space: Any, key: str = "") -> Action:
        array = self._rows("observe", value, space.shape, space.dtype, key)
        if space.dtype == np.uint8:  # a picture
            return array.copy()
        if key not in self._bounds:
            self._bounds[key] = min(-space.low.max(), space.high.min())
        if array.size and np.maximum.reduce(np.abs(array), None) <= self._bounds[key]:
            return array.copy() if array is value else array
        self._require_finite("observe", array, key)
        return np.asarray(np.minimum(np.maximum(array, space.low), space.high))

    def _rows(
        self,
        method: str,
        value: Any,
        shape: tuple[int, ...] | None,
        dtype: Any = None,
        key: str = "",
    ) -> NDArray[Any]:
        try:
            array = np.asarray(value, dtype)
        except (TypeError, ValueError):
            array = None
        if array is None or value is None:
            raise TaskError(self._task, method, f"{value!r:.60}{_for(key)}, and needs numbers")
        if array.shape[:1] != (self._count,) or (shape is not None and array.shape[1:] != shape):
            wanted = f"({self._count}, ...)" if shape is None else str((self._count, *shape))
            problem = f"shape {array.shape}{_for(key)}, and needs {wanted}: a row for each world"
            raise TaskError(self._task, method, problem)
        return array

    def _require_finite(self, method: str, array: NDArray[Any], key: str = "") -> None:
        if array.dtype.kind == "f" and np.count_nonzero(np.isfinite(array)) < array.size:
            raise TaskError(self._task, method, f"NaN or infinity{_for(key)}")


def _for(key: str) -> str:
    return f" for {key!r}" if key else ""
