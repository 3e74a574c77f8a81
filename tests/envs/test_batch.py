"""`make_vec`, against single environments and Gymnasium's own vector of them."""

import copy
import pickle
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.spaces import flatten
from gymnasium.wrappers import vector as wrappers
from numpy.testing import assert_allclose, assert_array_equal

import thenar
from thenar._registration import ENVIRONMENTS
from thenar.envs import Task, register
from thenar.envs.episodes import observation_of
from thenar.sim import Ball

BALANCE, LIMIT = "thenar/Balance-v0", 9


def actions_for(envs, steps):
    shape = steps, *envs.action_space.shape
    return np.random.default_rng(0).uniform(-1, 1, shape).astype(np.float32)


def rollout(envs, actions):
    """(steps, worlds, numbers): each observation, with its reward and how it ended."""
    rows = []
    for action in actions:
        seen, *rest, _ = envs.step(action)
        space, worlds = envs.single_observation_space, range(envs.num_envs)
        flat = [flatten(space, observation_of(seen, world)) for world in worlds]
        rows.append(np.column_stack([flat, *rest]))
    return np.array(rows)


def assert_same_as_single(env_id, count, threads, options, mode="NextStep"):
    options = options | {"max_episode_steps": LIMIT}
    batch = thenar.make_vec(env_id, count, threads=threads, autoreset_mode=mode, **options)
    singles = gym.make_vec(env_id, 2, "sync", {"autoreset_mode": mode}, **options)
    actions = actions_for(batch, 2 * LIMIT + 4)
    batch.reset(seed=10), singles.reset(seed=10 + count - 2)
    together = rollout(batch, actions)
    assert_array_equal(together[:, -2:], rollout(singles, actions[:, -2:]))
    assert together[..., -2:].sum() >= count and (together[:, 0] != together[:, 1]).any()
    batch.close(), singles.close()


@pytest.mark.parametrize("env_id", ENVIRONMENTS)
@pytest.mark.parametrize(
    ("count", "threads", "options"),
    [
        (17, 2, {"fidelity": "fast", "randomize": True}),
        (3, 1, {"control": "motor", "sensing": "real", "randomize": True}),
    ],
)
def test_a_world_in_a_batch_is_the_single_environment_of_its_seed(env_id, count, threads, options):
    count = min(count, 5) if "Roll" in env_id else count  # whose goals are slow to draw
    assert_same_as_single(env_id, count, threads, options | {"engine": "mujoco"})


@pytest.mark.parametrize("env_id", ["thenar/Sign-v0", BALANCE])
@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_so_it_is_on_either_engine_and_however_it_restarts(env_id, mode, engine):
    options = {"engine": engine, "fidelity": "fast", "randomize": True, "skin": "Sign" in env_id}
    assert_same_as_single(env_id, 3, 2, options, mode)


@pytest.mark.slow
@pytest.mark.parametrize("fidelity", ["fast", "exact"])
def test_whole_grasps_are_the_same_in_any_batch(fidelity, cli):
    command = "evaluate", "Grasp", "--engine", "mujoco", "--fidelity", fidelity, "--randomize"
    command += "--episodes", 7, "--workers", 1, "--json"
    alone = cli(*command).json
    assert alone == cli(*command, "--batch", 4).json and alone["success_rate"] > 0.7


def test_same_step_keeps_the_last_observation_and_disabled_waits_for_a_mask():
    def made(mode):
        envs = thenar.make_vec(BALANCE, 3, max_episode_steps=2, autoreset_mode=mode)
        envs.reset(seed=0)
        return envs, [envs.step(np.zeros((3, 6))) for _ in range(2)][-1]

    (_, (fresh, *_, info)), (waiting, (last, *_, own)) = made("SameStep"), made("Disabled")
    assert_array_equal(np.stack(info["final_obs"]), last)
    assert_array_equal(info["final_info"]["error"], own["error"])
    with pytest.raises(thenar.ThenarError, match="needs a reset"):
        waiting.step(np.zeros((3, 6)))
    seen, info = waiting.reset(options={"reset_mask": np.array([False, True, False])})
    assert_array_equal(seen, [last[0], fresh[1], last[2]])
    assert info["_is_success"].tolist() == [False, True, False]


def test_gymnasiums_vector_wrappers_work_on_it():
    bare = thenar.make_vec("thenar/Sign-v0", 4, fidelity="fast", max_episode_steps=5)
    envs = wrappers.RecordEpisodeStatistics(wrappers.FlattenObservation(bare))
    envs = wrappers.DictInfoToList(wrappers.NormalizeObservation(wrappers.ClipAction(envs)))
    seen, _ = envs.reset(seed=0, options={"letter": "L"})
    steps = [envs.step(3 * action) for action in actions_for(bare, 5)]
    assert isinstance(bare, gym.vector.VectorEnv) and bare.dt == 0.02 and seen.shape == (4, 194)
    infos = steps[-1][-1]
    assert_allclose([info["episode"]["r"] for info in infos], sum(step[1] for step in steps))
    assert [(info["letter"], info["is_success"]) for info in infos] == [("L", False)] * 4


