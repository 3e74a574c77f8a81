"""The schema of a scene file. The only code that a scene can name is a task module beside it."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

MAX_SECONDS = 120.0

Seconds = Annotated[float, Meta(ge=0, le=MAX_SECONDS)]
SceneTime = Annotated[float, Meta(ge=-MAX_SECONDS, le=MAX_SECONDS)]
"""Seconds from the start, or if negative from the end."""
Size = Annotated[float, Meta(gt=0, le=10_000)]
Triple = tuple[float, float, float]


def _set_fields(struct: Struct, *names: str) -> list[str]:
    return [name for name in names if getattr(struct, name) is not None]


class SceneObject(Struct, frozen=True):
    """An object in a scene. A ball, box or cylinder with no mass is fixed in place."""

    position_mm: Triple
    ball_mm: Size | None = None
    box_mm: tuple[Size, Size, Size] | None = None
    cylinder_mm: tuple[Size, Size] | None = None
    object: str | None = None
    units: str | None = None
    rpy_deg: Triple = (0.0, 0.0, 0.0)
    mass_kg: Annotated[float, Meta(ge=0, le=100)] | None = None
    friction: Annotated[float, Meta(ge=0, le=5)] = 1.0
    added: Seconds = 0.0
    removed: Seconds | None = None

    def __post_init__(self) -> None:
        if len(_set_fields(self, "ball_mm", "box_mm", "cylinder_mm", "object")) != 1:
            raise ValueError("an object needs one of ball_mm, box_mm, cylinder_mm and object")
        if self.removed is not None and self.removed < self.added + 0.02:
            raise ValueError("an object must be removed at least a frame after it is added")


class SceneDrive(Struct, frozen=True):
    """A scene's `[drive]` table, which says what moves the robot."""

    keyframes: list[dict[str, float]] | None = None
    feedback_gain: float | None = None
    spell: str | None = None
    alphabet: str | None = None
    recording: str | None = None
    fps: float | None = None
    environment: str | None = None
    policy: str | None = None
    options: dict[str, Any] | None = None
    task: str | None = None
    tracker: str | None = None
    profile: str | None = None
    seconds: Seconds | None = None

    def __post_init__(self) -> None:
        extras = {
            "keyframes": ("feedback_gain",),
            "spell": ("alphabet",),
            "recording": ("fps",),
            "environment": ("policy", "options"),
            "task": (),
            "tracker": ("profile",),
        }
        if len(_set_fields(self, *extras)) != 1:
            raise ValueError(f"a drive needs exactly one of {', '.join(extras)}")
        for kind, keys in extras.items():
            if getattr(self, kind) is None and (stray := _set_fields(self, *keys)):
                raise ValueError(f"{stray[0]} goes only with {kind}")


class Expectation(Struct, frozen=True):
    """An assertion that the chosen channels stay within bounds from `start` to `end`."""

    measure: str
    of: str | list[str] = "*"
    min: float | None = None
    max: float | None = None
    value: float | dict[str, float] | None = None
    baseline: bool = False
    tolerance: Annotated[float, Meta(ge=0)] | None = None
    start: SceneTime | None = None
    end: SceneTime | None = None
    at: SceneTime | Literal["end"] | None = None
    hint: str = ""

    def __post_init__(self) -> None:
        kinds = [bool(_set_fields(self, "min", "max")), self.value is not None, self.baseline]
        if sum(kinds) != 1:
            raise ValueError("an expectation needs one of: min or max, value, baseline = true")
        if kinds[0] == (self.tolerance is not None):
            raise ValueError("value and baseline need a tolerance, and min and max take none")
        if self.at is not None and _set_fields(self, "start", "end"):
            raise ValueError("give either at, or start and end")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min is {self.min:g}, which is above max ({self.max:g}). Swap them.")
        if self.of == [] or self.value == {}:
            raise ValueError("an empty list or table would check nothing")

    @property
    def patterns(self) -> list[str]:
        if isinstance(self.value, dict):
            return list(self.value)
        return [self.of] if isinstance(self.of, str) else self.of


class Solver(Struct, frozen=True):
    """A scene's `[physics]` table, which overrides the engine's defaults."""

    substeps: int | None = None
    iterations: int | None = None
    gravity: Triple | None = None


class Scene(Struct, frozen=True):
    drive: SceneDrive
    expect: list[Expectation] = field(default_factory=list)
    name: str | None = None
    about: str = ""
    tags: list[str] = field(default_factory=list)
    robot: str | dict[str, Any] | None = None
    side: str | None = None
    mount: str | None = None
    control: Literal["task", "motor"] = "task"
    backend: Literal["sim", "emulator"] = "sim"
    """A file cannot name real hardware. Only the person who runs it can."""
    seed: Annotated[int, Meta(ge=0)] = 0
    randomize: bool | dict[str, Any] = False
    fidelity: Literal["exact", "fast"] = "exact"
    engine: Literal["pybullet", "mujoco"] = "pybullet"
    physics: Solver | None = None
    objects: dict[str, SceneObject] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.expect:
            raise ValueError("has no [[expect]] table, so it would check nothing")
        if self.drive.environment and self.objects:
            raise ValueError("an environment sets its own objects. Use drive.options.")
        if self.drive.task and (
            self.objects
            or self.randomize
            or _set_fields(self, "robot", "side", "mount", "physics")
            or self.fidelity != "exact"
        ):
            raise ValueError("a task sets its own robot, objects and physics")
