"""Draw the manual's pictures again: ``python -m tools.draw_docs [NAME…]``."""

import subprocess
import sys
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path
from shutil import copyfile, which
from string import ascii_uppercase, digits
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image, ImageSequence

import thenar
from benchmarks.fitting import scan
from thenar._registration import ENVIRONMENTS
from thenar.contact import Superellipsoid, scans
from thenar.core.plots import figure_at
from thenar.learning.episodes import make_with_policy, run_episode
from thenar.sim.film import STEPS_PER_PICTURE, _save_gif
from thenar.teleop.glove.profiles import load_profile
from thenar.teleop.glove.workspaces import plot_workspaces
from tools.manual import ROOT, follow

COMMANDS = {
    "spell.gif": ["spell", "thenar", "--hold", "0.3"],
    "asl.png": ["spell", ascii_uppercase + digits],
    "dgs.png": ["spell", f"{ascii_uppercase}ÄÖÜß", "--alphabet", "dgs"],
    "lis.png": ["spell", ascii_uppercase, "--alphabet", "lis"],
    "dexterous.png": [
        "spell",
        ascii_uppercase + digits,
        "--robot",
        "dexterous",
        "--mount",
        "wrist",
    ],
    "inmoov.png": ["spell", ascii_uppercase, "--robot", "inmoov"],
    "workspace.png": ["workspace", "stewart", "--samples", "500000"],
    "sensitivities.png": ["synthesize", "stewart"],
    "grasp.gif": ["grasp", "cylinder", "--episodes", "1", "--seed", "2"],
    "handshapes.png": ["spell", "AÅBCOS15", "--alphabet", "examples/handshapes.toml"],
    "sweep.png": [
        *("evaluate", "Sign", "--sweep", "--episodes", "30"),
        *("--engine", "mujoco", "--fidelity", "fast", "--batch", "30"),
    ],
}
PLOTTING = "workspace", "synthesize", "evaluate"


def draw_platforms(path):
    env, policy = make_with_policy("thenar/Balance-v0", render_mode="rgb_array")
    run_episode(env, policy, seed=1)
    pictures = [env.render(), thenar.connect("stewart-crossed").world.render()]
    pictures.append(thenar.connect(mount="stewart").world.render())
    Image.fromarray(np.hstack(pictures)).save(path)


def draw_three_fingers(path):
    env, _ = make_with_policy("thenar/Roll-v0", render_mode="rgb_array")
    env.reset(seed=0)
    Image.fromarray(np.hstack([env.render(), thenar.connect("salisbury").world.render()])).save(
        path
    )


def draw_environments(path):
    """Each one where its expert ends."""
    pictures = []
    for env_id in list(ENVIRONMENTS)[:5]:
        env, policy = make_with_policy(env_id, render_mode="rgb_array")
        run_episode(env, policy, seed=4)
        pictures.append(env.render())
    Image.fromarray(np.hstack(pictures)).reduce(2).save(path)


def draw_reorient(path):
    """The pretrained policy in PyBullet, at its true speed, for five seconds."""
    env, policy = make_with_policy(
        "thenar/Reorient-v0",
        "pretrained",
        render_mode="rgb_array",
        randomize=True,
        max_episode_steps=250,
    )
    frames = []

    def on_step(info):
        if env.unwrapped.world.frames % STEPS_PER_PICTURE == 0:
            frames.append(Image.fromarray(env.render()).resize((360, 360), Image.LANCZOS))

    run_episode(env, policy, 1, on_step)
    _save_gif(frames, path)


def draw_fit(path):
    points = scan(2, partial=True)[1]
    shape = Superellipsoid.fit(points)
    scans.plot_fit(shape, points, scans.fit_quality(shape, points).inliers, path)


def draw_task(path):
    """At twice the speed and three quarters of the size, to keep the file small."""
    subprocess.run([sys.executable, "-m", "thenar", "task", path.stem, "--out", path], check=True)
    with Image.open(path) as film:
        frames = [frame.convert("RGB") for frame in ImageSequence.Iterator(film)]
    _save_gif([frame.resize((360, 360), Image.Resampling.LANCZOS) for frame in frames[::2]], path)


