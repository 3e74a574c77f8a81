"""A pytest plugin that ends a run with the tests that did not run, and what each suite needs."""

import re
from collections import Counter, defaultdict

import pytest

ARDUINO = "apt install arduino-core-avr arduino-builder libsimavr-dev libelf-dev gcc g++"
# The extra that provides each module that a skip's reason may name.
EXTRAS = {
    "stable_baselines3|minari": "train",
    "'mujoco'": "mujoco",
    r"\bray\b": "ray",
    "viser": "studio",
    "playwright": "browser-test",
}
# What else to do about a skip, by a pattern in its reason.
REMEDIES = {
    r"chromium": "apt install chromium",
    r"Xvfb": "apt install xvfb xauth libgl1 libgl1-mesa-dri libglx-mesa0",
    r"unshare": "apt install util-linux iproute2",
    r"(?i)arduino": ARDUINO,
    r"g\+\+": "apt install g++",
    r"\bmake\b": "apt install make",
    r"public data": "no package has it: see CONTRIBUTING.md",
}
# How to run the suites that a marker expression leaves out.
SUITES = {
    "slow": (
        "make test-slow, which installs torch and every extra. It also needs:",
        ARDUINO,
        "apt install chromium iproute2 xvfb xauth libgl1 libgl1-mesa-dri libglx-mesa0",
    ),
    "exhaustive": ("make test-exhaustive, which needs the same as make test-slow",),
}


def remedies(reason):
    """The commands that install what a skip's reason asks for."""
    named = re.search(r"the ([\w-]+(?:(?:, | and )[\w-]+)*) extras?\b", reason)
    extras = re.split(", | and ", named[1]) if named else []
    extras += [extra for pattern, extra in EXTRAS.items() if re.search(pattern, reason)]
    pip = [f'.venv/bin/pip install ".[{",".join(extras)}]"'] if extras else []
    return pip + [remedy for pattern, remedy in REMEDIES.items() if re.search(pattern, reason)]


def _tests(count):
    return f"{count} test{'s' * (count != 1)}"


class NotRun:
    def __init__(self):
        self.left_out = Counter()

    def pytest_deselected(self, items):
        for item in items:
            if "slow" not in item.config.option.markexpr:
                continue  # chosen by name, and not by suite
            if item.get_closest_marker("exhaustive"):
                self.left_out["exhaustive"] += 1
            elif item.get_closest_marker("slow") and "not slow" in item.config.option.markexpr:
                self.left_out["slow"] += 1

    def pytest_collection_finish(self, session):
        # Under xdist only the workers collect, so they send the counts to the controller.
        if hasattr(session.config, "workeroutput"):
            session.config.workeroutput["left_out"] = dict(self.left_out)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node):
        self.left_out |= Counter(getattr(node, "workeroutput", {}).get("left_out", {}))

    def pytest_terminal_summary(self, terminalreporter):
        lines = [*self._skipped(terminalreporter.stats.get("skipped", [])), *self._left_out()]
        if lines:
            terminalreporter.section("not run")
            terminalreporter.line("\n".join(lines))

    def _skipped(self, reports):
        files = defaultdict(list)
        for report in reports:
            reason = report.longrepr[2].removeprefix("Skipped: ")
            files[reason].append(report.nodeid.partition("::")[0])
        for reason, paths in sorted(files.items()):
            yield f"Skipped {_tests(len(paths))}: {reason}"
            yield from (f"    in {path}" for path in sorted(set(paths)))
            yield from (f"    -> {remedy}" for remedy in remedies(reason))

    def _left_out(self):
        for suite, advice in SUITES.items():
            if self.left_out[suite]:
                yield f"Left out the {suite} suite, {_tests(self.left_out[suite])}"
                yield from (f"    -> {line}" for line in advice)
