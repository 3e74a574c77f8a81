"""The studio as a person meets it: the command, and headless Chromium."""

import re
import shutil
import threading
import time
import tomllib
from contextlib import ExitStack
from importlib.util import find_spec

import numpy as np
import pytest
from PIL import Image

import thenar
from tests.driving import interruptible

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not (find_spec("viser") and find_spec("playwright") and shutil.which("chromium")),
        reason="needs viser, playwright and chromium",
    ),
]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE = 90


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def visit(tmp_path):
    """Starts a studio, and returns it with a page that shows it."""
    from playwright.sync_api import expect, sync_playwright

    from thenar.studio.app import Studio
    from thenar.studio.mirror import Mirror
    from thenar.studio.server import open_server

    expect.set_options(timeout=1000 * PATIENCE)
    with ExitStack() as stack:

        def start(robot="parloma", backend=None):
            server, description = open_server("127.0.0.1", 0), thenar.load_robot(robot)
            stack.callback(server.stop)
            mirror = backend and Mirror(description, backend)
            studio = Studio(server, description, mirror, alphabet=str(tmp_path / "signs.toml"))
            (thread := threading.Thread(target=studio.run)).start()
            stack.callback(thread.join)
            stack.callback(setattr, studio, "running", False)
            chromium = stack.enter_context(sync_playwright()).chromium
            browser = chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
            page = stack.enter_context(browser).new_page(viewport={"width": 1000, "height": 640})
            page.set_default_timeout(1000 * PATIENCE)
            page.goto(f"http://127.0.0.1:{server.get_port()}/?fixedDpr=0.5")
            page.says = lambda text: expect(page.locator("#news")).to_contain_text(text)
            page.tab = lambda name: page.get_by_role("tab", name=name).click()
            page.button = lambda name: page.get_by_role("button", name=name, exact=True).click()
            page.field = lambda name: page.locator(
                f"xpath=//*[text()='{name}']/following::input[not(@type='hidden')][1]"
            )
            page.says("Ready")
            return studio, page

        yield start


def test_a_slider_bends_the_finger_and_a_word_is_signed_and_markup_stays_text(visit, tmp_path):
    studio, page = visit()
    page.says(f"wrist: {6**0.5:.2f}")
    before = studio.session.state.landmarks
    page.get_by_role("slider").nth(1).press("End")
    wait_until(lambda: studio.session.state.joints[13] > np.radians(75))
    moved = np.linalg.norm(studio.session.state.landmarks - before, axis=-1)
    assert moved[8] > 0.08 and moved[12] < 0.003

    page.tab("Sign")
    markup = "<img/src=x/onerror=alert(1)><b>x</b>"
    page.field("Name").fill(markup)
    page.button("Save the pose as a sign")
    page.says(f"Saved {markup}")
    assert page.locator("#news img, #news b").count() == 0
    saved = tomllib.loads((tmp_path / "signs.toml").read_text())
    assert saved["signs"][markup]["pose"] == {"index_flexion": 85}

    page.field("Word").fill("al")
    page.button("Sign it")
    page.says("Signed al")
    with thenar.connect() as other:
        expected = thenar.signs.spell(other, "l")[0].landmarks
    assert np.abs(studio.session.state.landmarks - expected).max() < 0.003
    page.screenshot(path=tmp_path / "page.png")
    scene = np.array(Image.open(tmp_path / "page.png").convert("RGB"))[:, :600].astype(int)
    assert (scene[..., 1] - scene[..., 0] > 60).sum() > 200  # the teal of the rubber pads

    arc = np.argwhere((scene[..., 0] > 200) & (scene[..., 1] < 70) & (scene[..., 2] > 70))
    y, x = arc[len(arc) // 2].tolist()
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 40, y - 25, steps=3)
    page.mouse.up()
    wait_until(lambda: abs(studio.session.state.wrist_rpy[0]) > np.radians(10))


def test_a_board_moves_only_once_armed_and_stop_is_always_in_view(visit, plug_in):
    port = plug_in()
    studio, page = visit(backend=port.backend)

    def pulses():
        return port.on_board(lambda emulator: emulator.pulses_us())

    page.get_by_role("slider").nth(1).press("End")
    wait_until(lambda: studio.session.state.joints[13] > 1)
    page.says("not armed")
    assert not pulses()
    page.button("Arm")
    page.says("is ARMED")
    home = pulses()
    page.get_by_role("slider").nth(2).press("End")
    wait_until(lambda: any(abs(pulses()[pin] - home[pin]) > 500 for pin in home))
    page.get_by_role("slider").last.scroll_into_view_if_needed()
    page.tab("Show")
    box = page.get_by_role("button", name="STOP").bounding_box()
    assert 0 <= box["x"] < 100 and 500 < box["y"] < 600
    page.mouse.click(box["x"] + 50, box["y"] + 20)
    page.says("not armed")
    wait_until(lambda: not pulses())
    page.button("Arm")
    wait_until(pulses)
    page.close()
    wait_until(lambda: not pulses() and not studio.mirror.armed)


def test_the_command_serves_only_its_own_page_and_ends_on_ctrl_c():
    from websockets.exceptions import InvalidStatus
    from websockets.sync.client import connect

    command = ["studio", "--robot", "wrist", "--port", "0"]
    with interruptible(command) as child:
        try:
            address = re.fullmatch(r".* http://(127\.0\.0\.1:\d+)\n", child.stdout.readline())[1]
            connect(f"ws://{address}", origin=f"http://{address}", proxy=None).close()
            with pytest.raises(InvalidStatus, match="403"):
                connect(f"ws://{address}", origin="http://another.test", proxy=None)
        finally:
            child.ctrl_c()
        assert child.wait() == 0 and "Traceback" not in child.stderr.read()
