"""Runs commands on a two-node Ray cluster and on the local pool. It needs a private network."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import ray
from ray.cluster_utils import Cluster

from thenar.core.workers import map_jobs
from thenar.learning.episodes import run_episodes

FOLDER = Path(sys.argv[1])
SCENES = "thenar/scenes/builtin"
COMMANDS = {
    "evaluate": "evaluate Balance --episodes 4 --fidelity fast --randomize --json",
    "sweep": "workspace five-bar --links 1 1 1 1 1 --sweep max-condition=3,10,100 --json",
    "scenes": f"check {SCENES}/physics-friction.scene.toml {SCENES}/hand-fist.scene.toml --json",
    "refusal": "evaluate Balance --fidelity quick",
}


def thenar(command, workers):
    arguments = [sys.executable, "-m", "thenar", *command.split(), "--workers", workers]
    done = subprocess.run(arguments, capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr[-2000:]


def node_or_death(number):
    """Job 3 kills its own worker, the first time."""
    if number == 3 and not (mark := FOLDER / "killed").exists():
        mark.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep(0.3)
    return number, ray.get_runtime_context().get_node_id()


def episodes(workers, midway=lambda: None):
    found = []
    for episode in run_episodes("thenar/Balance-v0", "expert", range(12), workers, keep=True):
        found.append([episode.info, episode.observations[-1].tolist()])
        if len(found) == 2:
            midway()
    return found


if __name__ == "__main__":
    node = {"num_cpus": 1, "object_store_memory": 100_000_000}
    cluster = Cluster(True, head_node_args=node | {"include_dashboard": False})
    second = cluster.add_node(**node)
    cluster.wait_for_nodes()
    address, result = f"ray:{cluster.address}", {}
    try:
        for name, command in COMMANDS.items():
            result[name] = [thenar(command, workers) for workers in ("1", address)]
        result["jobs"] = list(map_jobs(node_or_death, range(12), address))
        lose_a_node = lambda: cluster.remove_node(second, allow_graceful=False)  # noqa: E731
        result["episodes"] = [episodes(2), episodes(address, lose_a_node)]
    finally:
        cluster.shutdown()
    (FOLDER / "result.json").write_text(json.dumps(result))
