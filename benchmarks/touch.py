"""What the skin and the multi-point controller cost: ``python -m benchmarks.touch``."""

import time

import numpy as np

import thenar
from thenar.controllers import Force, MultiPointController, Orientation, Position, Site, Velocity
from thenar.sim import Cylinder

PAPER_PERIOD = 0.005


def medians(*jobs, repeats=2000):
    """Seconds for each job, taken in turns so that all see the same machine."""
    times = np.zeros((repeats, len(jobs)))
    for row in times:
        for column, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            row[column] = time.perf_counter() - start
    return np.median(times, axis=0)


def control_step(mount):
    with thenar.connect("dexterous", mount=mount, skin=True) as robot:
        state, controller = robot.read(), MultiPointController(robot.description)
    tips = [Site(f"{digit}_distal") for digit in ("thumb", "index", "middle", "ring", "pinky")]
    references = [Position(tip, by=(0.02, 0, -0.01)) for tip in tips[1:]]
    references += [Force(tips[0], 1), Force(Site("thumb_middle"), 1)]
    references += [Velocity(Site(f"{k}_proximal"), (0.01, 0, 0)) for k in ("index", "middle")]
    references += [Orientation(Site("palm")), Position(Site("palm"))]
    controller.follow(*references)
    (seconds,) = medians(lambda: controller.step(state))
    print(
        f"10 points, {len(robot.actions.names)} values: {1e6 * seconds:.0f} µs, "
        f"{seconds / PAPER_PERIOD:.3f} of the paper's period"
    )


def skin():
    def holding(skin):
        robot = thenar.connect("dexterous", skin=skin)
        robot.world.add("bar", Cylinder(0.02, 0.2), (0.036, 0, 0.29), (1, 0, 0, 1))
        fist = robot.actions.encode([0, *[1] * 4, 0, *[1] * 4, *[0] * 7])
        return lambda: (robot.send(fist), robot.read())

    off, on = medians(holding(False), holding(True), repeats=500)
    print(f"a frame while holding a bar: {on / off:.2f} times as long with the skin on")


if __name__ == "__main__":
    control_step(None)
    control_step("stewart")
    skin()
