"""The studio's simulated robot and its current activity, independent of the browser."""

import random
from collections.abc import Iterator
from typing import Any

import numpy as np

from thenar.backends import connect
from thenar.core.arrays import Array, clip
from thenar.core.errors import InvalidValueError
from thenar.envs.grasp import GraspEnv
from thenar.learning.policies import load_policy
from thenar.robots import RobotDescription
from thenar.robots.actions import drives_of
from thenar.robots.chain import task_values
from thenar.robots.description import CONTROL_DT
from thenar.signs.alphabet import AlphabetLike
from thenar.signs.spelling import signing

HAND_SPEED = 0.6
"""The speed at which the robot follows a slider, as a fraction of the servos' top speed."""
GRASP_STEPS = 600
MAX_LETTERS = 200


class Session:
    """Moves a robot towards `target`, in task values, unless it is spelling or grasping."""

    def __init__(self, description: RobotDescription, engine: str = "pybullet") -> None:
        self.description = description
        skin = bool(description.has_hand or description.dimensions.tripod)
        can_grasp = description.has_hand and description.has_platform
        self._table = GraspEnv(description, skin=True, engine=engine) if can_grasp else None
        self.robot = (
            self._table.robot if self._table else connect(description, skin=skin, engine=engine)
        )
        self._max_move = (
            HAND_SPEED * CONTROL_DT * np.array([a.speed for a in description.actuators])
        )
        self._max_move[description.platform_slice] = np.inf  # the legs are slow enough
        self._observation: Any = None
        self._job: Iterator[str] | None = None
        self.state, self.news = self.robot.read(), ""
        self.hold(description.home.copy())

    @property
    def busy(self) -> bool:
        return self._job is not None

    def hold(self, values: Array) -> None:
        """Cancel any job, and command these task values at once."""
        self._job, self.target, self._command = None, values.copy(), values.copy()

    def head_for(self, where: int | slice, values: Array | float) -> None:
        """Cancel any job, and set part of the target, which the robot approaches gradually."""
        self._job, self.target[where] = None, values

    def step(self) -> None:
        """Advance by one control step."""
        if self._job:
            try:
                self.news = next(self._job)
            except StopIteration as end:
                self._job, self.news = None, end.value
            self._command = self.robot.actions.decode(self.robot.applied)
            self.target = self._command.copy()
        else:
            self._command += clip(self.target - self._command, -self._max_move, self._max_move)
            self._send(self.robot.actions.from_task(self._command))
        self.state = self.robot.read()

    def conditions(self) -> dict[str, float]:
        """The condition numbers of the parallel mechanisms at their current pose."""
        numbers: dict[str, float] = {}
        values = task_values(self.description, self.state)
        for part, drive in drives_of(self.description):
            jacobian = np.linalg.pinv(drive.inverse_jacobian(drive.clamp(values[part])))
            names = ["wrist"] if len(jacobian) == 3 else ["platform moving", "platform turning"]
            numbers |= dict(zip(names, np.linalg.cond(np.split(jacobian, len(names))), strict=True))
        return numbers

    def spell(self, text: str, alphabet: AlphabetLike) -> None:
        if len(text) > MAX_LETTERS:
            raise InvalidValueError(f"the text is {len(text)} long, and the limit is {MAX_LETTERS}")
        letters, steps = signing(self.description, self._command, text, alphabet)

        def job() -> Any:
            for index, values, _ in steps:
                self._send(self.robot.actions.from_task(values))
                yield f"Signing {letters[index]} of {text}"
            return f"Signed {text}"

        self._job = job()

    def drop(self, name: str) -> None:
        """Reset to home, with this object on the table."""
        if not self._table:
            raise InvalidValueError("objects need a hand on the platform: mount it on stewart")
        seed = random.randrange(2**31)
        name = f"test/{seed % 200}" if name == "random" else name
        self._observation = self._table.reset(seed=seed, options={"object": name})[0]
        self.hold(self.description.home.copy())
        self.news = f"Put down {name}"

    def grasp(self) -> None:
        if not (self._table and self._observation):
            raise InvalidValueError("there is nothing to grasp. Drop an object in first.")
        table, expert = self._table, load_policy("Grasp", "expert", robot=self.description)

        def job() -> Any:
            yield "Planning a grip"
            for _ in range(GRASP_STEPS):
                self._observation, _, lifted, _, info = table.step(expert(self._observation))
                if lifted:
                    return f"Holding {info['object']} with {info['grip_force']:.0f} N"
                yield f"Grasping: {max(1000 * info['lift'], 0):.0f} mm up"
            return "It could not be lifted"

        self._job = job()

    def close(self) -> None:
        self.robot.close()

    def _send(self, action: Any) -> None:
        if self._table and self._observation:
            self._observation = self._table.step(action)[0]
        else:
            self.robot.send(action)
