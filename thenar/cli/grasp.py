from pathlib import Path
from typing import Annotated, Any

import typer

from thenar.cli import options

ENVIRONMENT = "thenar/Grasp-v0"
STEPS_PER_STILL = 40


def grasp(
    source: Annotated[
        str,
        typer.Argument(
            metavar="OBJECT",
            help="The object: an OBJ, STL, PLY or GLB file; cylinder, cuboid, marker or sphere; "
            "or the set paper, train, test or hard.",
        ),
    ],
    episodes: options.Episodes = 6,
    seed: options.Seed = 0,
    units: options.Units = None,
    mass: Annotated[
        float | None, typer.Option(help="The object's mass in kg. By default, that of solid wood.")
    ] = None,
    robot: options.Robot = "parloma",
    side: options.Side = None,
    backend: options.Backend = "sim",
    fidelity: options.Fidelity = "exact",
    randomize: options.Randomize = False,
    workers: options.Workers = None,
    out: options.Out = None,
    gui: options.Gui = False,
    json: options.Json = False,
    engine: options.Engine = "pybullet",
    sensing: options.Sensing = "full",
) -> None:
    """Measure how often the hand picks an object up.

    Example: thenar grasp mug.obj --mass 0.12 --out mug.gif
    """
    from thenar.core.errors import require_choice
    from thenar.envs.grasp import SETS
    from thenar.learning.episodes import run_episodes
    from thenar.objects import load_object
    from thenar.objects.sizes import UNITS

    if units is not None:
        require_choice("units", units, UNITS)
    setting: dict[str, Any] = {"objects": source, "units": units, "mass": mass}
    setting |= {"robot": robot, "side": side, "backend": backend, "randomize": randomize}
    setting |= {"engine": engine, "fidelity": fidelity, "render_mode": "human" if gui else None}
    setting["sensing"] = sensing
    if source not in SETS:
        setting["objects"] = item = load_object(source, units=units, mass=mass)
        size = " × ".join(f"{1000 * length:.0f}" for length in item.extents or item.size)
        grams = f"{1000 * item.mass:.{0 if item.mass >= 0.002 else 1}f}"
        options.note(" ".join([f"{item.name}: {size} mm, {grams} g.", *item.notes]))
    seeds = range(seed, seed + episodes)
    results: list[dict[str, Any]] = []
    with options.progress("Grasping", episodes) as advance:
        if out:
            results.append(_filmed(seed, out, setting))
        for episode in run_episodes(
            ENVIRONMENT, "expert", seeds[len(results) :], workers, **setting
        ):
            results.append(episode.info)
            advance(len(results))
    lifted = sum(result["is_success"] for result in results)
    if json:
        options.print_json({"success_rate": lifted / episodes, "episodes": results})
        return
    for result in results:
        outcome = "not held" if result["grip"] else "no grip fits it"
        if result["is_success"]:
            outcome = f"held by a {result['grip']} grip, {result['contacts']} contacts, "
            outcome += f"Ferrari–Canny {result['ferrari_canny']:.3f}"
        if result["attempts"] > 1:
            outcome += f", after {result['attempts']} attempts"
        typer.echo(f"seed {result['seed']}: {result['object']} {outcome}")
    typer.echo(f"Lifted {lifted} of {episodes}: {lifted / episodes:.0%}")


def _filmed(seed: int, out: Path, setting: dict[str, Any]) -> dict[str, Any]:
    from thenar.envs.grasp import GraspEnv
    from thenar.learning.episodes import make_with_policy, run_episode
    from thenar.sim.film import Film

    env, policy = make_with_policy(ENVIRONMENT, **setting)
    with env:
        assert isinstance(env.unwrapped, GraspEnv)
        film = Film(world := env.unwrapped.world, out)

        def on_step(info: dict[str, Any]) -> None:
            lift = f"{max(1000 * info['lift'], 0):.0f} mm"
            film.record_step([lift], still=world.frames % STEPS_PER_STILL == 0)

        episode = run_episode(env, policy, seed, on_step)
    film.save()
    options.note(f"Wrote {out}")
    return episode.info
