"""Pinch a bead that is fixed near the thumb and index: ``thenar train pinch_task:Pinch-v0``."""

import numpy as np

from thenar.envs import Task, register
from thenar.sim import Ball

CENTRE, SPREAD, RADIUS = np.array([0.07, 0.028, 0.321]), 0.006, 0.012  # metres
TIPS = [4, 8]  # of thumb and index, among the landmarks


class Pinch(Task):
    max_steps = 60

    def reset(self, world, rng, options):
        world.add("bead", Ball(RADIUS), CENTRE + rng.uniform(-SPREAD, SPREAD, 3))

    def observe(self, state):
        bead, _ = state.pose("bead")
        to_bead = bead[:, None] - state.landmarks[:, TIPS]
        return {"servos": state.actuators, "to_bead": 50 * to_bead}

    def reward(self, state):
        bead, _ = state.pose("bead")
        distances = np.linalg.norm(bead[:, None] - state.landmarks[:, TIPS], axis=-1)
        return self.pressing(state).mean(axis=0) + self.success(state) - 10 * distances.sum(axis=1)

    def success(self, state):
        return self.pressing(state).all(axis=0)

    def pressing(self, state):
        """Whether each tip presses on the bead with half a newton, as (2, worlds)."""
        tips = "thumb_distal", "index_distal"
        return np.array([state.contact_force("bead", tip) > 0.5 for tip in tips])


register("Pinch-v0", Pinch)
