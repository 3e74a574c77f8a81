from typing import Annotated

import typer

from thenar.cli import options

STEPS_PER_STILL = 50


def task(
    name: Annotated[str, typer.Argument(help="scissors or chopsticks.")],
    seed: Annotated[int, typer.Option(min=0, help="Seeds the handover's error and the loads.")] = 0,
    diagram: Annotated[
        bool, typer.Option("--diagram", help="Print the state machine as Mermaid; run nothing.")
    ] = False,
    out: options.Out = None,
    gui: options.Gui = False,
    json: options.Json = False,
    engine: options.Engine = "pybullet",
) -> None:
    """Have the dexterous hand use a tool by touch. Exits 1 if it fails.

    Example: thenar task scissors --out scissors.gif
    """
    from dataclasses import asdict

    from thenar.core.errors import require_choice
    from thenar.robots import heat_map
    from thenar.sim.film import Film
    from thenar.tasks.runner import TASKS, perform, task_robot

    require_choice("task", name, TASKS)
    if diagram:
        options.refuse_unused("--diagram prints text and runs nothing", out=out, gui=gui, json=json)
        typer.echo(TASKS[name].machine.mermaid(), nl=False)
        return
    with task_robot(gui=gui, engine=engine) as robot:
        film = Film(robot.world, out) if out else None
        if film:
            film.inset = lambda: heat_map(robot.description, robot.read().touch, height=120)

        def on_frame(state: str) -> None:
            if film:
                film.record_step([state], still=robot.world.frames % STEPS_PER_STILL == 0)

        result = perform(name, seed, robot, on_frame)
        options.finish(robot, film, out)
    if json:
        summary = {"success": result.success, "states": result.trace.states}
        trace = [asdict(transition) for transition in result.trace.transitions]
        options.print_json(summary | {"cycles": result.cycles, **result.figures, "trace": trace})
    else:
        figures = "".join(f", {key} {value:.1f}" for key, value in result.figures.items())
        outcome = "Succeeded" if result.success else "Failed"
        typer.echo(f"{result.trace}\n{outcome}: {result.cycles} cycles{figures}")
    raise typer.Exit(0 if result.success else 1)