def test_each_world_has_its_own_object_and_its_own_picture():
    envs = thenar.make_vec("thenar/Grasp-v0", 2, fidelity="fast", render_mode="rgb_array")
    _, info = envs.reset(seed=0)
    first, second = envs.render()
    assert len(set(info["object"])) == 2 and 0.002 < (first != second).any(axis=-1).mean() < 0.5


class Thrown(Task):
    """A ball falls beside the wrist. ``wild`` worlds throw theirs faster than any engine allows."""

    default_robot = "wrist"
    wild = ()

    def reset(self, world, rng, options):
        speed = 1e30 if world._index in self.wild else 0
        world.add("ball", Ball(0.01), (0.3, 0, 1), mass=0.01, velocity=(speed, 0, 0, 0, 0, 0))

    def observe(self, state):
        return np.concatenate([state.pose("ball")[0], state.joints], axis=1)

    def reward(self, state):
        return state.pose("ball")[0][:, 2]

    def success(self, state):
        return state.time > 1


@pytest.mark.filterwarnings("ignore:.*Overriding environment")
def test_a_world_that_diverges_is_reported_and_reset_and_harms_no_other(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    register("Thrown-v0", Thrown)
    calm, envs = (thenar.make_vec("Thrown-v0", 3, threads=2) for _ in range(2))
    envs.task.wild, actions = (1,), actions_for(calm, 8)
    calm.reset(seed=0), envs.reset(seed=0)
    envs.task.wild, expected = (), rollout(calm, actions)
    with pytest.warns(UserWarning, match="world 1 diverged"):
        seen, rewards, terminated, truncated, info = envs.step(actions[0])
    assert truncated.tolist() == info["diverged"].tolist() == [False, True, False]
    assert np.isfinite(seen).all() and rewards[1] == 0 and not terminated.any()
    rest = rollout(envs, actions[1:])
    assert_array_equal(rest[:, [0, 2]], expected[1:, [0, 2]])
    assert rest[-1, 1, 2] == pytest.approx(1 - 9.81 * 0.12**2 / 2, abs=0.005)  # it falls anew
    assert not list(tmp_path.iterdir())


def test_a_pybullet_world_whose_readings_are_not_numbers_has_diverged(monkeypatch):
    envs = thenar.make_vec("thenar/WristTrack-v0", 2, engine="pybullet")
    envs.reset(seed=0)
    world = envs.episodes.robots.batch.engine.worlds[0]
    world.client.resetJointState(world.articulation.body, world.articulation.joints[0], np.nan)
    with pytest.warns(UserWarning, match="world 0 diverged"):
        seen, *_, info = envs.step(np.zeros((2, 3)))
    assert info["diverged"].tolist() == [True, False] and np.isfinite(seen).all()


@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda envs: pickle.loads(pickle.dumps(envs))]
)
def test_a_copy_or_a_snapshot_of_a_batch_carries_on_alike(duplicate):
    envs = thenar.make_vec(BALANCE, 3, randomize=True, max_episode_steps=LIMIT)
    actions = actions_for(envs, 2 * LIMIT)
    envs.reset(seed=0), rollout(envs, actions[:4])
    other, snapshot = duplicate(envs), envs.snapshot()
    expected = rollout(other, actions)
    assert_array_equal(rollout(envs, actions), expected)
    envs.restore(snapshot)
    assert_array_equal(rollout(envs, actions), expected)


@pytest.mark.parametrize(
    ("count", "options", "cause"),
    [
        (0, {}, "num_envs"),
        (10**6, {}, "16,384"),
        (2, {"engine": "mojoco"}, "Did you mean 'mujoco'"),
        (2, {"backend": "emulator"}, "one robot"),
        (2, {"render_mode": "human"}, "no window"),
        (2, {"fidelty": "fast"}, "Did you mean 'fidelity'"),
    ],
)
def test_a_batch_that_cannot_be_made_says_why(count, options, cause):
    with pytest.raises(thenar.ThenarError, match=cause):
        thenar.make_vec(BALANCE, count, **options)


def test_without_mujoco_pybullet_runs_and_mujoco_says_what_to_install():
    script = f"""
import sys; sys.modules["mujoco"] = None
import thenar
print(thenar.make_vec({BALANCE!r}, 2, engine="pybullet").reset()[0].shape)
try: thenar.connect(engine="mujoco")
except thenar.ThenarError as error: print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.startswith("(2, 18)\n") and 'pip install ".[mujoco]"' in done.stdout
