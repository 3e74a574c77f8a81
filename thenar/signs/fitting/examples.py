"""Collects each sign's examples from labelled takes, and screens out the bad ones."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from string import ascii_uppercase

import numpy as np

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError, unknown_choice
from thenar.core.tables.names import counted
from thenar.signs.alphabet import upper
from thenar.signs.fitting.likeness import Examples, mean_shape
from thenar.signs.motion import held_frames, shape_distances
from thenar.teleop.landmarks import in_palm_frame
from thenar.teleop.readers.labelled import Take
from thenar.teleop.readers.labels import MAX_SIGNS

FEW = 5
"""A sign with fewer frames than this is reported as having too few examples."""
MOST_FRAMES = 60
"""The most frames that are kept of one sign by one signer."""
UMLAUTS = {"AE": "Ä", "OE": "Ö", "UE": "Ü", "SS": "ẞ"}
TWINS, STRAY, FAR = 0.04, 0.15, 0.5
"""Limits on `shape_distances`.

Two signs within `TWINS` have the same shape. A frame beyond `STRAY` from its sign may be
mislabelled, and one beyond `FAR` is an outlier.
"""
DISPUTED = 0.25
"""A sign is reported if at least this fraction of its examples are left out."""


def rename_signs(takes: Sequence[Take], rename: Mapping[str, str], notes: list[str]) -> list[Take]:
    """Put the takes' labels in upper case, and rename them to the text that they spell."""
    labels = list(dict.fromkeys(upper(take.sign) for take in takes))
    names = {upper(old): upper(new) for old, new in rename.items()}
    for label in set(names) - set(labels):
        raise InvalidValueError(unknown_choice("label to rename", label, labels))
    if "UE" in labels and {"AE", "OE"} & set(labels):
        guessed = {k: v for k, v in UMLAUTS.items() if k in labels and k not in names}
        renamings = ", ".join(f"{old} as {new}" for old, new in guessed.items())
        notes += [f"Reading {renamings}. --rename overrides that."] * bool(guessed)
        names |= guessed
    signs = list(dict.fromkeys(names.get(label, label) for label in labels))
    if len(signs) > MAX_SIGNS:
        raise InvalidValueError(f"there are {len(signs)} signs, and the limit is {MAX_SIGNS}")
    for sign in signs:
        if sign.split() != [sign] or not sign.isprintable():
            raise InvalidValueError(
                f"the sign {sign!r} needs a printable name without spaces. Change it with --rename."
            )
    if long := [sign for sign in signs if len(sign) > 1]:
        notes.append(
            f"These are each one sign, wherever a text has them: {' '.join(long)}. "
            "--rename gives them other names."
        )
    return [replace(take, sign=names.get(key := upper(take.sign), key)) for take in takes]


def same_kind(first: str, second: str) -> bool:
    """Whether both are digits, or neither. Only context tells ASL's 2 from its V, for example."""
    return first.isdigit() == second.isdigit()


def sign_frames(take: Take) -> Array:
    """The frames (n, 21, 3) of a take that show its sign."""
    return take.hands[held_frames(take.hands, take.times)] if take.clip else take.hands


def gather_examples(takes: Sequence[Take]) -> dict[str, dict[str, Array]]:
    """Group the takes' held frames into `Examples`, evenly thinned to `MOST_FRAMES`."""
    frames: dict[str, dict[str, list[Array]]] = defaultdict(lambda: defaultdict(list))
    for take in takes:
        frames[take.sign][take.signer].append(sign_frames(take))
    return {
        sign: {signer: _thinned(np.concatenate(clips)) for signer, clips in signers.items()}
        for sign, signers in frames.items()
    }


def _thinned(hands: Array) -> Array:
    count = min(len(hands), MOST_FRAMES)
    return in_palm_frame(hands[np.arange(count) * len(hands) // count])


def screen_examples(
    examples: Examples, shape_of: Mapping[str, str]
) -> tuple[Examples, dict[str, list[str]]]:
    """Drop the examples that contradict the rest. Returns those kept, and each sign's problems.

    Signs with the same value in `shape_of` are meant to look alike.
    """
    problems: dict[str, list[str]] = defaultdict(list)
    signs, kept = list(examples), {}
    usual = np.array([_usual(takes) for takes in examples.values()])
    for index, (sign, takes) in enumerate(examples.items()):
        hands, weights = _pooled(takes)
        apart = shape_distances(hands, usual)
        family = [
            shape_of.get(other, other) == shape_of.get(sign, sign) or not same_kind(sign, other)
            for other in signs
        ]
        to_own_sign, apart[:, family] = apart[:, index].copy(), np.inf
        another = (to_own_sign > STRAY) & (to_own_sign > 2 * apart.min(axis=1))
        stray = (another | (to_own_sign > FAR)) & (to_own_sign > to_own_sign.min())
        if (share := float(weights @ stray)) >= DISPUTED:
            votes = np.bincount(apart.argmin(axis=1), weights * another, len(signs))
            look = f"more like {signs[votes.argmax()]}" if votes.any() else "unlike the rest"
            problems[sign].append(
                f"Its examples conflict: {share:.0%} of them look {look}, and are left out."
            )
        parts = np.split(~stray, np.cumsum([len(take) for take in takes.values()])[:-1])
        kept[sign] = {
            signer: take[good]
            for (signer, take), good in zip(takes.items(), parts, strict=True)
            if good.any()
        }
        if (count := int((~stray).sum())) < FEW:
            problems[sign].append(
                f"Too few examples: {counted(count, 'frame')}. Give {FEW} or more."
            )
    return kept, problems


def _pooled(takes: Mapping[str, Array]) -> tuple[Array, Array]:
    """Concatenate all signers' frames, with weights that sum to 1 and favour no signer."""
    weights = np.concatenate([np.full(len(take), 1 / len(take)) for take in takes.values()])
    return np.concatenate(list(takes.values())), weights / len(takes)


def _usual(takes: Mapping[str, Array]) -> Array:
    """The mean of the largest cluster. The overall mean of two different shapes is like neither."""
    hands, weights = _pooled(takes)
    apart = shape_distances(hands[:: len(hands) // 200 + 1], hands)
    near = apart[(np.minimum(apart, 2 * STRAY) @ weights).argmin()] < 2 * STRAY
    return np.asarray(np.average(hands[near], axis=0, weights=weights[near]))


def shapes_apart(examples: Examples) -> dict[tuple[str, str], float]:
    """The `shape_distances` between the mean shapes of each pair of signs, in both orders."""
    means = np.array([mean_shape(takes) for takes in examples.values()])
    apart = shape_distances(means, means)
    pairs = combinations(enumerate(examples), 2)
    distances = {(first, second): float(apart[i, k]) for (i, first), (k, second) in pairs}
    return distances | {pair[::-1]: distance for pair, distance in distances.items()}


def missing_letters(signs: Sequence[str]) -> list[str]:
    """The letters that are missing, if the signs cover most of the Latin alphabet."""
    absent = [letter for letter in ascii_uppercase if letter not in signs]
    return absent if len(absent) <= 6 else []
