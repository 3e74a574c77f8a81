"""Every ordered pair of letters, in physics.

    python -m benchmarks.transitions [ROBOT [asl|lis]]

A jam is a letter that ends up somewhere else than it does when it is signed from the open hand.
"""

import sys
from string import ascii_uppercase

import numpy as np

import thenar
from thenar.signs import spell

HOLD = 0.3


def transitions(alphabet, firsts=ascii_uppercase, name="parloma"):
    """For each pair: the worst landmark's miss in metres, and the peak force on the way in N."""
    results = {}
    with thenar.connect(name) as robot:
        alone, formed = {}, {}
        for letter in ascii_uppercase:
            robot.reset()
            alone[letter] = spell(robot, letter, alphabet, hold=HOLD)[0].landmarks
            formed[letter] = robot.world.snapshot()
        forces = []

        def watch(*_):
            forces.extend(contact.force for contact in robot.world.contacts())

        for first in firsts:
            for second in ascii_uppercase:
                robot.world.restore(formed[first])
                forces.clear()
                (signed,) = spell(robot, second, alphabet, hold=HOLD, on_frame=watch)
                miss = np.linalg.norm(signed.landmarks - alone[second], axis=1).max()
                results[first + second] = miss, max(forces, default=0.0)
    return results


if __name__ == "__main__":
    robot, *alphabets = sys.argv[1:] or ["parloma"]
    for name in alphabets or ("asl", "lis"):
        pairs = transitions(name, name=robot)
        for title, column, scale, unit in (("miss", 0, 1000, "mm"), ("force", 1, 1, "N")):
            values = {pair: scale * result[column] for pair, result in pairs.items()}
            worst = ", ".join(
                f"{p} {values[p]:.1f}" for p in sorted(values, key=values.get)[:-7:-1]
            )
            print(f"{name} {title}, {unit}: median {np.median([*values.values()]):.1f}; {worst}")
