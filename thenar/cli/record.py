from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Writes
from thenar.cli.sources import interpreter_for, readings_from
from thenar.core import file_kinds
from thenar.core.errors import InvalidValueError


def record(
    environment: options.Environment,
    out: Annotated[
        Path, typer.Option(help="A new folder for the dataset."), Writes(file_kinds.FOLDER)
    ],
    episodes: options.Episodes = 100,
    seed: options.Seed = 0,
    policy: options.Policy = "expert",
    teleop: Annotated[
        str | None,
        typer.Option(
            help="Let a person drive in place of the policy, from this source, as in `thenar "
            "teleop`."
        ),
    ] = None,
    profile: options.Profile = None,
    robot: options.TaskRobot = None,
    side: options.Side = None,
    mount: options.Mount = None,
    objects: options.Objects = None,
    backend: options.Backend = "sim",
    fidelity: options.Fidelity = "exact",
    randomize: options.Randomize = False,
    workers: options.Workers = None,
    gui: options.Gui = False,
    json: options.Json = False,
    engine: options.Engine = "pybullet",
    batch: options.Batch = 1,
    sensing: options.Sensing = "full",
) -> None:
    """Record demonstrations as a Minari dataset. Ctrl-C keeps the finished episodes.

    Example: thenar record Grasp --fidelity fast --randomize --out grasp-expert-v0
    """
    from typing import Any

    from thenar.envs.env import TaskEnv
    from thenar.envs.registry import environment_id
    from thenar.learning import datasets
    from thenar.learning.environments import make
    from thenar.learning.episodes import run_episode, run_episodes
    from thenar.learning.policies import load_policy, portable
    from thenar.learning.teleoperated import Teleoperated

    env_id, seeds = environment_id(environment), range(seed, seed + episodes)
    setting: dict[str, Any] = {"robot": robot, "side": side, "mount": mount, "sensing": sensing}
    chosen = "random" if teleop else portable(env_id, policy, sensing)  # a person takes its place
    driver = load_policy(env_id, chosen, **setting)
    datasets.require_unused(out)
    setting |= {"objects": objects, "backend": backend, "fidelity": fidelity}
    setting |= {"randomize": randomize, "engine": engine}
    successes = []
    with ExitStack() as stack, suppress(KeyboardInterrupt, EOFError):
        env = stack.enter_context(make(env_id, render_mode="human" if gui else None, **setting))
        task = env.unwrapped
        assert isinstance(task, TaskEnv)
        live = gui or task.robot.real_time
        if teleop:
            interpreter = interpreter_for(teleop, task.robot.description, profile)
            readings = readings_from(teleop, task.robot, None, None, live, stack)
            driver = Teleoperated(task.robot, interpreter, readings)
        made = (run_episode(env, driver, each, keep=True) for each in seeds)
        pooled = run_episodes(env_id, chosen, seeds, workers, keep=True, batch=batch, **setting)
        advance = stack.enter_context(options.progress("Recording", episodes))
        source = "teleoperation" if teleop else policy
        for episode in datasets.write_dataset(out, env, source, made if teleop or live else pooled):
            successes.append(bool(episode.info["is_success"]))
            advance(len(successes))
    if not successes:
        raise InvalidValueError("no episode was finished, so nothing was written")
    if json:
        options.print_json({"episodes": len(successes), "successes": sum(successes)})
    else:
        typer.echo(f"Wrote {len(successes)} episodes to {out}, of which {sum(successes)} succeeded")
