"""The five public hands, what their makers say of them, and independent readers of their files."""

import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

import thenar
from tests.robots import model_variants
from thenar.robots.hand_model import HandModel
from thenar.robots.imported.loading import import_hand
from thenar.robots.imported.settings import HandSettings

FOLDER = Path(__file__).parents[3] / "shared" / "data" / "hands"


class PublicHand(NamedTuple):
    file: str
    side: str
    motors: int
    tips: tuple[str, ...]

    @property
    def path(self):
        return FOLDER / self.file


_FIVE = ("thumb", "index", "middle", "ring", "pinky")
HANDS = {
    "allegro": PublicHand(
        "allegro/allegro_hand_left.urdf",
        "left",
        16,
        tuple(f"link_{k}.0_tip" for k in (15, 11, 7, 3)),
    ),
    "leap": PublicHand(
        "leap/leap_hand_right.urdf", "right", 16, tuple(f"{k}_tip_head" for k in _FIVE[:4])
    ),
    "orca": PublicHand(
        "orcahand_description/v1/models/urdf/orcahand_right.urdf",
        "right",
        17,
        tuple(f"right_{k}_fingertip" for k in _FIVE),
    ),
    "inmoov": PublicHand(
        "inmoov/inmoov_description/robots/inmoov_right_hand.urdf.xacro",
        "right",
        5,
        tuple(f"r_{k}_link" for k in ("thumb3", "index3", "middle3", "ring4", "pinky4")),
    ),
    "amazing": PublicHand("amazing-hand/scene.xml", "right", 8, ("tip4", "tip1", "tip2", "tip3")),
}


def free_poses(robot, count, seed=0):
    """Random poses that the hand can go straight to from home, with its parts well apart."""
    model, random = HandModel(robot), np.random.default_rng(seed)
    floor = np.minimum(model.gaps(model.home) - 0.001, 0.008)

    def tries():
        while True:
            stride = random.uniform(model.low, model.high) - model.home
            yield model.home + random.uniform(0.3, 0.95) * stride

    def clear(pose):
        """Servos all run at top speed, so those with less far to go arrive first."""
        stride = pose - model.home
        done = np.linspace(0, np.abs(stride).max(), 16)[:, None]
        return (model.gaps(model.home + stride.clip(-done, done)) > floor).all()

    return list(itertools.islice(filter(clear, tries()), count))


def settled(robot, poses, engine, fidelity="exact"):
    """The reading at each pose, and the widest gap in any loop on the way, in metres."""
    states, gap = [], 0.0
    with thenar.connect(robot, engine=engine, fidelity=fidelity) as hand:
        for pose in poses:
            hand.reset()
            for _ in range(50):
                hand.send(hand.actions.encode(pose))
                gap = max([gap, *hand.world.loop_gaps().values()])
            states.append(hand.read())
    return states, gap


def tip_error(path, robot, states, scratch):
    """Metres between our tips and another reader's, after one rigid motion for all the poses."""
    digits = import_hand(Path(path), HandSettings()).settings.digits.values()
    reader = _by_mujoco if Path(path).suffix == ".xml" else _by_yourdfpy
    theirs = np.reshape(reader(path, robot, states, digits, scratch), (-1, 3))
    ours = np.reshape([state.landmarks[4::4][: len(digits)] for state in states], (-1, 3))
    ours, theirs = ours - ours.mean(axis=0), theirs - theirs.mean(axis=0)
    return np.linalg.norm(
        Rotation.align_vectors(ours, theirs)[0].apply(theirs) - ours, axis=1
    ).max()


def _by_yourdfpy(path, robot, states, digits, scratch):
    """The other reader gets only the joints that are not mimics."""
    import yourdfpy

    if Path(path).suffix == ".xacro":
        model_variants.reordered(path, path := scratch / "expanded.urdf")
    urdf, tips = yourdfpy.URDF.load(str(path), load_meshes=False), []
    for state in states:
        ours = dict(zip(robot.joint_names, state.joints, strict=True))
        urdf.update_cfg({name: ours.get(name, 0.0) for name in urdf.actuated_joint_names})
        offsets = [np.r_[np.divide(digit.tip_mm or (0, 0, 0), 1000), 1] for digit in digits]
        tips += [
            (urdf.get_transform(d.tip) @ at)[:3] for d, at in zip(digits, offsets, strict=True)
        ]
    return tips


def _by_mujoco(path, robot, states, digits, _):
    """Sets MuJoCo's hinges to ours. A model with loops is driven there, so that they close."""
    import mujoco

    model, tips = mujoco.MjModel.from_xml_path(str(path)), []
    model.opt.gravity[:], model.dof_frictionloss[:] = 0, 0
    for state in states:
        data = mujoco.MjData(model)
        if robot.assembly.loops:
            for share in np.minimum(np.linspace(0, 2, 800), 1):
                data.ctrl = share * state.actuators
                mujoco.mj_step(model, data)
        else:
            for name, position in zip(robot.joint_names, state.joints, strict=True):
                data.joint(name).qpos = position
        mujoco.mj_kinematics(model, data)
        for digit in digits:
            is_site = mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_SITE, digit.tip) >= 0
            frame = data.site(digit.tip) if is_site else data.body(digit.tip)
            offset = np.divide(digit.tip_mm or (0, 0, 0), 1000)
            tips.append(frame.xpos + frame.xmat.reshape(3, 3) @ offset)
    return tips


def deepest_overlap(hand):
    """Metres by which any two of a simulated hand's parts are inside each other now."""
    return max([0.0, *(contact.depth for contact in hand.world.contacts())])
