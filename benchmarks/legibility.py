"""Can a classifier that has seen only people read the robot?

    python -m benchmarks.legibility [ROBOT]

It is one nearest neighbour on landmarks in the palm's frame, with nothing to tune.
"""

import sys
from string import ascii_uppercase

import numpy as np

import thenar
from thenar.signs import spell
from thenar.teleop.landmarks import in_palm_frame
from tools.signers import clip_signer, table_signer

STILL = [letter for letter in ascii_uppercase if letter not in "JZ"]
SAME_SHAPE = str.maketrans("QPH", "GKU")


def misread(signers, hands):
    """The letters of `hands` that come out as another, trained on every frame of `signers`."""
    takes = [(letter, signer[letter]) for signer in signers for letter in STILL]
    labels = [letter for letter, take in takes for _ in take]
    known = in_palm_frame(np.concatenate([take for _, take in takes]))
    read = {
        letter: labels[((known - in_palm_frame(hands[letter])) ** 2).sum(axis=(1, 2)).argmin()]
        for letter in STILL
    }
    return {a: b for a, b in read.items() if a.translate(SAME_SHAPE) != b.translate(SAME_SHAPE)}


def robot_hands(name="parloma"):
    with thenar.connect(name) as robot:
        return {signed.letter: signed.landmarks for signed in spell(robot, "".join(STILL))}


if __name__ == "__main__":
    table, clips, robot = table_signer(), clip_signer("asl"), robot_hands(*sys.argv[1:])
    person = {letter: np.median(in_palm_frame(take), axis=0) for letter, take in clips.items()}
    for title, signers, hands in (
        ("the robot, trained on both signers", [table, clips], robot),
        ("the robot, trained on the first", [table], robot),
        ("the robot, trained on the second", [clips], robot),
        ("the second signer, trained on the first", [table], person),
    ):
        wrong = misread(signers, hands)
        print(f"{title}: {24 - len(wrong)} of 24;", *(f"{a}→{b}" for a, b in wrong.items()))
