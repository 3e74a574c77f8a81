from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from thenar.contact import RollingContact, Superellipsoid, signed_distance
from thenar.design import HeldBall, workspace
from thenar.design.hands import _PLACES, MAX_OVERLAP
from thenar.design.montecarlo import sampler_for
from thenar.design.regions import Region
from thenar.design.tips import MAX_GAP, link_frames, pad_of, tip_gaps
from thenar.kinematics import ThreeFingerHand


def drawn(ball, count=2000):
    """Poses about the workspace, their joint angles, and which are in it."""
    region, random = Region(ball, "average"), np.random.default_rng(0)
    poses = region.poses(sampler_for(region, "importance", random)(count, 6, random)[0])
    angles, margins = ball.solve(poses)
    return poses, angles, margins.min(axis=1) >= 0


def places(poses, radius):
    turns = Rotation.from_euler("xyz", poses[:, 3:]).as_matrix()
    return poses[:, None, :3] + radius * _PLACES @ turns.swapaxes(1, 2)


@pytest.mark.parametrize("model", ["human", "salisbury"])
def test_point_contacts_agree_with_the_hands_inverse_kinematics(model):
    ball = HeldBall(ThreeFingerHand(model), contact="point")
    poses, angles, held = drawn(ball)
    expected, reached = ball.hand.solve(places(poses, ball.radius))
    assert held.sum() > 20 and (held == reached).all()
    assert_allclose(angles[held], expected[held], atol=1e-6)
    for finger, own in zip(ball.hand.fingers, angles.swapaxes(0, 1), strict=True):
        end, axes = link_frames(finger, own)
        assert_allclose(np.dstack([axes, end]), finger.frames(own)[2][:, :3], atol=1e-12)


def test_importance_sampling_agrees_with_uniform_sampling():
    ball = HeldBall(contact="point")
    aimed = workspace(ball, "average", sampler="importance", samples=50_000)
    plain = workspace(ball, "average", sampler="uniform", samples=10**6)
    assert aimed.accepted > 0.01 * aimed.samples
    assert (
        abs(aimed.volume - plain.volume)
        < 1.5 * np.hypot(aimed.ci95, plain.ci95)
        < 0.15 * plain.volume
    )


def test_a_ball_joint_is_at_the_middle_of_each_pad():
    ball = HeldBall()
    poses, angles, held = drawn(ball)
    for digit, (tip, wanted) in enumerate(
        zip(ball.tips, places(poses, ball.radius).swapaxes(0, 1), strict=True)
    ):
        last = ball.hand.fingers[digit].frames(angles[held, digit])[2][:, :3]
        pads = ball.hand.bases[digit] + (last @ [*pad_of(tip), 1]) @ ball.hand.turns[digit].T
        assert_allclose(pads, wanted[held], atol=1e-9)


def test_a_rolled_tip_is_tangent_and_montanas_equations_roll_it_back_to_the_start():
    ball = HeldBall(contact="rolling")
    poses, angles, held = drawn(ball)
    sphere = Superellipsoid(*[ball.radius] * 3, 1, 1)
    for pose, own in zip(poses[held][:2], angles[held], strict=False):
        for digit, tip in enumerate(ball.tips):
            (centre,), (axes,) = ball._tip_frames(digit, own[None, digit])
            local, pad = (pose[:3] - centre) @ axes, (pad_of(tip) - tip.centre) @ tip.turn
            touch = tip.shape.nearest(local)[0]
            assert np.linalg.norm(touch - local) == pytest.approx(ball.radius, abs=1e-5)
            place = (places(pose[None], ball.radius)[0, digit] - pose[:3]) @ axes
            contact = RollingContact(sphere, tip.shape, touch)
            for _ in range(25):
                point, normal = tip.shape.along(contact.on_finger)
                way = pad - point - (pad - point) @ normal * normal
                contact.advance(np.cross(normal, way) / ball.radius, 0.4)
            assert np.linalg.norm(contact.on_finger - pad) < 0.0003
            assert np.linalg.norm(contact.on_object - place) < 0.001


def test_tips_collide_where_the_exact_distance_says_so():
    ball, random = HeldBall(), np.random.default_rng(0)
    turns = Rotation.random(60, rng=random).as_matrix().reshape(2, 30, 3, 3)
    apart = random.uniform(0.017, 0.027, (30, 1)) * Rotation.random(30, rng=random).apply([1, 0, 0])
    found = tip_gaps(ball.tips[:2], [(0 * apart, turns[0]), (apart, turns[1])])
    exact = [
        signed_distance(
            *(
                s.placed(p, Rotation.from_matrix(t).as_quat())
                for s, p, t in zip(ball.shapes, (0 * to, to), pair, strict=False)
            )
        )[0]
        for to, *pair in zip(apart, *turns, strict=True)
    ]
    shallow = np.greater(exact, -2 * MAX_OVERLAP)
    assert 5 < (np.less(exact, 0)).sum() < 25
    assert_allclose(found[shallow], np.minimum(exact, MAX_GAP)[shallow], atol=0.0002)


def test_tips_cannot_share_a_ball_that_is_too_small_for_them():
    small = HeldBall(radius=0.004, contact="rolling")
    options = {"sampler": "importance", "samples": 4096}
    assert workspace(small, "average", **options).accepted == 0
    assert workspace(replace(small, contact="point"), "average", **options).accepted > 100
