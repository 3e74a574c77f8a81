"""Creates the Makefile's virtual environment, after checking where PyBullet will come from.

    python3 tools/make_venv.py FOLDER [--compile]

PyPI has a PyBullet wheel only for CPython 3.11 on x86-64 Linux. Elsewhere this uses the PyBullet of
the Python that runs it, such as conda-forge's, or else explains what compiling takes before pip
starts. It stops if compiling is bound to fail, unless it is given --compile.

It runs before anything is installed, so it uses only the standard library.
"""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import venv
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

CONDA_ADVICE = """\
conda-forge has PyBullet ready built. With conda, mamba or micromamba:

    conda env create --file environment.yml
    conda activate thenar

Then run make again. See docs/install.md."""


@dataclass(frozen=True)
class Host:
    """The facts about a Python and its machine that decide where PyBullet comes from."""

    python: tuple[int, int]
    system: str
    machine: str
    glibc: bool
    pybullet: str | None
    """The version that a virtual environment could inherit from this Python, if any."""
    compiler: bool
    headers: bool


@dataclass(frozen=True)
class Plan:
    """Whether to create the environment, whether it inherits packages, and what to say first."""

    proceed: bool
    inherit: bool = False
    message: str = ""


def this_host() -> Host:
    try:
        # A virtual environment inherits from the base Python, and not from another environment.
        pybullet = metadata.version("pybullet") if sys.prefix == sys.base_prefix else None
    except metadata.PackageNotFoundError:
        pybullet = None
    compiler = (os.environ.get("CXX") or sysconfig.get_config_var("CXX") or "c++").split()[0]
    return Host(
        python=sys.version_info[:2],
        system=platform.system(),
        machine=platform.machine(),
        glibc=platform.libc_ver()[0] == "glibc",
        pybullet=pybullet,
        compiler=bool(shutil.which(compiler)),
        headers=Path(sysconfig.get_path("include"), "Python.h").is_file(),
    )


def is_allowed(pybullet: str | None) -> bool:
    """Whether pip will accept this version for pyproject.toml's bound, and so not compile."""
    version = tuple(int(part) for part in (pybullet or "").split(".") if part.isdecimal())
    return version >= (3, 2, 5) and version != (3, 2, 6)


def plan_for(host: Host, compile_anyway: bool = False) -> Plan:
    if (host.python, host.system, host.machine, host.glibc) == ((3, 11), "Linux", "x86_64", True):
        return Plan(True)
    if is_allowed(host.pybullet):
        message = f"Using this Python's PyBullet {host.pybullet}, so nothing is compiled."
        return Plan(True, inherit=True, message=message)

    obstacle = ""
    if host.system == "Darwin":
        obstacle = "this is macOS"
    elif not host.compiler:
        obstacle = "no C++ compiler was found"
    elif not host.headers:
        obstacle = "Python's headers were not found"
    proceed = compile_anyway or not obstacle
    python = "Python {}.{}".format(*host.python)
    explanation = (
        f"PyBullet has no wheel for {python} on {host.system} {host.machine}.\n"
        "Compiling it takes several minutes, and needs a C++ compiler and Python's headers (on\n"
        "Debian or Ubuntu, build-essential and python3-dev). It fails under current Xcode on macOS."
    )
    verdict = (
        "Compiling now. Press Ctrl-C to stop."
        if proceed
        else f"Stopping, as {obstacle}. To try all the same, run make with COMPILE=yes."
    )
    return Plan(proceed, message=f"{explanation}\n\n{CONDA_ADVICE}\n\n{verdict}")


def ask(folder: Path, code: str) -> str:
    """What an existing environment's Python prints for `code`, or nothing if it fails."""
    command = [str(folder / "bin" / "python"), "-I", "-c", code]
    try:
        return subprocess.run(command, capture_output=True, text=True).stdout.strip()
    except OSError:
        return ""


def prepare(folder: Path, host: Host, compile_anyway: bool = False) -> bool:
    """Create the environment in `folder`, unless it is ready. Returns whether pip may go on."""
    if is_allowed(ask(folder, "import importlib.metadata as m; print(m.version('pybullet'))")):
        return True
    if folder.exists() and ask(folder, "import sys; print(sys.base_prefix)") != sys.base_prefix:
        message = f"{folder} has no PyBullet, and is from another Python. Run: rm -r {folder}"
        plan = Plan(False, message=message)
    else:
        plan = plan_for(host, compile_anyway)
    if plan.message:
        print(plan.message, file=sys.stderr)
    if plan.proceed:
        venv.create(folder, system_site_packages=plan.inherit, symlinks=True, with_pip=True)
    return plan.proceed


if __name__ == "__main__":
    sys.exit(not prepare(Path(sys.argv[1]), this_host(), "--compile" in sys.argv[2:]))
