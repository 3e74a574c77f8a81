"""Can a classifier that has seen only other people read the robot?

    python -m benchmarks.legibility [ROBOT [SPLITS]]

Each split fits an alphabet, and retargeting's key poses, to three of the six ASL signers. The
readers learn from the other three alone, and those are the ones who are copied. The robot's
landmarks are measured in PyBullet at exact. It needs scikit-learn.
"""

import sys
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist, pdist

import thenar
from thenar.core.arrays import unit
from thenar.signs import Alphabet, spell
from thenar.signs.fitting.examples import sign_frames
from thenar.signs.fitting.fit import fit_alphabet
from thenar.signs.fitting.handshapes import load_handshapes
from thenar.teleop import Retargeter
from thenar.teleop.follow import play
from thenar.teleop.key_poses import key_poses_of
from thenar.teleop.landmarks import bones, in_palm_frame, with_bones_of
from thenar.teleop.readers.labelled import read_takes
from tools.signers import ASL_DIGITS, ASL_LETTERS
from tools.write_alphabets import learnt_keys

STILL = "ABCDEFGHIKLMNOPQRSTUVWXY"
SAME_SHAPE = str.maketrans("QPH", "GKU")
"""These differ only in the wrist, which the palm's frame leaves out."""
SPLITS = ((0, 1, 2), (3, 4, 5), (0, 3, 5), (1, 2, 4), (0, 1, 4), (2, 3, 5))
FRAMES = 12
"""Of each take that a reader learns from, at most."""


