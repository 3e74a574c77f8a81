"""Run `thenar alphabet fit` for the shipped alphabets, and gather ASL's poses for retargeting.

python -m tools.write_alphabets [HAND…] [ALPHABET…]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

import numpy as np

import thenar
from thenar.cli import main
from thenar.core.archives import write_archive
from thenar.robots.dimensions import HandKind
from thenar.signs import load_alphabet
from thenar.signs.fitting.examples import gather_examples, screen_examples
from thenar.signs.fitting.handshapes import load_handshapes
from thenar.teleop import key_poses
from thenar.teleop.readers.labelled import read_takes
from tools.signers import RECORDINGS

FOLDER = Path(thenar.signs.__file__).with_name("alphabets")
HANDS = get_args(HandKind)
EXAMPLES, OPPOSED = Path(__file__).parents[1] / "examples", "opposed_thumb"


def write_alphabet(name, hand):
    out = FOLDER / ("" if hand == "parloma" else hand) / f"{name}.toml"
    if hand == OPPOSED:
        hand, out = EXAMPLES / f"{OPPOSED}.toml", EXAMPLES / f"{OPPOSED}_{name}.toml"
    with TemporaryDirectory() as scratch:
        words = ["--handshapes", name, "--robot", hand, "--sheet", Path(scratch, "sheet.png")]
        try:
            main(["alphabet", "fit", *RECORDINGS[name], *words, "--out", out, "--replace"])
        except SystemExit as ended:
            if ended.code:
                raise


def learnt_keys(takes, alphabet, robot):
    """The `KeyPoses` of an ASL alphabet that was fitted to `takes`."""
    shapes = load_handshapes("asl")[1]
    still = gather_examples([take for take in takes if not shapes[take.sign].moves])
    examples = screen_examples(still, {sign: shape.like or sign for sign, shape in shapes.items()})[
        0
    ]
    poses = np.array([alphabet.keyframes(sign, robot)[0, robot.hand_slice] for sign in examples])
    return key_poses.KeyPoses.learnt([[*own.values()] for own in examples.values()], poses)


def write_key_poses():
    takes, asl = read_takes(RECORDINGS["asl"])[0], load_alphabet("asl")
    keys = {hand: learnt_keys(takes, asl, thenar.load_robot(hand)) for hand in HANDS}
    arrays = {hand: each.poses for hand, each in keys.items()}
    arrays |= {"whitening": keys["parloma"].whitening, "centres": keys["parloma"].centres}
    write_archive(key_poses.FILE, {}, {k: v.astype(np.float32) for k, v in arrays.items()})


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - {*HANDS, OPPOSED, *RECORDINGS}:
        sys.exit(f"neither a hand nor an alphabet: {' '.join(unknown)}")
    for hand in [word for word in sys.argv if word in (*HANDS, OPPOSED)] or (*HANDS, OPPOSED):
        for name in [word for word in sys.argv if word in RECORDINGS] or RECORDINGS:
            if hand != OPPOSED or name == "asl":
                write_alphabet(name, hand)
    write_key_poses()
