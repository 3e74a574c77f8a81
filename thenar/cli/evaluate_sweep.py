"""``thenar evaluate --sweep``."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any

import typer

from thenar.cli import options
from thenar.envs.registry import short_name
from thenar.learning import robustness
from thenar.learning.environments import robot_of
from thenar.learning.policies import PolicyLike
from thenar.learning.robustness import Level
from thenar.learning.scores import Score


def run_sweep(
    env_id: str,
    policy: PolicyLike,
    quantities: Sequence[str],
    seeds: Sequence[int],
    workers: str | None,
    setting: dict[str, Any],
    plot: Path | None,
    json: bool,
) -> None:
    robot = robot_of(env_id, setting["robot"], setting["side"], setting["mount"])
    levels, results = robustness.levels_for(robot, quantities), []
    with options.progress(f"Sweeping {len(levels)} levels", len(levels) + 1) as advance:
        for score in robustness.score_levels(
            env_id, policy, robot, levels, seeds, workers, setting
        ):
            results.append(score)
            advance(len(results))
    baseline, scores = results[0], dict(zip(levels, results[1:], strict=True))
    failures = robustness.first_failures(baseline, scores)
    others = "randomised" if setting["randomize"] else "nominal"
    title = (
        f"{short_name(env_id)} in {setting['engine']} at {setting['fidelity']}, "
        f"{len(seeds)} episodes a level, otherwise {others}"
    )
    if plot:
        robustness.plot_scores(plot, title, baseline, scores)
        options.note(f"Wrote {plot}")
    if json:
        rows = {
            level: asdict(level) | {"unit": level.unit} | _rate(scores[level]) for level in levels
        }
        result = {"episodes": len(seeds), "baseline": _rate(baseline), "sweep": list(rows.values())}
        options.print_json(result | {"first_failures": [rows[level] for level in failures]})
    else:
        typer.echo(f"{title}. The baseline is {baseline.rate:.0%}.\n")
        typer.echo("\n".join([*_table(baseline, scores), "", _verdict(baseline, failures)]))


def _rate(score: Score) -> dict[str, Any]:
    return {"success_rate": score.rate, "ci95": score.ci95}


def _table(baseline: Score, scores: dict[Level, Score]) -> list[str]:
    further = (f"{multiple} times as far " for multiple in robustness.MULTIPLES[1:])
    rows = [["", "", "End of training ", *further]]
    for (name, _), group in groupby(scores, lambda level: (level.quantity, level.direction)):
        row_levels = list(group)
        marks = [" *"[scores[level].is_below(baseline)] for level in row_levels]
        cells = [
            f"{k}: {scores[k].rate:4.0%}{mark}" for k, mark in zip(row_levels, marks, strict=True)
        ]
        rows.append([name, row_levels[0].unit, *cells])
    return [
        (f"{name:<16}{unit:<10}" + "".join(f"{cell:>17}" for cell in cells)).rstrip()
        for name, unit, *cells in rows
    ]


def _verdict(baseline: Score, failures: list[Level]) -> str:
    if failures:
        listed = ", ".join(f"{level.quantity} {level}" for level in failures)
        return f"* Its 95% interval is below the baseline's. The first to fail: {listed}."
    if not Score(0, baseline.episodes).is_below(baseline):
        return "The baseline has too few successes for any fall to be clear. Try more --episodes."
    return "No level is clearly below the baseline. More --episodes would show smaller falls."