def examples(takes, most=FRAMES):
    """Hands (n, 21, 3) in the palm's frame, and their signs."""
    frames = [sign_frames(take) for take in takes]
    frames = [own[:: max(len(own) // most, 1)][:most] for own in frames]
    signs = [take.sign for take, own in zip(takes, frames, strict=True) for _ in own]
    return in_palm_frame(np.concatenate(frames)), np.array([s.translate(SAME_SHAPE) for s in signs])


def nearest_neighbour(hands, signs):
    return lambda seen: signs[cdist(seen.reshape(-1, 63), hands.reshape(-1, 63)).argmin(axis=1)]


def readers(takes, most=FRAMES):
    """Nearest neighbour on positions, logistic regression on directions, an SVM on distances."""
    from sklearn.linear_model import LogisticRegression
    from sklearn.svm import SVC

    def directions(seen):
        return unit(bones(seen)[:, :20]).reshape(-1, 60)

    def distances(seen):
        return np.array([pdist(hand) for hand in seen])

    hands, signs = examples(takes, most)
    linear = LogisticRegression(max_iter=500).fit(directions(hands), signs)
    kernel = SVC(C=10).fit(distances(hands), signs)
    return [
        nearest_neighbour(hands, signs),
        lambda seen: linear.predict(directions(seen)),
        lambda seen: kernel.predict(distances(seen)),
    ]


def misread(reader, hands):
    """What each of `hands`, by sign, comes out as if that is wrong."""
    read = reader(in_palm_frame(np.array([*hands.values()])))
    return {a: b for a, b in zip(hands, read, strict=True) if a.translate(SAME_SHAPE) != b}


def middle_frames(takes):
    return {take.sign: (own := sign_frames(take))[len(own) // 2] for take in takes}


def stored(robot, alphabet, text=STILL):
    robot.reset()
    signed = spell(robot, text, alphabet, hold=0.2, on_shortfall=lambda _: None)
    return {each.letter: each.landmarks for each in signed}


def copied(robot, retargeter, frames):
    """The hand goes from each frame straight to the next, and has a second for each."""
    robot.reset()
    values, hands = robot.description.home[None].copy(), {}
    for sign, frame in frames.items():
        values[0, robot.description.hand_slice] = retargeter(frame, "right")
        play(robot, values, np.zeros(1), on_shortfall=lambda _: None)
        hands[sign] = robot.read().landmarks
    return hands


def fitted(takes, robot):
    signs = fit_alphabet(takes, robot, load_handshapes("asl")[1]).signs
    return Alphabet("fitted", {name: each.sign for name, each in signs.items()})


class Scores:
    def __init__(self, out_of):
        self._out_of, self._rows, self._wrong = out_of, defaultdict(list), defaultdict(Counter)

    def add(self, title, classifiers, hands):
        wrong = [misread(reader, hands) for reader in classifiers]
        self._rows[title].append([self._out_of * (1 - len(own) / len(hands)) for own in wrong])
        self._wrong[title].update(wrong[0].keys())

    def show(self):
        for title, rows in self._rows.items():
            means, first = " ".join(f"{x:5.1f}" for x in np.mean(rows, 0)), np.array(rows)[:, 0]
            often = [sign for sign, count in self._wrong[title].items() if 2 * count >= len(rows)]
            print(f"  {title:44}{means}  ({first.min():.0f} to {first.max():.0f})", *sorted(often))


def letters(robot, splits):
    takes = [take for take in read_takes(ASL_LETTERS)[0] if take.sign in STILL]
    names, scores = list(dict.fromkeys(take.signer for take in takes)), Scores(24)
    plain, keyed = (Retargeter(robot.description, signs=False) for _ in range(2))
    own_bones = in_palm_frame(plain.model.landmarks(plain.model.home))
    for split in splits:
        inside = [take for take in takes if names.index(take.signer) in split]
        outside = [take for take in takes if names.index(take.signer) not in split]
        alphabet, everyone = fitted(inside, robot.description), readers(outside)
        scores.add("stored: the robot", everyone, stored(robot, alphabet))
        if key_poses_of(robot.description):
            keyed.key_poses = learnt_keys(inside, alphabet, robot.description)
        for number, name in enumerate(names):
            frames = middle_frames([take for take in takes if take.signer == name])
            if number in split:
                scores.add("stored: a person", everyone, frames)
                resized = {k: with_bones_of(own_bones, in_palm_frame(v)) for k, v in frames.items()}
                scores.add("stored: a person with the robot's bones", everyone, resized)
                continue
            strangers = readers([take for take in outside if take.signer != name])
            shown = {"the robot": copied(robot, keyed, frames), "the person": frames}
            shown["the robot, with --no-signs"] = copied(robot, plain, frames)
            for whose, hands in shown.items():
                scores.add(f"live, new to reader: {whose}", strangers, hands)
                scores.add(f"live, known to reader: {whose}", everyone, hands)
    scores.show()


def digits(robot):
    """Nothing says who is in which row, so each digit's first and last 50 are the two halves."""
    takes, scores = read_takes(ASL_DIGITS)[0], Scores(10)
    halves = [
        [replace(take, hands=take.hands[part], times=take.times[part]) for take in takes]
        for part in (slice(50), slice(50, None))
    ]
    keyed = Retargeter(robot.description, signs=False)
    for inside, outside in (halves, halves[::-1]):
        alphabet, others = fitted(inside, robot.description), readers(outside, 50)
        scores.add("stored: the robot", others, stored(robot, alphabet, "0123456789"))
        for row in range(50):
            scores.add("stored: a person", others, {t.sign: t.hands[row] for t in inside})
        if key_poses_of(robot.description):
            keyed.key_poses = learnt_keys(inside, alphabet, robot.description)
        rest = readers([replace(t, hands=t.hands[5:], times=t.times[5:]) for t in outside], 50)
        for row in range(5):
            frames = {take.sign: take.hands[row] for take in outside}
            scores.add("live: the robot", rest, copied(robot, keyed, frames))
            scores.add("live: the person", rest, frames)
    scores.show()


if __name__ == "__main__":
    print("Nearest neighbour, logistic, SVM; the first's range, and what it misreads half the time")
    name, count, *_ = *sys.argv[1:], *("parloma", len(SPLITS))[len(sys.argv) - 1 :]
    with thenar.connect(name) as hand:
        print("24 letters", flush=True)
        letters(hand, SPLITS[: int(count)])
        print("10 digits", flush=True)
        digits(hand)
