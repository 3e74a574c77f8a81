"""Any policy takes what ``env.reset`` returns, and refuses what is no observation."""

import pickle

import gymnasium
import numpy as np
import pytest

import thenar
from thenar import ThenarError
from thenar._registration import ENVIRONMENTS
from thenar.learning.policies import NAMES, PRETRAINED


def policies(env_id):
    trained = PRETRAINED / f"{env_id.removeprefix('thenar/').removesuffix('-v0').lower()}.npz"
    names = [name for name in NAMES if name != "pretrained" or trained.exists()]
    return [thenar.load_policy(env_id, name) for name in names]


@pytest.mark.slow
@pytest.mark.parametrize("env_id", ENVIRONMENTS)
def test_a_reset_gives_the_action_of_its_observation(env_id):
    with gymnasium.make(env_id, fidelity="fast") as env:
        both = env.reset(seed=0)
    for first, second in zip(policies(env_id), policies(env_id), strict=True):
        assert (first(both) == second(both[0])).all()


@pytest.mark.slow
@pytest.mark.parametrize("env_id", ENVIRONMENTS)
def test_what_is_no_observation_is_refused(env_id):
    for policy in policies(env_id):
        for bad in (np.zeros(3), None, "text", {"some": 1}, np.full(12, np.nan)):
            with pytest.raises(ThenarError, match=r"env\.reset\(\)\[0\]"):
                policy(bad)


def test_a_pickled_policy_carries_on_alike():
    policy, seen = thenar.load_policy("WristTrack", "random"), [0.0] * 12
    assert (pickle.loads(pickle.dumps(policy))(seen) == policy(seen)).all()
