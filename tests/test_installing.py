"""Where `make` gets PyBullet from, and whether the files that state our bounds agree."""

import re
import shutil
import subprocess
import sys
import tomllib
import venv
from dataclasses import replace
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tools.lower_bounds import lower_bounds
from tools.make_venv import Host, Plan, is_allowed, plan_for, prepare, this_host

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
WITH_WHEEL = Host((3, 11), "Linux", "x86_64", True, pybullet=None, compiler=True, headers=True)
NO_WHEEL = replace(WITH_WHEEL, python=(3, 13))
MAC = replace(WITH_WHEEL, system="Darwin", machine="arm64", glibc=False)


def test_where_there_is_a_wheel_nothing_is_said_or_inherited():
    bare = replace(WITH_WHEEL, compiler=False, headers=False, pybullet="3.2.5")
    assert plan_for(WITH_WHEEL) == plan_for(bare) == Plan(proceed=True)


@pytest.mark.parametrize(
    "change", [{"python": (3, 12)}, {"machine": "aarch64"}, {"glibc": False}], ids=str
)
def test_without_a_wheel_it_says_what_compiling_takes_and_goes_on(change):
    plan = plan_for(replace(WITH_WHEEL, **change))
    assert plan.proceed and not plan.inherit
    for words in ("no wheel", "C++ compiler", "Xcode", "--file environment.yml", "Compiling now"):
        assert words in plan.message


@pytest.mark.parametrize(
    ("host", "cause"),
    [
        (MAC, "as this is macOS"),
        (replace(NO_WHEEL, compiler=False), "as no C++ compiler"),
        (replace(NO_WHEEL, headers=False), "as Python's headers"),
        (replace(MAC, pybullet="3.2.6"), "as this is macOS"),
    ],
)
def test_it_stops_where_compiling_would_fail_unless_it_is_told_to_try(host, cause):
    plan = plan_for(host)
    assert not plan.proceed
    assert all(words in plan.message for words in (cause, "environment.yml", "COMPILE=yes"))
    assert plan_for(host, compile_anyway=True).proceed


@pytest.mark.parametrize("host", [MAC, NO_WHEEL])
def test_conda_forges_pybullet_is_inherited_and_needs_no_compiler(host):
    plan = plan_for(replace(host, pybullet="3.2.5", compiler=False))
    assert plan.proceed and plan.inherit and "no wheel" not in plan.message


@pytest.mark.parametrize("version", ["3.1.7", "3.2.4", "3.2.5", "3.2.6", "3.2.7", "3.2.10", "4.0"])
def test_it_inherits_only_a_pybullet_that_pip_will_accept(version):
    (bound,) = (Requirement(line) for line in PROJECT["dependencies"] if "pybullet" in line)
    assert is_allowed(version) == bound.specifier.contains(version)


def test_the_compiler_is_looked_for_where_the_build_would_look(monkeypatch):
    monkeypatch.setenv("CXX", f"{sys.executable} -pthread")
    assert this_host().compiler
    monkeypatch.setenv("CXX", "no-such-compiler")
    assert not this_host().compiler


def test_a_refusal_creates_nothing(tmp_path, capsys):
    assert not prepare(tmp_path / "env", MAC)
    assert not list(tmp_path.iterdir()) and "no wheel" in capsys.readouterr().err


def test_an_environment_that_has_pybullet_is_used_without_a_word(tmp_path, capsys):
    venv.create(tmp_path, symlinks=True)
    record = next(tmp_path.glob("lib/*/site-packages")) / "pybullet-3.2.7.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: pybullet\nVersion: 3.2.7\n")
    assert prepare(tmp_path, MAC) and not capsys.readouterr().err


def test_what_another_python_left_behind_is_neither_used_nor_deleted(write, tmp_path, capsys):
    kept = write("pyvenv.cfg", "home = /gone")
    assert not prepare(tmp_path, WITH_WHEEL)
    assert kept.read_text() == "home = /gone" and "another Python" in capsys.readouterr().err


@pytest.mark.parametrize("target", ["demo", "test"])
def test_make_stops_before_pip_if_the_check_does(target, write, tmp_path):
    if not shutil.which("make"):
        pytest.skip("needs make")
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "tools").mkdir()
    write("tools/make_venv.py", "import sys; sys.exit(f'refused {sys.argv[1:]}')")
    command = ["make", target, f"PYTHON={sys.executable}", "COMPILE=yes"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode and "refused ['.venv', '--compile']" in done.stderr
    assert "pip install" not in done.stdout


def test_lower_bounds_are_read_from_each_form_of_requirement():
    lines = ["a>=1.2", "b-c[d]>=0.5.3,<2", "e~=2.2.0", "f!=3.1,>=3", "g", "thenar[h]", "i<4"]
    assert lower_bounds(lines) == {"a": "1.2", "b-c": "0.5.3", "e": "2.2.0", "f": "3"}


def test_everything_that_a_user_installs_has_a_lower_bound():
    extras = PROJECT["optional-dependencies"]
    lines = [line for name in extras if not re.search("dev|-test", name) for line in extras[name]]
    lines = [line for line in lines + PROJECT["dependencies"] if not line.startswith("thenar[")]
    assert set(lower_bounds(lines)) == {Requirement(line).name for line in lines}


def test_the_conda_environment_has_the_same_bounds_as_the_package():
    listed = re.findall(r"^ +- (\S+)", (ROOT / "environment.yml").read_text("utf-8"), re.M)
    conda_names = {"mapbox-earcut": "mapbox_earcut", "matplotlib": "matplotlib-base"}
    expected = {conda_names.get(k, k): v for k, v in lower_bounds(PROJECT["dependencies"]).items()}
    assert expected["pybullet"] == "3.2.5"
    assert lower_bounds(listed) == expected | {"pybullet": "3.25"}  # conda-forge's number for it
