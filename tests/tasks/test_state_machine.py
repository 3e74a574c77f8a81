import runpy
from pathlib import Path

import pytest

import thenar
from thenar.controllers import Force, Posture, Site, Velocity
from thenar.tasks import (
    DistanceWatch,
    Event,
    ReachedToForce,
    ReachedToPosition,
    State,
    StateMachine,
    TimeUp,
    Visited,
    WatchIntegratedError,
    When,
)

TIP = Site("index_distal")
EXAMPLE = Path(__file__).parents[2] / "examples" / "press_a_button.py"
WAIT = State(on={TimeUp(0.1): "done"})


@pytest.fixture
def hand():
    with thenar.connect("dexterous") as robot:
        yield robot


def fires_at(hand, event, *references):
    trace = StateMachine(only=State(*references, on={event: "done"})).run(hand, seconds=2)
    return trace.transitions[0].time if trace.success else None


def test_the_examples_recovery_branch_fires_only_when_the_first_try_misses():
    press = runpy.run_path(EXAMPLE)["press"]
    direct, aside, absent = (press((0.055, y, 0.316)) for y in (0.034, 0.056, 0.3))
    assert (direct.success, direct.states) == (True, ["ready", "feel", "press"])
    assert (aside.success, aside.states) == (True, ["ready", "feel", "recover", "feel", "press"])
    assert (absent.success, absent.states.count("recover")) == (False, 2)


def test_events_join_with_and_or_and_not(hand):
    early, late = TimeUp(0.1), TimeUp(0.3)
    assert fires_at(hand, early & late) == pytest.approx(0.3)
    assert fires_at(hand, early | late) == pytest.approx(0.1)
    assert fires_at(hand, ~early & late) is None
    assert str(early & (late | ~early)) == "after 0.1 s and (after 0.3 s or not after 0.1 s)"
    with pytest.raises(thenar.ThenarError, match="joined with &"):
        _ = early and late


def test_position_and_distance_events_fire_as_the_hand_gets_there(hand):
    end = Site("index_distal", xyz=(0, 0, 0.0303))
    start = hand.read().landmarks[8]
    bent = hand.read().landmarks[5] + (0.0903, 0, 0)
    assert fires_at(hand, ReachedToPosition(end, bent, 0.01), Posture(index_flexion=1.57)) < 1
    assert 0.007 < abs(hand.read().landmarks[8] - bent).max() <= 0.01 < abs(start - bent).max()
    hand.reset()
    beside = Site("middle_distal", xyz=(0, 0, 0.0325))
    assert fires_at(hand, DistanceWatch(end, beside, 0.025), Posture(index_abduction=-0.1)) < 1
    assert ((hand.read().landmarks[8] - hand.read().landmarks[12]) ** 2).sum() ** 0.5 <= 0.025


def test_references_that_cannot_both_be_met_fire_the_error_watch(hand):
    out, back = Velocity(TIP, (0.01, 0, 0)), Velocity(TIP, (-0.01, 0, 0))
    assert fires_at(hand, WatchIntegratedError(1e-4) & ~TimeUp(0.2), out, out) is None
    assert fires_at(hand, WatchIntegratedError(1e-4), out, back) == pytest.approx(0.02)


def test_events_of_ones_own(hand):
    class Bent(Event):
        def fired(self, now):
            return now.state.actuators[1] > now.entered.state.actuators[1] + 0.5

    assert fires_at(hand, Bent(), Posture(index_flexion=1)) == pytest.approx(0.54, abs=0.03)
    assert fires_at(hand, When("late", lambda now: now.elapsed > 0.19)) == pytest.approx(0.2)


def test_a_loop_leaves_a_trace_and_running_out_of_time_fails(hand):
    loop = StateMachine(
        tick=State(on={TimeUp(0.1): "tock"}),
        tock=State(on={Visited("tock", 2): "done", TimeUp(0.1): "tick"}),
    )
    trace = loop.run(hand)
    assert trace.states == ["tick", "tock"] * 2
    assert str(trace).splitlines()[-1] == "  0.32 s  tock → done: tock × 2"
    cut_short = loop.run(hand, seconds=0.16)
    assert (cut_short.success, cut_short.transitions[-1].event) == (False, "out of time")


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        ({}, "needs states"),
        ({"done": WAIT}, "none named done"),
        ({"a": State(on={TimeUp(1): "dne"})}, "state 'a'.*Did you mean 'done'"),
        ({"a": WAIT, "b": WAIT}, "state 'b': no event leads to it"),
        ({"a": State(on={TimeUp(1): "done", TimeUp(2): "b"}), "b": State(on={})}, "state 'b'"),
        ({"a": State(on={TimeUp(1): "failed"})}, "no event leads to done"),
        ({"a": State(on={"done": TimeUp(1)})}, "write it as"),
    ],
)
def test_a_state_machine_that_cannot_work_is_refused(states, cause):
    with pytest.raises(thenar.ThenarError, match=cause):
        StateMachine(**states)


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (State(Force(TIP, 1), on=WAIT.on), "skin=True"),
        (State(on={TimeUp(1) & ReachedToForce(TIP, 1): "done"}), "skin=True"),
        (State(Velocity(Site("toe"), (0, 0, 0)), on=WAIT.on), "unknown link 'toe'"),
        (State(on={Visited("frist", 2): "done"}), "Did you mean 'first'"),
    ],
)
def test_a_fault_in_the_last_state_is_found_before_the_hand_moves(hand, last, cause):
    with pytest.raises(thenar.ThenarError, match=f"state 'last'.*{cause}"):
        StateMachine(first=State(on={TimeUp(1): "last"}), last=last).run(hand)
    assert hand.read().time == 0


def test_the_diagram_has_every_edge_and_keeps_labels_as_text():
    odd = When('<b>"x";\n%%', lambda _: True)
    assert StateMachine(**{"a b": State(on={odd: "c"}), "c": WAIT}).mermaid().splitlines() == [
        "stateDiagram-v2",
        '    state "a b" as s0',
        '    state "c" as s1',
        '    state "done" as s2',
        "    [*] --> s0",
        "    s0 --> s1: #60;b#62;#34;x#34;#59;#10;#37;#37;",
        "    s1 --> s2: after 0.1 s",
    ]
