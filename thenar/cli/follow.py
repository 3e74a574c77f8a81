from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from thenar.cli import options
from thenar.cli.guard import Arguments, Writes
from thenar.core import file_kinds
from thenar.core.errors import InvalidValueError
from thenar.core.outputs import Output

SHEET_PICTURES = 28
SIGNS_HELP = "Pull handshapes that are near an ASL sign towards its clearest form."


def _alphabet(arguments: Arguments) -> list[Output]:
    saved = arguments.save_sign is not None and arguments.alphabet != "mine"
    return [Output(Path(arguments.alphabet), file_kinds.UPDATED)] if saved else []


def follow(
    file: Annotated[
        Path,
        typer.Argument(
            help="The recording, with 21 landmarks in each frame: a CSV, NumPy, JSON, Parquet or "
            ".pose file, or a folder of them."
        ),
    ],
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    backend: options.Backend = "sim",
    fps: options.Fps = None,
    hand: options.Hand = None,
    units: options.HandUnits = None,
    aspect: options.Aspect = None,
    wrist: Annotated[
        bool, typer.Option(help="Turn the robot's wrist as the person's palm turns.")
    ] = True,
    signs: Annotated[bool, typer.Option(help=SIGNS_HELP)] = True,
    save_sign: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Add the recording to --alphabet, as a sign with this name."
        ),
    ] = None,
    moving: Annotated[
        bool | None,
        typer.Option(
            "--moving/--still",
            help="Whether the saved sign moves or is still. Inferred by default.",
        ),
    ] = None,
    alphabet: Annotated[
        str,
        typer.Option(help="The alphabet to save the sign in: mine, or a TOML file."),
        Writes(_alphabet),
    ] = "mine",
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite a saved sign of the same name.")
    ] = False,
    out: options.Out = None,
    gui: options.Gui = False,
    json: options.Json = False,
    engine: options.Engine = "pybullet",
) -> None:
    """Make the robot copy a recording of a human hand.

    Example: thenar follow recording.npy --out follow.gif
    """
    from thenar import teleop
    from thenar.backends import connect
    from thenar.core.tables.names import counted
    from thenar.robots.description import CONTROL_DT
    from thenar.signs.capture import AlphabetEdit, captured_sign
    from thenar.sim.film import Film, require_film
    from thenar.teleop.follow import LEAD_STEPS, control_steps, frame_times
    from thenar.teleop.readers.pacing import ASSUMED_RATE
    from thenar.teleop.shortfalls import Shortfall

    recording = teleop.read_recording(file, hand=hand, units=units, aspect=options.ratio(aspect))
    edit = None if save_sign is None else AlphabetEdit(alphabet, save_sign, replace=replace)
    if not edit and moving is not None:
        raise InvalidValueError("--moving and --still go with --save-sign")
    total = control_steps(times := frame_times(recording, fps))
    every, ticks = max(total // SHEET_PICTURES + 1, LEAD_STEPS), count(1)
    if out:
        require_film(out, total * CONTROL_DT, total // every)
    short: list[Shortfall] = []
    with connect(robot, backend, side=side, mount=mount, gui=gui, engine=engine) as follower:
        sign = (
            captured_sign(recording, follower.description, times, moving, signs) if edit else None
        )
        film = Film(follower.world, out, real_time=follower.real_time) if out else None
        for note in recording.notes:
            if not (fps and note.startswith(ASSUMED_RATE)):
                options.note(note)
        with options.progress("Following", total) as advance:

            def on_frame() -> None:
                advance(tick := next(ticks))
                if film:
                    seconds = max(tick - LEAD_STEPS, 0) * CONTROL_DT
                    film.record_step([f"{seconds:.1f} s"], still=tick % every == 0)

            actions = teleop.follow(
                follower,
                recording,
                fps=fps,
                wrist=wrist,
                signs=signs,
                on_frame=on_frame,
                on_shortfall=short.append,
            )
        estimated = follower.read().estimated
        options.finish(follower, film, out)
    if edit and sign:
        edit.save_sign(sign)
        if moving is None:
            kind = f"moves in {counted(len(sign.moves), 'stroke')}" if sign.moves else "is still"
            other = "--still" if sign.moves else "--moving"
            options.note(f"The sign {kind}. {other} overrides that.")
        options.note(f"Saved {save_sign} in {edit.path}. Spell it with --alphabet {alphabet}.")
    if short:
        options.note(options.SHORTFALL_CAUSES)
    if json:
        sent = {"action_names": follower.actions.names, "actions": actions.tolist()}
        options.print_json(sent | options.reach(short, estimated) | {"estimated": estimated})
        return
    but = ", but the hand did not reach every pose" if short and not estimated else ""
    typer.echo(f"Followed {len(actions)} frames in {total * CONTROL_DT:.1f} s{but}")
    for shortfall in short:
        typer.echo(f"At {max(shortfall.time - LEAD_STEPS * CONTROL_DT, 0):.1f} s, {shortfall}")
