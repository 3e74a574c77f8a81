import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import thenar
from tests.design.closed_forms import five_bar_area
from thenar.design import FiveBar, PlatformRange, Scara, workspace
from thenar.design.envelope import Envelope
from thenar.design.montecarlo import SAMPLERS
from thenar.design.platforms import AnyPlatform, WristRange
from thenar.kinematics import StewartPlatform
from thenar.robots.dimensions import Wrist

FIVE_BARS = [
    ([4, 1, 1, 1, 3], 5.6123),
    ([4, 3, 1, 1, 1], 5.6123),
    ([1, 1, 4.31, 2.68, 1], 11.5175),
    ([1.25, 3.74, 1.05, 1.26, 2.68], 24.1569),
    ([2.33, 2.87, 1, 1.12, 2.67], 12.7077),
    ([1.75, 2.14, 1.37, 1.37, 3.34], 23.8141),
    ([1, 4, 1, 1.82, 2.17], 21.7467),
    ([3.26, 1.73, 1.63, 1.63, 1.73], 14.3898),
    ([1, 2.25, 2.25, 2.25, 2.25], 54.635804),
]
SCARA = 598.603916


class Speck:
    """The thesis's section 2.2.3: a ball of radius 0.1 in a box of side 10."""

    positions, bounds = 3, np.array([[0, 10]] * 3)

    def solve(self, poses):
        distances = np.linalg.norm(poses - (3.33, 2.5, 2), axis=1)
        return distances, 1 - distances / 0.1

    def condition(self, distances):
        return 0.1 / distances


@pytest.mark.parametrize(("links", "area"), FIVE_BARS)
def test_five_bar_areas_are_within_twice_their_intervals(cli, links, area):
    found = cli("workspace", "five-bar", "--links", *links, "--json").json
    assert abs(found["volume"] - area) <= 2 * found["ci95"] < 0.006 * area


@settings(max_examples=25)
@given(st.tuples(*[st.floats(0.5, 5)] * 5))
def test_any_five_bar_matches_the_closed_form(links):
    found = workspace(FiveBar(*links), samples=8192)
    assert found.volume == pytest.approx(five_bar_area(*links), abs=3 * found.ci95 + 1e-6)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_every_sampler_finds_the_scaras_volume(sampler):
    found = workspace(Scara(), sampler=sampler)
    assert abs(found.volume - SCARA) <= 2 * found.ci95 < 0.015 * SCARA