@contextmanager
def browser_page(width, height):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=which("chromium"), args=quiet)
        yield browser.new_page(viewport={"width": width, "height": height})


@cache
def followed(tutorial):
    """A temporary folder, in whose `work` the tutorial has been followed."""
    scratch = TemporaryDirectory()
    (folder := Path(scratch.name, "work")).mkdir()
    follow(ROOT / "docs" / "tutorials" / f"{tutorial}.md", folder)
    return scratch


def copy_from_tutorial(tutorial, name, path):
    source = Path(followed(tutorial).name, "work", name)
    if source.suffix == ".html":
        with browser_page(1000, 400) as page:
            page.goto(source.as_uri())
            page.screenshot(path=path, full_page=True)
    else:
        copyfile(source, path)


def draw_studio(path):
    command = [sys.executable, "-m", "thenar", "studio", "--port", "0"]
    with ExitStack() as stack:
        studio = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(studio.terminate)
        page = stack.enter_context(browser_page(1100, 620))
        page.set_default_timeout(120_000)  # the browser draws in software
        page.goto(studio.stdout.readline().split()[-1] + "/?fixedDpr=1")
        page.add_style_tag(content=".mantine-Notification-root { display: none }")
        page.get_by_role("tab", name="Sign").click()
        page.locator("xpath=//*[text()='Word']/following::input[1]").fill("y")
        page.get_by_role("button", name="Sign it").click()
        page.get_by_text("Signed y").wait_for()
        page.get_by_role("tab", name="Move").click()
        page.screenshot(path=path)


def draw_camera(path):
    """At the start, and as the hand closes."""
    env, policy = make_with_policy("thenar/Grasp-v0", sensing="camera", images=("depth", "colour"))
    seen = run_episode(env, policy, seed=0, keep=True).observations
    with figure_at(path, (8, 4.6)) as figure:
        for row, one in zip(figure.subplots(2, 3), (seen[0], seen[-160]), strict=True):
            row[0].imshow(one["colour"])
            row[1].imshow(np.ma.masked_equal(one["depth"], 0), vmin=0.35, vmax=0.75)
            row[2].scatter(*1000 * one["points"].T[:2], c=one["points"][:, 2], s=6)
            row[2].set(xlim=(-100, 100), ylim=(-100, 100), aspect=1)
            row[0].axis("off"), row[1].axis("off")
        for axes, title in zip(
            figure.axes, ("colour", "depth", "points, from above, in mm"), strict=False
        ):
            axes.set_title(title)


DRAWN = {
    "camera.png": draw_camera,
    "studio.png": draw_studio,
    "thumbs.png": lambda path: plot_workspaces(load_profile(), path),
    "scissors.gif": draw_task,
    "chopsticks.gif": draw_task,
    "platforms.png": draw_platforms,
    "three-finger.png": draw_three_fingers,
    "environments.png": draw_environments,
    "reorient.gif": draw_reorient,
    "fit.png": draw_fit,
    "tutorial-import.png": partial(copy_from_tutorial, "hand-to-word", "my_hand/hand.png"),
    "tutorial-lab.png": partial(copy_from_tutorial, "hand-to-word", "my_hand/lab.png"),
    "tutorial-curve.png": partial(copy_from_tutorial, "task-to-policy", "runs/pinch/curve.png"),
    "tutorial-pinch.png": partial(copy_from_tutorial, "task-to-policy", "pinch.png"),
    "tutorial-report.png": partial(copy_from_tutorial, "scene-in-ci", "report.html"),
}

for name in sys.argv[1:] or [*COMMANDS, *DRAWN]:
    path = ROOT / "docs" / "images" / name
    path.unlink(missing_ok=True)
    if name in DRAWN:
        DRAWN[name](path)
    else:
        flag = "--plot" if COMMANDS[name][0] in PLOTTING else "--out"
        command = [sys.executable, "-m", "thenar", *COMMANDS[name], flag, path]
        subprocess.run(command, cwd=ROOT, check=True)
