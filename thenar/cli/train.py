from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.errors import FileError, InvalidValueError, ThenarError, require_choice
from thenar.core.outputs import Output

if TYPE_CHECKING:
    from thenar.learning.training.runs import Round

LEAST_SIMULATIONS = 8
SECONDS_BETWEEN_LINES = 20


def _run_files(arguments: Arguments) -> list[Output]:
    """List a run's outputs. `train` itself resumes or refuses an existing checkpoint or policy."""
    from thenar.envs.registry import environment_id

    folder = arguments.out or options.run_folder(environment_id(arguments.environment))
    curves = (
        {} if arguments.resume else {"curve.csv": file_kinds.CURVE, "curve.png": file_kinds.PNG}
    )
    files = [Output(folder / name, kind, makes_folder=True) for name, kind in curves.items()]
    return [Output(folder, file_kinds.FOLDER), *files]


def train(
    environment: options.Environment,
    out: Annotated[
        Path | None,
        typer.Option(help="The folder for the run. By default, the task's name under runs/."),
        Writes(_run_files),
    ] = None,
    frames: Annotated[
        int | None,
        typer.Option(
            min=0,
            help="The number of 20 ms control steps to train for, over all worlds. Each "
            "environment has a default.",
        ),
    ] = None,
    demonstrations: Annotated[
        Path | None,
        typer.Option(help="Start by behaviour cloning from this dataset. --frames 0 stops there."),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Resume the run in --out, with its own settings.")
    ] = False,
    seed: Annotated[
        int, typer.Option(min=0, help="The random seed of the network and the episodes.")
    ] = 0,
    robot: options.TaskRobot = None,
    side: options.Side = None,
    mount: options.Mount = None,
    objects: options.Objects = None,
    fidelity: options.Fidelity = "fast",
    randomize: options.Randomize = True,
    simulations: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=1024,
            help="The number of worlds that are stepped together. Up to 64 by default.",
        ),
    ] = None,
    json: options.Json = False,
    engine: Annotated[
        str | None,
        typer.Option(
            help="The physics engine: mujoco, the default where it is installed, or pybullet."
        ),
    ] = None,
    sensing: options.Sensing = "full",
    teacher: Annotated[
        str | None,
        typer.Option(
            help="Start by distilling this policy, which sees the true state: expert, pretrained, "
            "a run's folder, or none. Some tasks have one by default."
        ),
    ] = None,
) -> None:
    """Train a policy with PPO. Ctrl-C stops it, and --resume carries on.

    Example: thenar train Sign --out runs/sign
    """
    import msgspec

    from thenar.core.workers import cores
    from thenar.envs.registry import environment_id, portable_id
    from thenar.envs.settings import SENSING
    from thenar.learning.environments import robot_of
    from thenar.learning.setups import REVISION, ppo_config
    from thenar.learning.training import loop, runs

    env_id, saved = environment_id(environment), None
    out = out or options.run_folder(env_id)
    if resume:
        run, saved = runs.load_checkpoint(out)
        if run.settings.environment.rpartition(":")[2] != env_id:
            raise InvalidValueError(f"{out} is a run of {run.settings.environment}, not {env_id}")
        run.settings = msgspec.structs.replace(run.settings, environment=portable_id(env_id))
        if frames is not None:
            run.settings = msgspec.structs.replace(run.settings, frames=frames)
    elif any((out / name).exists() for name in (runs.CHECKPOINT, runs.POLICY)):
        raise FileError(f"{out}: already has a run. Add --resume, or choose another folder.")
    else:
        require_choice("sensing", sensing, SENSING)
        config = ppo_config(env_id, robot_of(env_id, robot, side, mount), sensing)
        teacher = teacher or (None if demonstrations else config.teacher)
        teacher = None if teacher == "none" else teacher
        if frames == 0 and not (demonstrations or teacher):
            raise InvalidValueError(
                "with --frames 0, and no --demonstrations or --teacher, there is nothing to learn"
            )
        engine = engine or _installed_engine()
        usual = config.worlds if engine == "mujoco" else max(cores(), LEAST_SIMULATIONS)
        frames, count = config.frames if frames is None else frames, simulations or usual
        task = (
            fidelity,
            randomize,
            robot,
            side,
            mount,
            objects,
            str(demonstrations) if demonstrations else None,
        )
        how: tuple[Any, ...] = engine, sensing, teacher, REVISION
        run = runs.Run(runs.RunSettings(portable_id(env_id), frames, seed, count, *task, *how))
    printed_at = [-SECONDS_BETWEEN_LINES * 1.0]
    try:
        with options.progress("Training", run.settings.frames) as advance:

            def on_round(last: "Round") -> None:
                advance(last.frames)
                if last.seconds > printed_at[-1] + SECONDS_BETWEEN_LINES:
                    printed_at.append(last.seconds)
                    options.note(_line(last))

            def on_teaching(frames: int, success: float) -> None:
                options.note(f"Teaching, {frames:,} frames: {success:.0%} of episodes succeeded")

            loop.train(out, run, saved, on_round, on_teaching)
    except KeyboardInterrupt:
        if (out / runs.CHECKPOINT).exists():
            options.note(f"Stopped at {run.frames:,} frames. The same with --resume carries on.")
        raise
    if json:
        rounds = [msgspec.structs.asdict(each) for each in run.rounds]
        options.print_json({"policy": str(out / runs.POLICY), "rounds": rounds})
    else:
        typer.echo(f"Wrote {out / runs.POLICY} after {run.frames:,} frames. Score it with:")
        sensing_flag = f" --sensing {run.settings.sensing}" * (run.settings.sensing != "full")
        typer.echo(f"thenar evaluate {environment} --policy {out}{sensing_flag}")


def _installed_engine() -> str:
    from thenar.sim.engine import require_engine

    try:
        require_engine("mujoco")
    except ThenarError as error:
        options.note(f"Training in PyBullet, which is several times slower. {error}")
        return "pybullet"
    return "mujoco"


def _line(last: "Round") -> str:
    return (
        f"{last.seconds / 60:5.1f} min, {last.frames:>10,} frames: {last.success_rate:4.0%} of "
        f"{last.episodes} episodes succeeded, with a mean return of {last.mean_return:.1f}"
    )
