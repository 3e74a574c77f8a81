"""Calibrates the thumb tracker and the glove to their wearer, as in the paper's section 5.1."""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from msgspec.structs import replace

from thenar.core.arrays import Array
from thenar.core.errors import InvalidValueError
from thenar.teleop.glove.profiles import Profile

HOLD_FRAMES = 15
_MEASUREMENTS = (
    "the thumb's metacarpal, from the CMC joint to the knuckle",
    "the bone after it",
    "the last bone",
    "the thickness of the thumb's knuckle",
    "the height of the potentiometers over the CMC joint",
    "the link on the flexion potentiometer",
    "the link on the thumb's ring",
)
_POSES = (
    "Turn the flexion potentiometer until its link is in line with its post",
    "Put the ring on. Hold the hand flat, with the thumb straight out in the palm's plane",
    "Keep the thumb in that plane, and bring its base towards the fingers as far as it goes",
    "Lift the thumb away from the palm as far as it goes",
    "Make a fist, with the thumb's two joints fully bent",
)


def calibrate(start: Profile, volts: Iterator[Array], ask: Callable[[str, str], str]) -> Profile:
    """Ask the wearer for lengths and poses, and return their profile.

    Args:
        start: The profile that supplies the default answers.
        volts: Live readings of A0 to A6, each of shape (7,).
        ask: Takes a question and its default answer, and returns the answer.
    """
    links = start.linkage
    known = *start.lengths_mm, start.thickness_mm, links.ground_mm, links.crank_mm, links.coupler_mm
    first, second, third, thickness, ground, crank, coupler = (
        _length(ask, what, usual) for what, usual in zip(_MEASUREMENTS, known, strict=True)
    )
    aligned, flat, flexed, lifted, fist = (_held(volts, ask, pose) for pose in _POSES)
    offset = math.degrees(links.pot_angle(aligned[0]))
    links = replace(links, ground_mm=ground, crank_mm=crank, coupler_mm=coupler)
    links = replace(links, pot_offset_deg=round(offset, 2))
    sized = replace(start, lengths_mm=(first, second, third), thickness_mm=thickness, linkage=links)
    flexion = np.degrees([sized.flexion(flat[0]), sized.flexion(flexed[0])])
    if np.isnan(flexion).any():
        raise InvalidValueError("links of those lengths cannot reach where the thumb went")
    abduction = np.degrees([links.pot_angle(flat[1]), links.pot_angle(lifted[1])])
    try:
        return replace(
            sized,
            flexion_deg=tuple(flexion.round(2).tolist()),
            abduction_deg=tuple(abduction.round(2).tolist()),
            glove_volts=tuple(zip(flat[2:], fist[2:], strict=True)),
        )
    except ValueError as error:
        raise InvalidValueError(f"a sensor hardly moved: {error}. Is a wire loose?") from error


def _length(ask: Callable[[str, str], str], what: str, usual: float) -> float:
    question = f"In mm, {what}"
    while True:
        try:
            answer = float(ask(question, f"{usual:g}").removesuffix("mm").replace(",", "."))
        except ValueError:
            answer = math.nan
        if 1 <= answer <= 150:
            return answer
        question = f"That needs a number from 1 to 150. In mm, {what}"


def _held(volts: Iterator[Array], ask: Callable[[str, str], str], pose: str) -> list[float]:
    """Ask for a pose, and return each channel's median voltage while it is held."""
    ask(f"{pose}, and press Enter", "")
    readings: list[float] = np.median([*islice(volts, HOLD_FRAMES)], axis=0).round(3).tolist()
    return readings
