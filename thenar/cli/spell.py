from typing import Annotated

import typer

from thenar.cli import options

MOVE_SECONDS = 0.5  # a typical move from one letter to the next


def spell(
    text: Annotated[
        list[str], typer.Argument(help="The text to spell, in any case, with or without accents.")
    ],
    alphabet: Annotated[
        str, typer.Option(help="The manual alphabet: asl, lis, dgs, mine, or a TOML file.")
    ] = "asl",
    robot: options.Robot = "parloma",
    side: options.Side = None,
    mount: options.Mount = None,
    backend: options.Backend = "sim",
    hold: Annotated[float, typer.Option(help="Seconds to hold each letter.")] = 0.4,
    out: options.Out = None,
    gui: options.Gui = False,
    json: options.Json = False,
    engine: options.Engine = "pybullet",
) -> None:
    """Fingerspell some text.

    Example: thenar spell ciao --alphabet lis --out ciao.gif
    """
    from thenar import signs
    from thenar.backends import connect
    from thenar.sim.film import Film, require_film

    known, words = signs.load_alphabet(alphabet), " ".join(text)
    letters = known.split(words)
    if out:
        require_film(out, len(letters) * (hold + MOVE_SECONDS), len(letters))
    with connect(robot, backend, side=side, mount=mount, gui=gui, engine=engine) as hand:
        film = Film(hand.world, out, real_time=hand.real_time) if out else None
        with options.progress("Spelling", len(letters)) as advance:

            def on_frame(index: int, held: bool) -> None:
                advance(index + held)
                if film:
                    film.record_step(letters, index, still=held and letters[index] != " ")

            signed = signs.spell(
                hand, words, known, hold=hold, on_frame=on_frame, on_shortfall=lambda _: None
            )
        state = hand.read()
        options.finish(hand, film, out)
    for letter, reason in {s.letter: s.approximate for s in signed if s.approximate}.items():
        options.note(f"{letter} is approximate. {reason}")
    if any(s.shortfalls for s in signed):
        options.note(options.SHORTFALL_CAUSES)
    if json:
        rows = [
            {"letter": s.letter, "landmarks": s.landmarks.tolist(), "approximate": s.approximate}
            | options.reach(s.shortfalls, state.estimated)
            for s in signed
        ]
        options.print_json({"letters": rows, "seconds": state.time, "estimated": state.estimated})
        return
    missed = {s.letter: s.shortfalls for s in signed if s.shortfalls}
    done = f"{''.join(letters)} in {state.time:.1f} s"
    if missed and not state.estimated:
        typer.echo(f"Tried to spell {done}, but the hand did not reach {', '.join(missed)}")
    else:
        typer.echo(f"Spelt {done}")
    for letter, shortfalls in missed.items():
        for shortfall in shortfalls:
            typer.echo(f"{letter}: {shortfall}")
