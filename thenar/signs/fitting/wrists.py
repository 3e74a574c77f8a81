"""Estimates each sign's wrist orientation and movement from all the signers' takes."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from thenar.core.arrays import Array
from thenar.robots.dimensions import Wrist
from thenar.robots.hand_model import palm_frame
from thenar.robots.wrist_drive import WristDrive
from thenar.signs.fitting.examples import sign_frames
from thenar.signs.motion import movement, upright
from thenar.teleop.landmarks import in_palm_frame
from thenar.teleop.readers.labelled import Take
from thenar.teleop.wrists import mean_orientation, wrist_angles

TURNED = np.radians(35.0)
"""A palm within this angle of its signer's usual orientation counts as upright."""
STEEP = np.radians(55.0)
"""Past this tilt, the wrist's range is all used to point the fingers, and twist is ignored."""
SHORT = np.radians(20.0)
"""A sign is called approximate if the wrist falls short by more than this angle."""
MOST_CLIPS = 9
"""The most clips of one sign that are searched for a movement."""


class WristPath(NamedTuple):
    keys: Array
    """A right wrist's roll, pitch and yaw in radians, shape (keys, 3). A still sign has one key."""
    approximate: str = ""
    shapes: Array | None = None
    """Landmarks (keys, 21, 3) in the palm's frame, if the fingers move too."""


def wrist_paths(
    takes: Sequence[Take], moving: Collection[str] | None, notes: list[str]
) -> dict[str, WristPath]:
    """Estimate each sign's wrist path. `moving` names the signs that move, or is None to infer."""
    by_sign: dict[str, list[Take]] = defaultdict(list)
    palms: dict[str, dict[str, Array]] = defaultdict(dict)
    for take in takes:
        by_sign[take.sign].append(take)
        if take.sign not in palms[take.signer]:
            palms[take.signer][take.sign] = sign_frames(take)
    levels = {
        signer: upright(np.array([mean_orientation(hands) for hands in group.values()]))
        for signer, group in palms.items()
    }
    moved = {
        sign: path
        for sign, group in by_sign.items()
        if moving is None or sign in moving
        if (path := _movement(group, levels, forced=moving is not None))
    }
    if moving is None and len(moved) > max(len(by_sign) / 2, 5):
        notes.append("The hand drifts in most clips, so all are read as still signs.")
        moved = {}
    if moving is None:
        notes.append(f"Moving signs: {' '.join(moved) or 'none'}. --moving overrides that.")
    return {
        sign: moved.get(sign)
        or _turn(
            [(group[sign], levels[signer]) for signer, group in palms.items() if sign in group]
        )
        for sign in by_sign
    }


def _movement(takes: list[Take], levels: dict[str, Array], *, forced: bool) -> WristPath | None:
    """The path of the clip with the median number of strokes, if at least half of them move."""
    clips = [take for take in takes if take.clip] or takes * forced
    clips = clips[:: len(clips) // MOST_CLIPS + 1]
    moving_clips = [
        (strokes, take)
        for take in clips
        if (strokes := movement(take.hands, take.times, levels[take.signer], forced=forced))
    ]
    if not moving_clips or (2 * len(moving_clips) < len(clips) and not forced):
        return None
    strokes, take = sorted(moving_clips, key=lambda each: len(each[0].frames))[
        (len(moving_clips) - 1) // 2
    ]
    shapes = in_palm_frame(take.hands[strokes.frames]) if strokes.fingers else None
    return WristPath(strokes.wrist, "The wrist stands in for the signer's arm.", shapes)


def _turn(seen: list[tuple[Array, Array]]) -> WristPath:
    """A still sign's wrist angles, from each signer's (frames, upright palm orientation)."""
    turns = [np.median(wrist_angles(hands, level, "right", "right"), 0) for hands, level in seen]
    wanted = np.median(turns, axis=0)
    x, y, z = np.mean([palm_frame(hands)[..., 2].mean(axis=0) @ level for hands, level in seen], 0)
    if (tilt := np.arctan2(np.hypot(x, y), z)) > STEEP:
        wanted = tilt * np.array([-y, x, 0]) / max(np.hypot(x, y), 1e-9)
    wanted[np.abs(wanted) < TURNED / 2] = 0
    if np.linalg.norm(wanted) < TURNED:
        return WristPath(np.zeros((1, 3)))
    reached = WristDrive(Wrist()).clamp(wanted.clip(-np.pi / 2, np.pi / 2))
    short = np.linalg.norm(wanted - reached) > SHORT
    return WristPath(reached[None], "The wrist cannot turn as far as a signer's." * bool(short))
