"""Selects scenes, runs them and collects their results."""

import io
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from PIL import Image

from thenar.backends import robot_type
from thenar.core.checks import file_path, flag, tuple_of
from thenar.core.documents import entry_error
from thenar.core.errors import InvalidValueError, ThenarError, unknown_choice
from thenar.core.files import PathLike
from thenar.core.outputs import require_safe
from thenar.core.workers import Workers, map_jobs
from thenar.scenes import files
from thenar.scenes.assertions import check_expectation, series_for, why_vacuous
from thenar.scenes.metrics import METRICS, Channels, StepState
from thenar.scenes.results import Check, SceneResult
from thenar.scenes.runner import SceneRunner
from thenar.scenes.schema import Scene
from thenar.sim.batch import Snapshot
from thenar.sim.engine import require_engine

STEPS_PER_SNAPSHOT = 10


def check_scenes(
    paths: Iterable[PathLike] | PathLike = (),
    *,
    tags: Iterable[str] = (),
    backend: str | None = None,
    update: bool = False,
    workers: Workers = 1,
    engine: str | None = None,
) -> list[SceneResult]:
    """Run regression scenes, and check their expectations.

    A scene that cannot be run gets an `error` in its result, and does not stop the others.

    Args:
        paths: Scene files, and folders to search for them. By default the built-in scenes are run,
            leaving out those with a tag unless `tags` names it.
        tags: Run only the scenes that have one of these tags.
        backend: The backend for every scene, in place of its own, as for `thenar.connect`.
        update: Whether to rewrite the baselines from this run.
        workers: The number of processes, None for one on each core, or "ray" for a cluster.
        engine: "pybullet" or "mujoco" for every scene, in place of its own.

    Returns:
        One result for each scene.

    Raises:
        ThenarError: If a path does not exist or has no scene, or a tag is unknown.
    """
    listed = paths if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    wanted, update = "a scene file, a folder, or a list of them", flag("update", update)
    chosen = select(
        [file_path("paths", path, wanted) for path in listed], tuple_of("tags", tags, str)
    )
    return list(run_scenes(chosen, backend, update, workers, pictures=False, engine=engine))


def select(paths: Iterable[PathLike], tags: Iterable[str]) -> list[Path]:
    """List the scene files to run, as `check_scenes` describes."""
    paths, wanted = list(paths), set(tags)
    scenes = files.find_scenes(paths or [files.BUILT_IN])
    if paths and not wanted:
        return scenes
    tagged: dict[Path, list[str]] = {}
    for path in scenes:
        with suppress(ThenarError):  # a broken scene is kept, so that running it reports why
            tagged[path] = files.read_scene(path).tags
    known = sorted({tag for tags in tagged.values() for tag in tags})
    if missing := wanted - set(known):
        raise InvalidValueError(unknown_choice("tag", min(missing), known))
    return [
        p for p in scenes if p not in tagged or wanted & {*tagged[p]} or not (wanted or tagged[p])
    ]


def run_scenes(
    paths: list[Path],
    backend: str | None,
    update: bool,
    workers: Workers,
    *,
    pictures: bool,
    engine: str | None = None,
) -> Iterator[SceneResult]:
    if engine is not None:
        require_engine(engine)
    if update:
        require_safe(files.baselines(paths), paths)
    if backend is not None and robot_type(backend).real_time:
        workers = 1  # there is one port
    job = partial(run_scene, backend=backend, update=update, picture=pictures, engine=engine)
    return map_jobs(job, paths, workers)


def run_scene(
    path: Path,
    *,
    backend: str | None = None,
    update: bool = False,
    picture: bool = False,
    engine: str | None = None,
) -> SceneResult:
    started, name = time.perf_counter(), files.stem(path)
    try:
        scene = files.read_scene(path)
        name = scene.name or name
        if update:
            require_safe(files.baselines([path]), [path])
        run = _Run(scene, path, keep_snapshots=picture)
        with closing(SceneRunner(scene, path, run.record)) as runner:
            world = runner.run(backend or scene.backend, engine or scene.engine)
            checks = run.checks(update)
            png = io.BytesIO()
            if picture and (failed := [check for check in checks if not check.passed]):
                world.restore(run.snapshots[failed[0].frame // STEPS_PER_SNAPSHOT])
                Image.fromarray(world.render()).save(png, "PNG")
    except ThenarError as error:
        message = str(error) if str(error).startswith(str(path)) else f"{path}: {error}"
        return SceneResult(name, path, error=message)
    except Exception as error:  # a regression may crash a scene, and the rest must still run
        return SceneResult(name, path, error=f"{path}: crashed with {error!r}")
    updated = update and any(expectation.baseline for expectation in scene.expect)
    seconds = time.perf_counter() - started
    return SceneResult(
        name, path, checks, "", scene.about, seconds, run.estimated, updated, png.getvalue()
    )


class _Run:
    """Collects the samples of one run of a scene, and checks them."""

    def __init__(self, scene: Scene, path: Path, *, keep_snapshots: bool) -> None:
        self._scene, self._path, self._keep_snapshots = scene, path, keep_snapshots
        self._samples: dict[str, list[Channels]] = {e.measure: [] for e in scene.expect}
        self.snapshots: list[Snapshot] = []
        self.estimated = False

    def record(self, step: StepState) -> None:
        for measure, samples in self._samples.items():
            samples.append(METRICS[measure].sample(step))
        self.estimated = step.state.estimated
        if self._keep_snapshots and step.world.frames % STEPS_PER_SNAPSHOT == 1:
            self.snapshots.append(step.world.snapshot())

    def checks(self, update: bool) -> tuple[Check, ...]:
        measured = [(e, series_for(e, self._samples[e.measure])) for e in self._scene.expect]
        baseline: dict[str, files.Series] = {}
        for index, (expectation, series) in enumerate(measured):
            if cause := why_vacuous(expectation, series):
                raise entry_error(self._path, ("expect", index), cause)
            if expectation.baseline:
                baseline.setdefault(expectation.measure, {}).update(series)
        if baseline and update:
            files.write_baseline(self._path, baseline)
        if baseline:
            baseline = files.read_baseline(self._path)
        checks: dict[str, Check] = {}
        for expectation, series in measured:
            label = expectation.measure
            if expectation.of != "*":
                label += f"[{','.join(expectation.patterns)}]"
            label += f" #{len(checks) + 1}" * (label in checks)
            checks[label] = check_expectation(
                expectation, label, series, baseline.get(expectation.measure, {})
            )
        return tuple(checks.values())
