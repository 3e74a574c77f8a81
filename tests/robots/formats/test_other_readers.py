"""Compares `read_model` with yourdfpy and MuJoCo on the same file."""

import numpy as np
import pytest

from tests.robots import model_variants as variants
from tests.robots.model_frames import frames
from tests.robots.synthetic_hands import motors, write_mjcf_hand, write_urdf_hand
from thenar.robots.formats.reading import read_model


def random_pose(model, seed=0):
    random, followers = np.random.default_rng(seed), {mimic.follower for mimic in model.mimics}
    joints = [b.joint for b in model.bodies if b.joint and b.joint.name not in followers]
    return {
        joint.name: random.normal(size=3) if joint.kind == "ball" else random.uniform(-1, 1)
        for joint in joints
        if joint.kind != "free"
    }


def corners(model, pose, kind="visuals"):
    """Every vertex of the model, in the root's frame."""
    at = frames(model, pose)
    return np.concatenate(
        [
            shape.vertices @ at[body.name][:3, :3].T + at[body.name][:3, 3]
            for body in model.bodies
            for shape in getattr(body, kind)
        ]
    )


def assert_agrees_with_yourdfpy(path, *, meshes=False):
    import yourdfpy

    model, theirs = read_model(path), yourdfpy.URDF.load(str(path), load_meshes=meshes)
    theirs.update_cfg(pose := random_pose(model))
    for name, frame in frames(model, pose).items():
        assert frame == pytest.approx(theirs.get_transform(name), abs=1e-6)  # it has 7 digits
    if meshes:
        ours, bounds = corners(model, pose), theirs.scene.to_mesh().bounds
        assert np.array([ours.min(axis=0), ours.max(axis=0)]) == pytest.approx(bounds, abs=1e-5)


def assert_agrees_with_mujoco(path):
    import mujoco
    from scipy.spatial.transform import Rotation

    model, theirs = read_model(path), mujoco.MjModel.from_xml_path(str(path))
    data, pose = mujoco.MjData(theirs), random_pose(model)
    for name, value in pose.items():
        turn = np.ndim(value) and Rotation.from_rotvec(value).as_quat(scalar_first=True)
        data.joint(name).qpos = turn if np.ndim(value) else value
    mujoco.mj_forward(theirs, data)
    ours = frames(model, pose)
    for body in map(data.body, range(theirs.nbody)):
        assert ours[body.name][:3, 3] == pytest.approx(body.xpos, abs=1e-9)
        assert ours[body.name][:3, :3].ravel() == pytest.approx(body.xmat, abs=1e-9)
    for site in model.sites:
        assert (ours[site.body] @ [*site.xyz, 1])[:3] == pytest.approx(data.site(site.name).xpos)
    weighed = [(body.inertial, ours[body.name]) for body in model.bodies if body.inertial]
    moment = sum(inertial.mass * (frame @ [*inertial.centre, 1])[:3] for inertial, frame in weighed)
    assert moment == pytest.approx(data.subtree_com[0] * theirs.body_subtreemass[0])
    return model


@pytest.mark.slow
def test_a_urdf_moves_as_in_yourdfpy(tmp_path):
    path = write_urdf_hand(tmp_path / "hand.urdf", 4, mimics=True, forearm=True)
    variants.rotated(path, path)
    assert_agrees_with_yourdfpy(path)


@pytest.mark.slow
def test_an_mjcf_hand_moves_as_in_mujoco(tmp_path):
    model = assert_agrees_with_mujoco(write_mjcf_hand(tmp_path / "hand.xml"))
    assert len(model.actuators) == motors(5, coupled=True)


@pytest.mark.slow
def test_references_anchors_and_several_joints_in_a_body_mean_what_they_do_in_mujoco(write):
    text = """<mujoco><default><geom size=".01" pos=".01 .02 0"/></default><worldbody>
      <body name="a" pos=".1 .2 .3" euler="10 20 30"><geom/>
        <joint name="a1" pos=".03 0 .01" axis="1 2 3" ref="25"/>
        <joint name="a2" type="slide" pos="0 .5 0" axis="0 1 1" ref=".2"/>
        <joint name="a3" pos="0 .04 0" axis="0 1 0" ref="-40"/>
        <frame pos="0 0 .1" euler="0 45 0"><body name="b" pos=".1 0 0"><geom/>
          <joint name="b1" type="ball" pos="0 0 -.05"/><site name="tip" pos=".1 .1 0"/>
        </body></frame>
      </body></worldbody></mujoco>"""
    assert_agrees_with_mujoco(write("arm.xml", text))


@pytest.mark.slow
def test_the_variants_are_the_same_hand(tmp_path):
    first, copy = write_urdf_hand(tmp_path / "hand.urdf", 3, mimics=True), tmp_path / "copy.urdf"
    pose = random_pose(original := read_model(first))
    signs, turns = variants.flipped(first, copy), variants.rotated(copy, copy)
    variants.mirrored(copy, copy)
    names = variants.renamed(copy, copy)
    variants.reordered(copy, copy)
    ours = corners(read_model(copy), {names[name]: signs[name] * q for name, q in pose.items()})
    expected = corners(original, pose) @ turns["palm"].T * (1, -1, 1)
    assert np.sort(ours, axis=0) == pytest.approx(np.sort(expected, axis=0), abs=1e-9)


@pytest.mark.slow
@pytest.mark.real_data
@pytest.mark.parametrize(
    ("file", "joints", "mimics"),
    [
        ("allegro/allegro_hand_left.urdf", 16, 0),
        ("leap/leap_hand_right.urdf", 16, 0),
        ("orcahand_description/v1/models/urdf/orcahand_right.urdf", 17, 0),
        ("inmoov/inmoov_description/robots/inmoov_right_hand.urdf.xacro", 18, 12),
    ],
)
def test_public_urdfs_move_as_in_yourdfpy(data, tmp_path, file, joints, mimics):
    model = read_model(data / "hands" / file)
    assert (sum(b.joint is not None for b in model.bodies), len(model.mimics)) == (joints, mimics)
    variants.reordered(data / "hands" / file, copy := tmp_path / "plain.urdf")
    assert_agrees_with_yourdfpy(copy, meshes=file.startswith(("allegro", "orca")))


@pytest.mark.slow
@pytest.mark.real_data
def test_the_amazing_hand_moves_as_in_mujoco_and_its_loops_start_closed(data):
    model = assert_agrees_with_mujoco(data / "hands/amazing-hand/scene.xml")
    assert (len(model.actuators), len(model.loops), model.notes) == (8, 20, ())
    at = frames(model, {})
    for loop in model.loops:
        first, second = (at[end.body] @ [*end.xyz, 1] for end in (loop.first, loop.second))
        assert first == pytest.approx(second, abs=5e-4)
