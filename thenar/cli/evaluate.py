from typing import Annotated

import typer

from thenar.cli import options

POLICY_HELP = (
    "expert, pretrained (the default), random, or a file or folder from `thenar train`. For your "
    "own task the default is its run in runs/, or else its expert."
)


def evaluate(
    environment: options.Environment,
    policy: Annotated[str | None, typer.Option(help=POLICY_HELP)] = None,
    episodes: options.Episodes = 50,
    seed: options.Seed = 0,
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
    sweep: Annotated[
        bool,
        typer.Option(
            "--sweep",
            help="Test robustness: vary each randomised quantity in turn, past its training range.",
        ),
    ] = False,
    quantity: Annotated[
        list[str] | None,
        typer.Option(help="Sweep only this quantity, such as latency. It can be repeated."),
    ] = None,
    plot: options.Plot = None,
) -> None:
    """Measure a policy's success rate, with its 95% confidence interval.

    Grasp is scored on its test objects by default.

    Example: thenar evaluate Grasp --policy pretrained --episodes 200
    """
    from typing import Any

    from thenar.envs.registry import environment_id
    from thenar.learning.episodes import run_episodes
    from thenar.learning.policies import portable
    from thenar.learning.scores import Score

    if sweep:
        options.refuse_unused("a sweep runs too many episodes to watch", gui=gui)
    else:
        options.refuse_unused(
            "without --sweep there is only one rate", quantity=quantity, plot=plot
        )
    env_id = environment_id(environment)
    objects = objects or ("test" if env_id == "thenar/Grasp-v0" else None)
    setting: dict[str, Any] = {"robot": robot, "side": side, "mount": mount, "objects": objects}
    setting |= {
        "backend": backend,
        "fidelity": fidelity,
        "randomize": randomize,
        "sensing": sensing,
    }
    setting |= {"render_mode": "human" if gui else None, "engine": engine, "batch": batch}
    policy = policy or _default_policy(env_id)
    chosen, seeds, results = portable(env_id, policy, sensing), range(seed, seed + episodes), []
    if sweep:
        from thenar.cli.evaluate_sweep import run_sweep

        run_sweep(env_id, chosen, quantity or (), seeds, workers, setting, plot, json)
        return
    with options.progress("Evaluating", episodes) as advance:
        for episode in run_episodes(env_id, chosen, seeds, workers, **setting):
            results.append(episode.info)
            advance(len(results))
    score = Score.of(results)
    low, high = score.ci95
    mean_return = sum(result["return"] for result in results) / episodes
    if results[0]["estimated"]:
        options.note("Servos report nothing back, so the robot's state is a simulated twin's.")
    if json:
        summary = {"success_rate": score.rate, "ci95": [low, high]}
        options.print_json(summary | {"mean_return": mean_return, "episodes": results})
    else:
        typer.echo(
            f"{score.successes} of {episodes} succeeded: {score.rate:.1%}, with a 95% interval "
            f"of {low:.1%} to {high:.1%}. The mean return is {mean_return:.1f}."
        )


def _default_policy(env_id: str) -> str:
    from thenar._registration import ENVIRONMENTS
    from thenar.learning.policies import has_expert

    if env_id in ENVIRONMENTS:
        return "pretrained"
    if (run := options.run_folder(env_id)).is_dir():
        options.note(f"Scoring the policy in {run}. --policy names another.")
        return str(run)
    if has_expert(env_id):
        options.note("Scoring the task's expert. --policy names another.")
        return "expert"
    return "pretrained"  # loading it fails, with an error that says how to train one
