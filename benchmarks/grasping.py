"""How the Grasp expert does on each object: ``python -m benchmarks.grasping [WORKERS]``."""

import sys
from collections import Counter

import numpy as np
from scipy.spatial.transform import Rotation

from thenar.learning.episodes import make_with_policy, run_episode, run_episodes
from thenar.objects import load_object
from thenar.objects.catalog import BUILT_IN
from tools.signers import DATA

GRASP, PLACEMENTS, SLIP_TRIALS = "thenar/Grasp-v0", 10, 3
MESHES = "ycb_mug.obj ycb_apple.ply ycb_mustard_bottle.stl gso_screwdriver.obj teapot_mm.stl"


def slip(item, seed):
    """Metres that the worst point of a held object moves against the palm in a further 10 s."""
    env, policy = make_with_policy(GRASP, objects=item)
    with env:
        if not run_episode(env, policy, seed).info["is_success"]:
            return np.nan
        task = env.unwrapped

        def in_palm():
            (origin,), (axes,) = task.world.link_frames(["palm"])
            position, quaternion = task.world.pose("object")
            return (Rotation.from_quat(quaternion).apply(item.hull) + position - origin) @ axes

        before, action = in_palm(), policy(task.restore(task.snapshot()))
        for _ in range(500):
            task.step(action)
        return np.linalg.norm(in_palm() - before, axis=-1).max()


if __name__ == "__main__":
    workers = int(sys.argv[1]) if sys.argv[1:] else None
    for source in [*BUILT_IN, *(DATA.with_name("meshes") / name for name in MESHES.split())]:
        item = load_object(source)
        infos = [
            e.info for e in run_episodes(GRASP, "expert", range(PLACEMENTS), workers, objects=item)
        ]
        held = [info for info in infos if info["is_success"]]
        print(
            f"{item.name}, {1000 * item.mass:.0f} g: {len(held)} of {PLACEMENTS};",
            dict(Counter(info["grip"] for info in held)),
            f"force closure in {sum(info['force_closure'] for info in held)};",
            f"slip {1000 * np.nanmax([slip(item, seed) for seed in range(SLIP_TRIALS)]):.2f} mm",
            flush=True,
        )
