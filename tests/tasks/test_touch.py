"""Feedback from the skin, which the tool tasks are built on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thenar
from thenar.controllers import Site
from thenar.controllers.sites import SiteReader
from thenar.sim import Ball
from thenar.tasks import StateMachine, TimeUp
from thenar.tasks.handover import link_pose
from thenar.tasks.state_machine import FeedbackState
from thenar.tasks.touch import in_palm, press, touch_on


def test_a_feedback_law_presses_on_a_ball_and_the_skin_locates_the_contact():
    pad = Site("index_distal")
    pressing = FeedbackState(
        lambda now: in_palm({pad: press(now, pad, 1.5, 0.01)}), on={TimeUp(0.8): "done"}
    )
    with thenar.connect("dexterous", skin=True) as robot:
        world, start = robot.world, SiteReader(robot.description, robot.read()).position(pad)
        ahead = link_pose(world, pad.link).rotation.apply((0.008, 0.002, 0))
        world.add("ball", Ball(0.006), start + ahead)
        StateMachine(press=pressing).run(robot)
        reading, palm = SiteReader(robot.description, robot.read()), link_pose(world, "palm")
        contact = max(world.contacts("ball"), key=lambda contact: contact.force)

    touch, normal = touch_on(reading, pad.link), palm.rotation.inv().apply(contact.normal)
    assert touch.newtons == pytest.approx(1.5, abs=0.2)
    assert_allclose(palm.then(touch.point).position, contact.position, atol=0.0015)
    assert touch.normal @ normal > np.cos(np.radians(15))
    assert touch_on(reading, pad.link, facing=-normal).newtons == 0
