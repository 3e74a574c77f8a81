import json
import re
from pathlib import Path

import numpy as np
import pytest
import trimesh
import yourdfpy
from numpy.testing import assert_allclose

from tests.driving import in_pybullet
from thenar import load_robot
from thenar.robots import write_urdf
from thenar.robots.formats.urdf import ASSETS, _mass_properties, shipped
from thenar.robots.solids import RoundedHull
from thenar.sim.pybullet.client import bullet

NUMBER = re.compile(r"(?<![\w.])-?\d[\d.]*(?:e[+-]?\d+)?(?![\w.])")
STALE = "is stale. Run: python -m tools.write_assets"


@pytest.mark.slow
def test_the_committed_files_are_what_the_descriptions_give(tmp_path):
    for name, description in shipped().items():
        write_urdf(description, tmp_path, name)
    fresh, kept = ({p.relative_to(root) for p in root.rglob("*.*")} for root in (tmp_path, ASSETS))
    assert fresh == kept, f"the list of files {STALE}"
    for file in fresh:
        # Another machine may round differently, and split a hull's flat faces another way.
        if file.suffix == ".obj":
            new, old = (trimesh.load_mesh(root / file) for root in (tmp_path, ASSETS))
            assert_allclose(new.bounds, old.bounds, atol=2e-6, err_msg=f"{file} {STALE}")
            assert new.volume == pytest.approx(old.volume, rel=1e-3), f"{file} {STALE}"
        else:
            new, old = ((root / file).read_text() for root in (tmp_path, ASSETS))
            assert NUMBER.sub("", new) == NUMBER.sub("", old), f"{file} {STALE}"
            numbers = [np.array(NUMBER.findall(text), dtype=float) for text in (new, old)]
            assert_allclose(*numbers, rtol=1e-4, atol=1e-10, err_msg=f"{file} {STALE}")


@pytest.mark.parametrize("name", shipped())
def test_yourdfpy_loads_it_and_the_stated_loops_are_closed_at_home(name):
    model = yourdfpy.URDF.load(str(ASSETS / f"{name}.urdf"))
    assert model.validate()
    assert len(model.scene.geometry) >= len(model.link_map)
    model.update_cfg(np.zeros(model.num_actuated_joints))
    loops = json.loads((ASSETS / f"{name}.json").read_text())["loops"]
    assert bool(loops) == any(word in name for word in ("parloma", "wrist", "stewart"))
    for loop in loops:
        ends = [loop["first"], loop["second"]]
        first, second = (model.get_transform(end["link"]) @ [*end["xyz"], 1] for end in ends)
        assert_allclose(first, second, atol=1e-6)


@pytest.mark.parametrize("name", shipped())
def test_plain_pybullet_loads_it_in_silence(name, capfd):
    pybullet = bullet()
    client = pybullet.connect(pybullet.DIRECT)
    body = pybullet.loadURDF(str(ASSETS / f"{name}.urdf"), physicsClientId=client)
    joints = pybullet.getNumJoints(body, physicsClientId=client)
    pybullet.disconnect(client)
    assert joints == len(shipped()[name].assembly.links) - 1
    assert capfd.readouterr() == ("", "")


def test_mass_properties_follow_the_closed_form_for_two_balls():
    balls = [RoundedHull(((0, 0, z),), 0.01).mesh() for z in (0, 0.03)]
    mass, centre, inertia = _mass_properties(balls, [1000, 2000])
    one = 1000 * 4 / 3 * np.pi * 0.01**3
    own = 0.4 * 3 * one * 0.01**2
    across = own + one * 0.02**2 + 2 * one * 0.01**2
    # The mesh is inscribed in the ball, and so a few per cent lighter.
    assert mass == pytest.approx(3 * one, rel=0.04)
    assert_allclose(centre, [0, 0, 0.02], atol=1e-9)
    assert_allclose(np.diag(inertia), [across, across, own], rtol=0.06)


def test_mass_and_inertia_read_back_from_the_engine_as_written(robot):
    model = yourdfpy.URDF.load(str(ASSETS / "parloma_right.urdf"), load_meshes=False)
    engine, mechanism = in_pybullet(robot).client, in_pybullet(robot).articulation
    for link in robot.description.assembly.links[1:]:
        mass, _, inertia = engine.getDynamicsInfo(mechanism.body, mechanism.links[link.name])[:3]
        written = model.link_map[link.name].inertial
        assert mass == pytest.approx(written.mass)
        expected = np.linalg.eigvalsh(written.inertia) + link.rotor_inertia
        assert_allclose(sorted(inertia), expected, rtol=1e-4)


def test_a_users_dimensions_reach_the_urdf(samples, tmp_path):
    model = yourdfpy.URDF.load(str(write_urdf(load_robot(samples / "robot-1.toml"), tmp_path)))
    assert model.joint_map["index_2"].origin[2, 3] == pytest.approx(0.040)
    assert model.joint_map["index_abduction"].origin[1, 3] == pytest.approx(-0.0342)


def test_a_name_with_markup_stays_text(tmp_path):
    path = write_urdf("wrist", tmp_path, "a&b 'c'")
    assert yourdfpy.URDF.load(str(path), load_meshes=False).robot.name == "a&b 'c'"


@pytest.mark.parametrize("package", ["my_hand", "my_robot/urdf/hand", "my_robot/urdf/"])
def test_package_paths_name_each_mesh_from_the_packages_root(package, cli, tmp_path):
    path = cli("urdf", "wrist", "--package", package, "--out", tmp_path / package, "--json").json
    text = Path(path["urdf"]).read_text()
    urls = re.findall(r'<mesh filename="(.*?)"', text)
    assert urls and all(url.startswith("package://") and url.count("//") == 1 for url in urls)
    named = {tmp_path / url.removeprefix("package://") for url in urls}
    assert named == set(tmp_path.rglob("*.obj"))
    relative = write_urdf("wrist", tmp_path / "plain").read_text()
    assert text.replace(f"package://{package.rstrip('/')}/", "") == relative


@pytest.mark.parametrize(
    "package",
    ["", "my hand", "3d_hand", "package://hand", "/hand", "hand/../up", "a//b", "mañana", "a\n"],
)
def test_a_bad_package_name_is_refused_and_nothing_is_written(package, cli, tmp_path):
    done = cli("urdf", "wrist", "--package", package, "--out", tmp_path / "out")
    assert done.code == 2 and "a ROS package's name" in done.err
    assert not list(tmp_path.iterdir())
