import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.not_run import NotRun, remedies

ROOT = Path(__file__).parents[1]
CONFTEST = """
from tests.not_run import NotRun

def pytest_configure(config): config.pluginmanager.register(NotRun())
"""
SUITE = """
import pytest

def test_quick(): pass
def test_window(): pytest.skip("needs Xvfb")
def test_odd(): pytest.skip("needs a full moon")

@pytest.mark.parametrize("n", range(2))
@pytest.mark.skipif(True, reason="needs the video extra")
def test_film(n): pass

@pytest.mark.slow
@pytest.mark.parametrize("n", range(3))
def test_slow(n): pass

@pytest.mark.slow
@pytest.mark.exhaustive
def test_long(): pass
"""


@pytest.fixture
def summary(write, tmp_path):
    """Runs a small suite with only this plugin and xdist, and returns its closing section."""
    write("test_some.py", SUITE)
    write("test_data.py", "import pytest\npytest.importorskip('minari_that_is_missing')")
    write("conftest.py", CONFTEST)
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(ROOT)}

    def run(*arguments):
        command = [sys.executable, "-m", "pytest", "-p", "xdist.plugin", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stdout
        return done.stdout.decode().partition("= not run =")[2].splitlines()[1:-1]

    return run


@pytest.mark.parametrize("workers", ["0", "2"])
def test_a_quick_run_ends_with_what_it_did_not_run_and_what_to_install(summary, workers):
    lines = summary("-m", "not slow", "-n", workers)

    def after(start):
        index = next(i for i, line in enumerate(lines) if line.startswith(start))
        return [line.strip() for line in lines[index + 1 : index + 3]]

    film = ["in test_some.py", '-> .venv/bin/pip install ".[video]"']
    assert after("Skipped 2 tests: needs the video extra") == film
    assert "apt install xvfb" in after("Skipped 1 test: needs Xvfb")[1]
    assert not after("Skipped 1 test: needs a full moon")[1].startswith("->")
    data = ["in test_data.py", '-> .venv/bin/pip install ".[train]"']
    assert after("Skipped 1 test: could not import 'minari") == data
    command, packages = after("Left out the slow suite, 3 tests")
    assert "make test-slow" in command and "libsimavr-dev" in packages
    assert "make test-exhaustive" in after("Left out the exhaustive suite, 1 test")[0]


@pytest.mark.parametrize(
    ("reason", "extras", "package"),
    [
        ("needs the train and studio extras", "train,studio", None),
        ("needs the ros-test extra", "ros-test", None),
        ("needs ray, unshare and ip", "ray", "iproute2"),
        ("needs viser, playwright and chromium", "studio,browser-test", "chromium"),
    ],
)
def test_a_reason_that_names_several_things_gets_them_all(reason, extras, package):
    pip, *apt = remedies(reason)
    assert pip == f'.venv/bin/pip install ".[{extras}]"'
    assert [line.split()[-1] for line in apt] == ([package] if package else [])


def test_this_suite_uses_the_plugin(pytestconfig):
    assert any(isinstance(each, NotRun) for each in pytestconfig.pluginmanager.get_plugins())


def test_tests_that_were_chosen_by_name_get_no_summary(summary):
    assert summary("test_some.py", "-k", "test_quick") == []
