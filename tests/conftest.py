import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from queue import Queue
from threading import Event, Thread

import pytest
from hypothesis import settings

import thenar
from tests.not_run import NotRun
from thenar.cli import main
from thenar.hw_bridge.arduino.emulator import Emulator
from thenar.hw_bridge.arduino.pseudo_port import PseudoPort
from thenar.hw_bridge.arduino.toolchain import build_firmware, build_shim
from thenar.sim.engine import ENGINES

DATA = Path(__file__).parents[2] / "shared" / "data"
collect_ignore = ["field"]  # users' files, among them a scene that must be refused

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    config.pluginmanager.register(NotRun())


def pytest_runtest_setup(item):
    if item.get_closest_marker("real_data") and not DATA.is_dir():
        pytest.skip("the public data is not in ../shared/data")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """CI installs every tool, so there a skip is a failure. It may lack the public data."""
    report = yield
    excused = item.get_closest_marker("real_data") and not DATA.is_dir()
    if report.skipped and os.environ.get("CI") and not excused:
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _private_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        yield


@pytest.fixture
def data():
    return DATA


@pytest.fixture
def samples():
    """A file of each format version that was ever released."""
    return Path(__file__).with_name("samples")


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture
def robot():
    with thenar.connect() as parloma:
        yield parloma


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capfd):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def on_display():
    """Run a command on a virtual screen of its own."""
    if not shutil.which("Xvfb"):
        pytest.skip("needs Xvfb")
    read_end, write_end = os.pipe()
    command = ["Xvfb", "-displayfd", str(write_end), "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, pass_fds=[write_end], stderr=subprocess.DEVNULL) as server:
        os.close(write_end)
        with os.fdopen(read_end) as number:
            environment = os.environ | {"DISPLAY": f":{number.readline().strip()}"}

        def run(*command):
            done = subprocess.run(command, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            return done

        yield run
        server.terminate()


@pytest.fixture(scope="session")
def toolchain():
    """The firmware and the emulator's shim, built."""
    compiler = shutil.which("arduino-cli") or shutil.which("arduino-builder")
    if not (compiler and Path("/usr/include/simavr").is_dir()):
        pytest.skip("needs the Arduino tools and libsimavr")
    build_shim()
    return build_firmware()


@pytest.fixture
def plug_in(toolchain):
    """Plugs in an emulated board on a pseudo-terminal. Its `unplug` pulls the cable."""
    plugged = []

    def plug(elf=None, boot_seconds=0.05, boot_noise=b""):
        port, stop, jobs = PseudoPort(Emulator(elf), boot_seconds, boot_noise), Event(), Queue()

        def go_on():
            while not jobs.empty():
                function, answer = jobs.get()
                answer.put(function(port.emulator))
            return not stop.is_set()

        def on_board(function):
            """The emulator is not thread-safe, so the serving thread does this."""
            jobs.put((function, answer := Queue()))
            return answer.get(timeout=30)

        def unplug():
            if not stop.is_set():
                stop.set()
                thread.join()
                port.close()

        (thread := Thread(target=port.serve, args=[go_on])).start()
        port.on_board, port.unplug = on_board, unplug
        port.backend = f"serial:{port.path},calibration=original"
        plugged.append(port)
        return port

    yield plug
    for port in plugged:
        port.unplug()
