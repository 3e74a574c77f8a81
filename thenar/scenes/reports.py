"""Writes results as JUnit XML or as a self-contained HTML page. Both are built as element trees."""

import base64
import io
import re
import xml.etree.ElementTree as ET
from collections.abc import Sequence

import numpy as np

from thenar.core.files import PathLike, write_text
from thenar.robots.description import CONTROL_DT
from thenar.scenes.results import Check, SceneResult

_UNWRITABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem; border-top: 1px solid #ddd }
td:last-child { white-space: pre-line; font-size: .85em }
.passed { color: #1a7f37 } .failed, .error { color: #c62828; font-weight: 600 }
img { max-width: 100%; max-height: 20rem; vertical-align: top }
"""


def verdict(result: SceneResult) -> str:
    return "error" if result.error else "passed" if result.passed else "failed"


def summary(results: Sequence[SceneResult]) -> str:
    text = f"{sum(result.passed for result in results)} of {len(results)} scenes passed"
    if any(result.estimated for result in results):
        text += ". The figures are a simulated twin's estimates, and were not measured on the robot"
    return text


def write_junit(results: Sequence[SceneResult], path: PathLike) -> None:
    verdicts = [verdict(result) for result in results]
    totals = {
        "tests": str(len(results)),
        "failures": str(verdicts.count("failed")),
        "errors": str(verdicts.count("error")),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
    root = ET.Element("testsuites", totals)
    suite = ET.SubElement(root, "testsuite", totals, name="thenar")
    for result in results:
        case = _add(suite, "testcase", name=result.name, classname="thenar", file=str(result.path))
        case.set("time", f"{result.seconds:.3f}")
        if not result.passed:
            kind = "error" if result.error else "failure"
            _add(case, kind, "\n".join(result.problems), message=result.problems[0])
        _add(case, "system-out", _figures(result))
    ET.indent(root)
    write_text(
        path, '<?xml version="1.0" encoding="UTF-8"?>\n' + ET.tostring(root, "unicode") + "\n"
    )


def write_html(results: Sequence[SceneResult], path: PathLike) -> None:
    root = ET.Element("html", lang="en")
    head, body = _add(root, "head"), _add(root, "body")
    _add(head, "meta", charset="utf-8")
    _add(head, "meta", name="viewport", content="width=device-width")
    _add(head, "title", "Thenar scenes")
    _add(head, "style", _STYLE)
    _add(body, "h1", summary(results))
    for result in results:
        if not result.passed:
            _add_failure(_add(body, "section"), result)
    _add(body, "h2", "All scenes")
    table = _add(body, "table")
    header = _add(table, "tr")
    for title in ("Scene", "Result", "Worst figures"):
        _add(header, "th", title)
    for result in results:
        row = _add(table, "tr")
        _add(row, "td", result.name)
        _add(row, "td", verdict(result)).set("class", verdict(result))
        _add(row, "td", _figures(result))
    write_text(path, "<!doctype html>\n" + ET.tostring(root, "unicode", method="html") + "\n")


def _add_failure(section: ET.Element, result: SceneResult) -> None:
    _add(section, "h2", result.name).set("class", verdict(result))
    _add(section, "p", result.error or f"{result.about} ({result.path})".strip())
    if result.picture:
        _add_image(section, result.picture, "The scene near its first failure")
    for check in result.checks:
        if not check.passed:
            _add(section, "p", check.message)
            _add_image(section, _plot(check), f"Expected and actual {check.label}")


def _add_image(parent: ET.Element, png: bytes, description: str) -> None:
    _add(
        parent,
        "img",
        alt=description,
        src=f"data:image/png;base64,{base64.b64encode(png).decode()}",
    )


def _add(parent: ET.Element, tag: str, text: str = "", /, **attributes: str) -> ET.Element:
    clean = {key: _UNWRITABLE.sub("\ufffd", value) for key, value in attributes.items()}
    element = ET.SubElement(parent, tag, clean)
    element.text = _UNWRITABLE.sub("\ufffd", text)
    return element


def _figures(result: SceneResult) -> str:
    kind = " (estimated)" if result.estimated else ""
    return "\n".join(f"{label} = {figure:.4g}{kind}" for label, figure in result.metrics.items())


def _plot(check: Check) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3), layout="constrained")
    axes, times = figure.subplots(), CONTROL_DT * np.arange(1, len(check.actual) + 1)
    axes.plot(times, check.actual, color="#222222", label="actual")
    axes.plot(times[check.frame], check.actual[check.frame], "o", color="#c62828", label="worst")
    for bound in (check.low, check.high):
        axes.plot(times, np.where(np.isfinite(bound), bound, np.nan), "_", color="#1a7f37")
    bottom, top = axes.set_ylim(axes.get_ylim())
    low, high = check.low.clip(bottom, top), check.high.clip(bottom, top)
    axes.fill_between(times, low, high, color="#1a7f37", alpha=0.2, label="expected")
    axes.set_title(f"{check.label.split('[')[0]} of {check.channel}", parse_math=False)
    axes.set_xlabel("seconds")
    axes.legend()
    figure.savefig(png := io.BytesIO(), format="png", dpi=110)
    return png.getvalue()
