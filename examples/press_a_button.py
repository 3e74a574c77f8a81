"""Feel for a button and press it with 1 N. If there is none, back off and try to one side."""

import thenar
from thenar.controllers import Force, Posture, Site, Velocity
from thenar.sim import Ball
from thenar.tasks import ReachedToForce, State, StateMachine, TimeUp, Visited

pad = Site("index_distal", "pad")
forward = Velocity(pad, (0.04, 0, -0.01))
machine = StateMachine(
    ready=State(Posture(0.4, index_flexion=0.2, index_curl=0.4), on={TimeUp(0.5): "feel"}),
    feel=State(forward, on={ReachedToForce(pad, 0.2): "press", TimeUp(0.5): "recover"}),
    recover=State(
        Posture(0.4, index_flexion=0.2, index_curl=0.4, index_abduction=0.35),
        on={Visited("recover", 2): "failed", TimeUp(0.5): "feel"},
    ),
    press=State(
        Force(pad, 1.0),
        on={ReachedToForce(pad, 0.95) & TimeUp(1): "done", TimeUp(3): "failed"},
    ),
)


def press(button):
    with thenar.connect("dexterous", skin=True) as robot:
        robot.world.add("button", Ball(0.008), button)
        return machine.run(robot)


if __name__ == "__main__":
    print(press(button=(0.055, 0.056, 0.315)))  # to one side, so that the first try misses
    print(machine.mermaid())
