"""How true the platform is while it carries the hand: ``python -m benchmarks.stewart``."""

import numpy as np

import thenar

AMPLITUDES = np.array([0.04, 0.04, 0.025, *np.radians([9, 9, 18])])
RATES = np.array([0.8, 0.6, 1.0, 0.7, 0.9, 0.5])


def six_axis_motion(robot):
    """The widest gap in a leg, in metres; then the settled miss in metres and in degrees."""
    values, gap = np.zeros(len(robot.actions.names)), 0.0
    for frame in range(400):
        values[-6:] = AMPLITUDES * np.sin(RATES * min(frame, 340) * 0.02)
        robot.send(robot.actions.from_task(values))
        gaps = robot.world.loop_gaps()
        gap = max(gap, *(gaps[name] for name in gaps if name.startswith("stewart")))
    miss = robot.read().platform_pose - values[-6:]
    return gap, np.linalg.norm(miss[:3]), np.degrees(np.linalg.norm(miss[3:]))


if __name__ == "__main__":
    with thenar.connect(mount="stewart") as mounted:
        widest, metres, degrees = six_axis_motion(mounted)
    print(f"legs close to {1000 * widest:.3f} mm")
    print(f"settles within {1000 * metres:.2f} mm and {degrees:.3f}°")
