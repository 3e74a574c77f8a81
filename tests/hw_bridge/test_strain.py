import warnings

import numpy as np
import pytest

import thenar
from tests.driving import hold
from thenar.hw_bridge.strain import StrainMonitor


def warned(name, seconds, goals, positions, measured=True):
    """When each warning comes, if these functions of time give the first actuator's."""
    robot, found = thenar.load_robot(name), {}
    monitor, first = StrainMonitor(robot, measured=measured), np.eye(len(robot.actuators))[0]
    with warnings.catch_warnings(record=True, action="always") as caught:
        for now in np.arange(0, seconds, 0.02).tolist():
            monitor.update(now, goals(now) * first, positions(now) * first)
            if caught:
                found[now] = str(caught.pop().message)
    return found


def test_a_servo_that_stays_short_of_its_goal_is_named_once():
    ((when, text),) = warned(
        "wrist", 8, lambda _: 0.5, lambda t: 0.1 + 0.002 * (t * 50 % 2)
    ).items()
    assert when == pytest.approx(3, abs=0.05) and text.startswith("wrist_shaft_1 stalled")
    assert "twin" in str(warned("wrist", 4, lambda _: 0.5, lambda _: 0, measured=False))


def test_one_that_is_only_slow_or_is_eased_in_time_is_not():
    assert not warned("wrist", 6, lambda _: 0.7, lambda t: 0.1 * t)
    assert not warned("wrist", 8, lambda t: 0.5 * (t % 3 < 2.5), lambda _: 0)


@pytest.mark.slow
@pytest.mark.parametrize(("share", "times"), [(0.18, []), (0.35, [31.5]), (1.0, [12])])
def test_a_leg_may_run_for_a_fifth_of_a_minute(share, times):
    def leg(now):  # at 10 mm/s for that share of every 10 s, out and back
        moved = 0.01 * min(now % 10, 10 * share)
        return moved if now // 10 % 2 == 0 else 0.1 * share - moved

    found = warned("stewart", 80, leg, leg)
    assert list(found) == pytest.approx(times, abs=0.3)
    assert all("20% duty" in text for text in found.values())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*stalled.*twin")
def test_a_real_run_warns_of_both(plug_in, plug_bus, monkeypatch):
    monkeypatch.setattr("thenar.hw_bridge.strain.STALL_SECONDS", 0.1)
    monkeypatch.setattr("thenar.hw_bridge.strain.LEG_DUTY", 0.001)
    with thenar.connect("stewart", plug_in().backend) as robot, pytest.warns(match="duty"):
        for _ in range(10):
            robot.send(robot.actions.action(platform_z=0.02))
    port = plug_bus("dynamixel", "inmoov")
    with thenar.connect("inmoov", port.backend) as robot:
        port.servos["ring_flexion"].held_at = 2048
        with pytest.warns(match="ring_flexion.* stalled for over 0.1 s. A"):
            hold(robot, 15, ring_flexion=50)