@pytest.mark.parametrize(
    "sampler", ["sobol", "uniform", "chebyshev", pytest.param("importance", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize(
    ("mechanism", "truth"), [(FiveBar(4, 1, 1, 1, 3), 5.61231), (Scara(), SCARA)]
)
def test_the_interval_covers_the_truth_in_90_to_99_percent_of_seeds(sampler, mechanism, truth):
    runs = [workspace(mechanism, sampler=sampler, samples=4096, seed=seed) for seed in range(200)]
    assert 0.9 <= np.mean([abs(run.volume - truth) <= run.ci95 for run in runs]) <= 0.99


def test_importance_sampling_measures_what_uniform_sampling_misses():
    plain = workspace(Speck(), sampler="uniform", samples=20_000)
    aimed = workspace(Speck(), sampler="importance", samples=20_000, condition_index=True)
    truth = 4 / 3 * np.pi * 0.1**3
    assert plain.accepted == 0 and plain.ci95 > truth
    assert abs(aimed.volume - truth) < 2 * aimed.ci95 < 0.06 * truth
    index, half = aimed.condition_index
    assert abs(index - 0.75) < 2 * half < 0.02  # the mean of r over a unit ball


def test_it_stops_at_the_error_asked_for_and_a_seed_repeats():
    rough, fine, again = (
        workspace(Scara(), sampler="uniform", samples=10**8, error=e) for e in (0.01, 0.001, 0.001)
    )
    assert fine.ci95 <= 0.001 * fine.volume and rough.samples < fine.samples < 3 * 10**6
    assert (fine.volume, fine.samples) == (again.volume, again.samples)


def test_a_condition_limit_leaves_the_ring_that_the_closed_form_gives():
    # For two links, κ + 1/κ = (l1² + 2 l2² + 2 l1 l2 cos θ) / (l1 l2 sin θ).
    elbow = np.linspace(0.001, np.pi - np.radians(10), 100_000)
    good = elbow[(34 + 24 * np.cos(elbow)) / (12 * np.sin(elbow)) <= 3 + 1 / 3]
    found = workspace(Scara(), max_condition=3)
    assert abs(found.volume - 4 * np.pi * 24 * np.ptp(np.cos(good))) < 2 * found.ci95


def test_the_five_bars_condition_matches_finite_differences():
    def motors(x, y):
        ends = [(complex(x, y), 2, 3, 1), (complex(x - 1, y), 2.5, 2, -1)]
        cosines = [
            (abs(z) ** 2 + near**2 - far**2) / (2 * near * abs(z)) for z, near, far, _ in ends
        ]
        return np.array(
            [np.angle(e[0]) + e[3] * np.arccos(c) for e, c in zip(ends, cosines, strict=True)]
        )

    slopes = [motors(1.3 + dx, 3 + dy) - motors(1.3, 3) for dx, dy in 1e-7 * np.eye(2)]
    found = FiveBar(1, 2, 3, 2, 2.5).condition(np.array([[1.3, 3.0]]))
    assert found == pytest.approx(np.linalg.cond(slopes), rel=1e-4)


@pytest.mark.parametrize(
    ("design", "crossed", "constant", "average", "some"),
    [
        ((0.6, 0.5, 0.75, 1.44, 0.35), False, 0.43, 0.063, 1.27),
        ((0.76, 0.74, 0.726, 1.48, 0.32), True, 0.10, 0.010, 0.31),
    ],
)
def test_table_4_9_gives_the_volumes_that_were_worked_out_for_it(
    design, crossed, constant, average, some
):
    alpha, beta, ratio, retracted, stroke = design
    radii = np.array([ratio, 1]) / 3**0.5
    platform = PlatformRange(AnyPlatform(*radii, alpha, beta, retracted, stroke, crossed))
    assert workspace(platform, max_condition=100).volume == pytest.approx(constant, rel=0.05)
    mean = workspace(platform, "average", sampler="importance", samples=50_000)
    assert mean.volume == pytest.approx(average, rel=0.08)
    assert workspace(platform, "reachable", samples=16_000).volume == pytest.approx(some, rel=0.12)


@pytest.mark.parametrize("crossed", [False, True])
def test_the_platforms_margins_and_bounds_agree_with_its_inverse_kinematics(crossed):
    platform = StewartPlatform(crossed=crossed)
    mechanism, random = PlatformRange(platform), np.random.default_rng(0)
    poses = random.uniform(
        *np.transpose([*[(-0.4, 0.4)] * 2, (0, 0.4), *[(-0.5, 0.5)] * 3]), (50_000, 6)
    )
    reached = platform.solve(poses)[1]
    assert reached.sum() > 20 and (reached == (mechanism.solve(poses)[1].min(axis=1) >= 0)).all()
    low, high = mechanism.bounds.T
    assert ((low < poses[reached]) & (poses[reached] < high)).all()
    assert_allclose(
        mechanism.condition(poses[reached]),
        np.maximum(*platform.condition(poses[reached])),
        rtol=1e-5,
    )


def test_orientations_at_one_position_match_a_grid():
    platform, steps = StewartPlatform(), np.radians(np.arange(-29, 30, 2))
    grid = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    share = platform.solve(np.hstack([np.tile(platform.home[:3], (len(grid), 1)), grid]))[1].mean()
    found = workspace(PlatformRange(platform), "orientations", at=platform.home[:3], samples=16_000)
    assert found.volume == pytest.approx(share * (np.pi / 3) ** 3, rel=0.02)
    # A wrist with no limit but its tilt would have a cap of roll and pitch, at every yaw.
    cap = 4 * np.mean(np.prod(np.cos(np.random.default_rng(0).random((2, 10**5))), 0) > np.cos(0.1))
    upright = workspace(
        WristRange(Wrist(max_tilt_deg=np.degrees(0.1))), "orientations", samples=8192
    )
    assert upright.volume == pytest.approx(cap * np.pi / 2, rel=0.12)


def test_the_mesh_is_closed_and_keeps_the_scaras_hole(cli, tmp_path):
    done = cli("workspace", "scara", "--mesh", tmp_path / "a.stl", "--plot", tmp_path / "a.png")
    assert done.code == 0 and (tmp_path / "a.png").stat().st_size > 10_000
    mesh = trimesh.load(tmp_path / "a.stl")
    assert 0.92 * SCARA < mesh.volume < SCARA  # it passes through samples, which are all inside
    assert np.hypot(*mesh.triangles_center[:, :2].T).min() > 0.9  # the hole's radius is 1.17
    assert_allclose(mesh.area_faces @ mesh.face_normals, 0, atol=1e-3)


def test_a_plane_envelope_has_the_area_and_the_distances_of_its_ring():
    envelope = Envelope(workspace(FiveBar(0, 3, 1, 1, 3), keep=20_000).points)
    assert envelope.volume == pytest.approx(12 * np.pi, rel=0.02)
    assert_allclose(envelope.distances(np.array([[0.5, 0], [0, -5.0]])), [1.5, 1], atol=0.04)


def test_a_noisy_log_is_smoothed_and_held_against_the_workspace(cli, write):
    radii = np.concatenate([np.full(100, 6.8), np.full(40, 8.0)])
    track = np.column_stack([radii, 0 * radii, 2 + 0 * radii])
    track += np.random.default_rng(0).normal(0, 0.03, track.shape)
    track[50, 0] = 30  # a spike
    rows = [f"{k};{x:.3f};{y:.3f};{z:.3f}".replace(".", ",") for k, (x, y, z) in enumerate(track)]
    log = write("log.csv", "\n".join(["n;X (mm);Y (mm);Z (mm)", *rows]))
    found = cli("workspace", "scara", "--log", log, "--json").json["log"]
    assert all(found["inside"][:97]) and not any(found["inside"][102:])
    assert np.median(found["outside_by"]) == pytest.approx(1, abs=0.15)
    assert not cli("workspace", "scara", "--log", log, "--smooth", 0, "--json").json["log"][
        "inside"
    ][50]


def test_a_sweep_grows_with_the_condition_limit(cli, tmp_path):
    sweep = "--sweep", "max-condition=2,4,100", "--samples", 5000, "--workers", 1
    rows = cli("workspace", "stewart", *sweep, "--plot", tmp_path / "a.svg", "--json").json["sweep"]
    assert rows[0]["volume"] < rows[1]["volume"] <= rows[2]["volume"] and rows[2]["unit"] == "mm³"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fivebar"], "Did you mean 'five-bar'"),
        (["five-bar", "--links", 1, 0, 1, 1, 1], "must be positive"),
        (["five-bar", "--links", 1, "nan", 1, 1, 1], "NaN"),
        (["five-bar", "--radius", 3], "means nothing"),
        (["five-bar", "--samples", 10**10], "from 256 to 1,000,000,000"),
        (["five-bar", "--links", 9, 1, 1, 1, 1, "--plot", "a.png"], "too few for a surface"),
        (["scara", "--kind", "orientations"], "Try constant"),
        (["scara", "--sweep", "size=1,2"], "is not like"),
        (["scara", "--mesh", "a.dwg"], ".stl"),
        (["dexterous"], "no platform"),
    ],
)
def test_the_command_names_what_is_wrong(cli, arguments, cause):
    done = cli("workspace", *arguments)
    assert (done.code, cause in done.err) == (2, True), done.err


def test_bounds_that_are_no_box_are_refused():
    with pytest.raises(thenar.ThenarError, match="rising pair"):
        workspace(type("Bad", (Speck,), {"bounds": np.zeros((3, 2))})())
