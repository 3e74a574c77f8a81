import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from importlib.util import find_spec
from pathlib import Path

import pytest

from thenar import ThenarError
from thenar.core.workers import map_jobs


def test_a_local_worker_that_dies_is_one_clear_error():
    with pytest.raises(ThenarError, match="worker process died"):
        list(map_jobs(os._exit, [1, 1], 2))


def test_workers_warnings_are_raised_in_the_parent_in_order(capfd):
    with pytest.warns(UserWarning) as raised:
        list(map_jobs(warnings.warn, ["first", "second"], 2))
    assert [str(each.message) for each in raised] == ["first", "second"]
    assert capfd.readouterr().err == ""


@pytest.fixture
def isolated():
    """Run a command where the only network is a loopback of its own."""
    if not (find_spec("ray") and shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("needs ray, unshare and ip")
    start = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    # Ray's sockets need a shorter path than pytest's folders have.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        settings = os.environ | {"RAY_USAGE_STATS_ENABLED": "0", "RAY_TMPDIR": scratch}
        settings["PATH"] = f"{Path(sys.executable).parent}:{settings['PATH']}"
        yield lambda *command: subprocess.run(
            [*start, *command], env=settings, capture_output=True, text=True, timeout=400
        )


@pytest.mark.slow
def test_two_ray_nodes_give_the_local_results_though_a_worker_and_a_node_die(isolated, tmp_path):
    done = isolated("python", Path(__file__).with_name("ray_cluster.py"), tmp_path)
    assert done.returncode == 0, done.stderr
    result = json.loads((tmp_path / "result.json").read_text())
    for name in ("evaluate", "sweep", "scenes"):
        local, clustered = result[name]
        assert local[0] == 0 and local[1] and clustered[:2] == local[:2], clustered[2]
    local, clustered = result["refusal"]
    assert clustered[0] == 2 and local[2] in clustered[2] and "Traceback" not in clustered[2]
    numbers, nodes = zip(*result["jobs"], strict=True)
    assert numbers == tuple(range(12)) and len(set(nodes)) == 2 and (tmp_path / "killed").exists()
    local, clustered = result["episodes"]
    assert len(local) == 12 and clustered == local


@pytest.mark.slow
def test_without_a_cluster_the_error_says_how_to_start_one_and_the_manuals_way_works(isolated):
    manual = (Path(__file__).parents[2] / "docs" / "learning.md").read_text("utf-8")
    start, evaluate = re.search(r"^(ray start.*?) +#.*\n(.*?) +#", manual, re.M).groups()
    evaluate += " --episodes 1"
    # It blocks, so that its processes end with it and no other Ray need be stopped.
    start += " --block --num-cpus 1 --node-ip-address 127.0.0.1 --object-store-memory 100000000"
    script = f"""{evaluate}; echo $?; mkfifo $RAY_TMPDIR/said; {start} >$RAY_TMPDIR/said 2>&1 &
    exec 3<$RAY_TMPDIR/said; grep -q -m1 "block forever" <&3; {evaluate}; echo $?; kill $!; wait"""
    done = isolated("sh", "-c", script)
    assert re.fullmatch(r"2\n. of 1 succeeded.*\n0\n", done.stdout), done.stderr
    assert "ray start --head" in done.stderr and "Traceback" not in done.stderr
