"""The built-in scenes catch what they are there to catch."""

from dataclasses import replace

import msgspec
import pytest

from thenar.robots.catalog import ROBOTS
from thenar.scenes import check_scenes
from thenar.scenes.files import BUILT_IN
from thenar.sim import Physics
from thenar.sim.physics import FIDELITIES
from thenar.sim.pybullet.articulation import Articulation
from thenar.sim.pybullet.servos import Servos


def complaints(name):
    (result,) = check_scenes(BUILT_IN / f"{name}.scene.toml")
    assert not result.error
    return " ".join(result.problems)


@pytest.mark.parametrize(
    ("scene", "loop"),
    [("wrist-holds-the-hand", "wrist_leg_3"), ("platform-carries-the-hand", "stewart_leg_4")],
)
def test_a_dropped_loop_closure(monkeypatch, scene, loop):
    assert not complaints(scene)
    build = Articulation.__init__

    def build_without(self, engine, *rest):
        build(self, engine, *rest)
        engine.removeConstraint(self.loops[loop])

    monkeypatch.setattr(Articulation, "__init__", build_without)
    found = complaints(scene)
    assert f"loop_gap_mm of {loop}" in found and "loop closure is missing" in found


def test_halved_friction(monkeypatch):
    assert not complaints("physics-friction")
    original = Articulation._set_dynamics

    def halved(self, link, sample):
        original(self, replace(link, friction=link.friction / 2), sample)

    monkeypatch.setattr(Articulation, "_set_dynamics", halved)
    assert "too little friction" in complaints("physics-friction")


@pytest.mark.parametrize(("index", "name"), [(3, "ring_flexion"), (9, "wrist_shaft_2")])
def test_a_reversed_servo(monkeypatch, index, name):
    assert not complaints("hand-servos")
    original = Servos.control_step

    def reversed_(self, command):
        original(self, command * [-1 if k == index else 1 for k in range(len(command))])

    monkeypatch.setattr(Servos, "control_step", reversed_)
    found = complaints("hand-servos")
    assert f"tracking_error_deg of {name}" in found and "servo is reversed" in found


def test_a_wrong_link_length(monkeypatch):
    assert not complaints("hand-dimensions")
    change, robot = msgspec.structs.replace, ROBOTS["parloma"]
    hand = change(robot.hand, ring=change(robot.hand.ring, lengths_mm=(34.5, 23.9, 29.0)))
    monkeypatch.setitem(ROBOTS, "parloma", change(robot, hand=hand))
    found = complaints("hand-dimensions")
    assert "ring_middle is 23.9" in found and "22.9" in found and "link length" in found


@pytest.mark.parametrize("change", ["longer steps", "fewer steps"])
def test_a_tripled_time_step(monkeypatch, change):
    assert not complaints("physics-free-fall")
    if change == "longer steps":
        monkeypatch.setattr(Physics, "time_step", 0.012)
    else:
        monkeypatch.setitem(FIDELITIES, "exact", Physics(substeps=2))
    assert "time step" in complaints("physics-free-fall")


@pytest.mark.slow
def test_scenes_give_the_same_figures_with_any_number_of_workers():
    paths = [
        path
        for kind in ("hand", "wrist", "platform", "physics", "roll")
        for path in BUILT_IN.glob(f"{kind}-*.scene.toml")
    ]
    alone, shared = (check_scenes(paths, workers=count) for count in (1, 3))
    assert len(alone) >= 12 and all(result.passed for result in alone)
    assert [(r.name, r.metrics) for r in alone] == [(r.name, r.metrics) for r in shared]
