"""How far `fast` strays from `exact` on the same actions: ``python -m benchmarks.fidelity``.

``python -m benchmarks.fidelity grasps [EPISODES]`` compares the Grasp expert's success instead, and
``python -m benchmarks.fidelity engines`` MuJoCo with PyBullet.
"""

import sys

import numpy as np

import thenar
from thenar.learning.episodes import run_episodes
from thenar.sim import Physics

FRAMES, STEP_FRAMES = 150, 25


def actions(robot, kind, seed):
    """Free motion: digits bend by up to 55° and spread a little, and the rest uses half its range.

    "smooth" swings each value out and back at 0.2 to 0.7 Hz. "steps" jumps every half second.
    """
    random, home, names = np.random.default_rng(seed), robot.actions.action(), robot.actions.names
    low, high = np.full((2, len(names)), [[-0.5], [0.5]])
    for index, name in enumerate(names[robot.description.hand_slice]):
        thumb = name.startswith("thumb")
        spread = "abduction" in name
        low[index] = home[index] if spread else -0.9
        high[index] = home[index] + (0.15 if thumb else 0.4) if spread else -0.3 if thumb else 0.3
    if kind == "steps":
        targets = random.uniform(low, high, (FRAMES // STEP_FRAMES, len(names)))
        return np.repeat(targets, STEP_FRAMES, axis=0)
    phases = 2 * np.pi * 0.02 * np.arange(FRAMES)[:, None] * random.uniform(0.2, 0.7, len(names))
    return home + (1 - np.cos(phases)) / 2 * (random.uniform(low, high) - home)


def differences(first, second, rows):
    """By frame, the worst: degrees at a servo or in a pose, degrees at a joint, and millimetres."""
    first.reset(), second.reset()
    turning = [joint.kind == "revolute" for joint in first.description.joints]
    rotary = [not actuator.linear for actuator in first.description.actuators]
    found = []
    for row in rows:
        first.send(row), second.send(row)
        a, b = first.read(), second.read()
        pose = a.platform_pose - b.platform_pose
        angles = [*(a.actuators - b.actuators)[rotary], *(a.wrist_rpy - b.wrist_rpy), *pose[3:]]
        lengths = np.linalg.norm([*(a.landmarks - b.landmarks), pose[:3]], axis=-1)
        joints = np.abs(a.joints - b.joints)[turning]
        found.append([*np.degrees([np.abs(angles).max(), joints.max()]), 1000 * lengths.max()])
    return np.array(found)


def report(name, mount, **other):
    with (
        thenar.connect(name, mount=mount) as exact,
        thenar.connect(name, mount=mount, **other) as b,
    ):
        smooth, steps = (
            np.concatenate([differences(exact, b, actions(exact, kind, s)) for s in range(5)])
            for kind in ("smooth", "steps")
        )
    cells = smooth, steps[STEP_FRAMES - 1 :: STEP_FRAMES], steps
    figures = ["{:.2f}°, {:.2f}°, {:.1f} mm".format(*cell.max(axis=0)) for cell in cells]
    print(f"{name} on {mount}, {other}: smooth %s; settled %s; in a jump %s" % tuple(figures))


if __name__ == "__main__":
    if sys.argv[1:2] == ["grasps"]:
        count = int((sys.argv[2:] or [100])[0])
        for fidelity in ("exact", "fast"):
            options = {"objects": "test", "fidelity": fidelity}
            episodes = run_episodes("thenar/Grasp-v0", "expert", range(count), **options)
            print(f"{fidelity}: {sum(e.info['is_success'] for e in episodes)} of {count} lifted")
    elif sys.argv[1:] == ["engines"]:
        others = ("thumb4", "dexterous", "group-drive", "stewart")
        for robot in (("parloma", None), ("parloma", "stewart"), *((k, None) for k in others)):
            for fidelity in ("exact", "fast"):
                report(*robot, engine="mujoco", fidelity=fidelity)
    else:
        for robot in (("parloma", None), ("parloma", "stewart"), ("stewart", None)):
            report(*robot, fidelity="fast")
        report("parloma", None, physics=Physics(20, 100))
