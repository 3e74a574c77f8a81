"""The engines' contract: a test here that takes `robot`, `connect` or `engine` runs on each."""

from functools import partial

import pytest

import thenar


@pytest.fixture
def connect(engine):
    return partial(thenar.connect, engine=engine)


@pytest.fixture
def robot(connect):
    with connect() as parloma:
        yield parloma


@pytest.fixture
def pybullet_robot():
    with thenar.connect() as parloma:
        yield parloma
