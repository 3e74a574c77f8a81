"""What the tracker and the glove would read on a person."""

import numpy as np


def volts(profile, flexion, abduction, *bends):
    """For parts of each range. The four-bar is solved from the thumb's side, by two circles."""
    links, metacarpal = profile.linkage, profile.lengths_mm[0]
    ring = complex(metacarpal, -profile.thickness_mm / 2 - links.ring_mm)
    angle = np.radians(np.interp(flexion, (0, 1), profile.flexion_deg))
    to_ring = ring * np.exp(1j * angle) - links.ground_mm
    reach = abs(to_ring)
    inner = np.arccos(
        (reach**2 + links.crank_mm**2 - links.coupler_mm**2) / (2 * reach * links.crank_mm)
    )
    pots = [
        np.degrees(np.angle(to_ring) - inner) + links.pot_offset_deg,
        np.interp(abduction, (0, 1), profile.abduction_deg),
    ]
    glove = [np.interp(b, (0, 1), ends) for b, ends in zip(bends, profile.glove_volts, strict=True)]
    return np.array([*(2.5 + 1.6 * np.divide(pots, 90)), *glove])


def circumduction(frames):
    """Flexion and abduction, as parts of their ranges."""
    turn = np.linspace(0, 2 * np.pi, frames)
    return np.column_stack([0.3 + 0.25 * np.cos(turn), 0.55 + 0.3 * np.sin(turn)])
