"""A valid call for every public function, class and method, for `test_arguments` to spoil.

An argument's value comes from the first that has it: `CALLS`, its default, `BY_TYPE`, `BY_NAME`.
Values are made on demand, from a `Kit` of the things that are costly to make.
"""

import inspect
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import thenar
from tests.surface import public_names
from thenar import contact, controllers, design, envs, hw_bridge, kinematics, sim, tasks
from thenar.contact.hulls import sphere_points
from thenar.envs.env import TaskEnv
from thenar.hw_bridge.calibration import load_calibration
from thenar.robots.skin import skin_of

SAMPLES = Path(__file__).with_name("samples")
SITE = controllers.Site("index_distal")
BALL = contact.Superellipsoid(0.01, 0.01, 0.01, 1, 1)
BENT = np.radians([[0.0, 30, 30], [5, 35, 25], [3, 40, 20]])
TRIPOD = np.array([[1.0, 0, 0], [-0.5, 0.87, 0], [-0.5, -0.87, 0]])
PLATFORM_POSE = [0.0, 0.0, 0.28, 0.0, 0.0, 0.1]


class Kit:
    def __init__(self, folder):
        self.folder, self._open = folder, []

    def connect(self, *arguments, **options):
        self._open.append(thenar.connect(*arguments, **options))
        return self._open[-1]

    def close(self):
        for robot in self._open:
            robot.close()

    @cached_property
    def robot(self):
        return self.connect(skin=True, fidelity="fast")

    @cached_property
    def state(self):
        return self.robot.read()

    @property
    def now(self):
        return tasks.EventContext(self.robot.description, self.state, self.state, 0, 0, {"a": 1})

    @cached_property
    def recording(self):
        np.save(path := self.folder / "hand.npy", [self.state.landmarks] * 2)
        return path

    @cached_property
    def scene(self):
        (path := self.folder / "a.scene.toml").write_text(
            'robot = "wrist"\n[drive]\nkeyframes = [{ at = 0.02 }]\nseconds = 0.04\n'
            '[[expect]]\nmeasure = "joint_deg"\nmax = 360\n'
        )
        return path


class UnwiredBoard(hw_bridge.BoardRobot):
    """`BoardRobot` is abstract. This one sends its pulses nowhere."""

    real_time = False

    def _nothing(self, *_):
        pass

    _wire = _follow = _open = _start = _control_step = _nothing


class Idle(envs.Task):
    """`Task` is abstract. This one keeps the state that it is shown."""

    def scene(self, world):
        world.add("ball", sim.Ball(0.01), (0.3, 0, 0.1))

    def observe(self, state):
        self.state = state
        return state.joints

    def reward(self, state):
        return state.time

    def success(self, state):
        return state.time > 0


def task_state(kit):
    env = TaskEnv("wrist", task=Idle)
    env.reset()
    return env.task.state


def any_size(values):
    return design.Scara(values["l1"])


def world_with_ball(kit):
    """A new one, as a call that is wrongly accepted may spoil it."""
    world = kit.connect("wrist").world
    world.add("ball", sim.Ball(0.01), (0.3, 0, 0.1))
    return world


STAND_INS = {"hw_bridge.BoardRobot": UnwiredBoard, "envs.Task": Idle}
"""A concrete class for an abstract one."""
OWNERS = {
    "sim.World": world_with_ball,
    "envs.TaskState": task_state,
    "sim.SimRobot": lambda kit: kit.robot,
}
"""The object whose methods are called, where it is not simply a new one."""

BY_TYPE = {
    float: lambda kit: 0.5,
    int: lambda kit: 2,
    str: lambda kit: "a",
    bool: lambda kit: True,
    controllers.Site: lambda kit: SITE,
    contact.Superellipsoid: lambda kit: BALL,
    contact.PlacedSuperellipsoid: lambda kit: BALL.placed((0, 0, 0)),
    thenar.Robot: lambda kit: kit.robot,
    thenar.RobotState: lambda kit: kit.state,
    thenar.robots.RobotDescription: lambda kit: thenar.load_robot(),
    tasks.EventContext: lambda kit: kit.now,
    Rotation: lambda kit: Rotation.identity(),
}
BY_NAME = {
    **dict.fromkeys(("u", "v", "angle", "flexion", "abduction"), lambda kit: 0.3),
    **dict.fromkeys(
        ("rpy", "position", "point", "linear", "angular_velocity", "on_finger", "joint_angles"),
        lambda kit: [0.1, 0.2, 0.3],
    ),
    **dict.fromkeys(("points", "directions"), lambda kit: TRIPOD + 0.1),
    **dict.fromkeys(("action", "values", "positions"), lambda kit: np.full(11, 0.1)),
    "pose": lambda kit: PLATFORM_POSE,
    "shafts": lambda kit: kinematics.SphericalWrist.home + 0.1,
    "robot": lambda kit: "parloma",
    "landmarks": lambda kit: kit.state.landmarks,
    "references": lambda kit: controllers.Position(SITE),
    "folder": lambda kit: kit.folder,
    "volts": lambda kit: [2.5] * 7,
}

_THREE = kinematics.ThreeFingerHand()
_LIMITS = np.tile([-1.0, 2.0], (3, 3, 1))
_ENDS = {"on": {tasks.TimeUp(0.02): "done"}}
_PROBLEM = {"ranges": {"l1": (1.0, 2.0, 3.0)}, "build": any_size, "samples": 64}
_HELD = ([0.07, 0.0, 0.04], [0.0, 0.0, 0.0, 1.0])

# A key is a name less "thenar.", or a class's name with ".*" for each of its methods.
CALLS = {
    "cli.main": lambda kit: {"arguments": ["--help"]},
    "connect": lambda kit: {"robot": "wrist"},
    "make_vec": lambda kit: {"env_id": "thenar/WristTrack-v0", "threads": 1},
    "envs.register": lambda kit: {"env_id": "Idle-v0", "task": Idle},
    "envs.TaskState.*": lambda kit: {"name": "ball", "link": "forearm", "links": ["forearm"]},
    "load_policy": lambda kit: {"env_id": "thenar/WristTrack-v0"},
    "contact.Superellipsoid.*": lambda kit: {"start": TRIPOD, "name": "index", "subdivisions": 1},
    "contact.Superellipsoid.fit": lambda kit: {"points": sphere_points(40) * (3, 2, 1)},
    "contact.RollingContact.advance": lambda kit: {"seconds": 0.01},
    "contact.ferrari_canny": lambda kit: {"points": TRIPOD, "normals": -TRIPOD, "friction": 0.5},
    "contact.overlap_volume": lambda kit: {"samples": 100},
    "controllers.Site": lambda kit: {"link": "palm", "xyz": (0.0, 0.0, 0.01)},
    "controllers.Position": lambda kit: {"to": (0.0, 0.0, 0.3)},
    "controllers.Orientation": lambda kit: {"rpy": (0.0, 0.0, 0.3)},
    "controllers.Velocity": lambda kit: {"angular": (0.0, 0.0, 0.3)},
    "controllers.Posture": lambda kit: {"values": 0.3},
    "controllers.WristController.step": lambda kit: {"target": [0.1] * 3, "measured": [0.1] * 3},
    "controllers.PlatformController": lambda kit: {"description": thenar.load_robot("stewart")},
    "controllers.PlatformController.*": lambda kit: {"target": [0.01] * 6, "measured": [0.01] * 6},
    "controllers.RollingController": lambda kit: {"description": thenar.load_robot("three-finger")},
    "controllers.RollingController.*": lambda kit: {"target": _HELD, "measured": _HELD},
    "design.FiveBar.*": lambda kit: {"poses": np.array([[0.2, 0.6]])},
    "design.Scara.*": lambda kit: {"poses": np.ones((1, 3)), "elbow_cosines": np.array([0.5])},
    "design.PlatformRange.*": lambda kit: {"poses": np.array([PLATFORM_POSE])},
    "design.HeldBall.*": lambda kit: {"poses": np.full((1, 6), 0.04), "angles": BENT[None]},
    "design.Problem": lambda kit: _PROBLEM | {"max_condition": 50.0},
    "design.synthesize": lambda kit: {
        "problem": design.Problem(**_PROBLEM),
        "box": [[2.0, 3.0], [0.5, 1.0], [1.0, 2.0]],
        "starts": 1,
    },
    "design.workspace": lambda kit: {
        "mechanism": design.PlatformRange(),
        "at": (0.0, 0.0, 0.1),
        "samples": 256,
    },
    "hw_bridge.BoardRobot": lambda kit: {"control": "task", "calibration": load_calibration()},
    "kinematics.GroupDriveFinger.forward": lambda kit: {"angles": BENT},
    "kinematics.GroupDriveFinger.inverse": lambda kit: {
        "points": kinematics.GroupDriveFinger().forward(BENT)
    },
    "kinematics.HumanThumb.forward": lambda kit: {"angles": [0.3] * 4},
    "kinematics.RobotThumb.forward": lambda kit: {"angles": [0.3] * 4},
    "kinematics.SphericalWrist.singularity_margins": lambda kit: {"shafts": [0.1, -2.0, 2.0]},
    "kinematics.StewartPlatform.forward": lambda kit: {"lengths": [0.3] * 6},
    "kinematics.ThreeFingerHand.*": lambda kit: {
        "angles": BENT,
        "points": _THREE.forward(BENT),
        "limits": _LIMITS,
    },
    "kinematics.fit_tendon_weights": lambda kit: {
        "joint_angles": np.eye(3),
        "motor_angles": [0.5, 0.2, 0.3],
    },
    "objects.RigidObject": lambda kit: {"shape": sim.Ball(0.01)},
    "objects.load_object": lambda kit: {"source": "sphere", "mass": 0.1},
    "robots.ActionMap.action": lambda kit: {"values": 0.1},
    "robots.Skin": lambda kit: vars(skin_of(thenar.load_robot())),
    "robots.Skin.on": lambda kit: {"link": "palm"},
    "robots.heat_map": lambda kit: {"touch": kit.state.touch + 0.1, "height": 16},
    "robots.write_urdf": lambda kit: {"robot": "wrist"},
    "scenes.check_scenes": lambda kit: {"paths": kit.scene},
    "signs.Alphabet": lambda kit: vars(thenar.signs.load_alphabet(SAMPLES / "alphabet-1.toml")),
    "signs.spell": lambda kit: {"robot": kit.robot, "hold": 0.02},
    "sim.Box": lambda kit: {"size": (0.1, 0.1, 0.1)},
    "sim.World.*": lambda kit: {"name": "ball", "links": ["forearm"], "command": np.full(3, 0.1)},
    "sim.World.set_torque": lambda kit: {"on": True},
    "sim.World.restore": lambda kit: {"snapshot": world_with_ball(kit).snapshot()},
    "sim.World.add": lambda kit: {"name": "other", "shape": sim.Ball(0.01)},
    "sim.World.render": lambda kit: {"camera": sim.Camera(size=(16, 16))},
    "tasks.EventContext": lambda kit: {"visits": {"a": 1}},
    "tasks.State": lambda kit: _ENDS,
    "tasks.StateMachine": lambda kit: {"states": tasks.State(**_ENDS)},
    "tasks.StateMachine.*": lambda kit: {"robot": kit.robot},
    "tasks.When": lambda kit: {"condition": bool},
    "tasks.perform": lambda kit: {"name": "scissors"},
    "teleop.Retargeter.*": lambda kit: {"side": "right"},
    "teleop.follow": lambda kit: {"robot": kit.robot, "landmarks": np.load(kit.recording)},
    "teleop.read_recording": lambda kit: {"path": kit.recording},
    "teleop.teleoperate": lambda kit: {
        "robot": kit.robot,
        "interpreter": thenar.teleop.HandTracker(),
        "readings": [kit.state.landmarks],
    },
}
_KEYWORD = "index_flexion"
"""What is passed to ``**keywords``: any name will do for a state, and this one for an action."""


def _is_alias(name, value):
    return not name.endswith(f".{getattr(value, '__name__', '')}")


def public_calls():
    """By name: each function and class, and each method that takes something, once."""
    found = {}
    for name, value in sorted(public_names(), key=lambda pair: _is_alias(*pair)):
        is_abstract = inspect.isabstract(value) and not inspect.signature(value).parameters
        if callable(value) and not is_abstract and not getattr(value, "_is_protocol", False):
            found.setdefault(value, name.removeprefix("thenar."))
    calls = {name: value for value, name in found.items()}
    for kind in filter(inspect.isclass, found):
        bases = [base for base in kind.__mro__[1:] if base in found]
        for name, method in inspect.getmembers(kind, inspect.isfunction):
            takes = set(inspect.signature(method).parameters) - {"self"}
            shown = name == "__call__" or not name.startswith("_")
            inherited = any(getattr(base, name, None) is method for base in bases)
            if takes and shown and not inherited and not hasattr(method, "__isabstractmethod__"):
                calls[f"{found[kind]}.{name}"] = method
    return calls


PUBLIC = public_calls()


def valid_arguments(name, kit):
    """By the parameters' names. ``*many`` and ``**keywords`` have one value each, or none."""
    given = {}
    for key in (f"{name.rpartition('.')[0]}.*", name):
        given |= CALLS[key](kit) if key in CALLS else {}
    arguments = {}
    for key, parameter in inspect.signature(PUBLIC[name]).parameters.items():
        if key in given:
            arguments[key] = given[key]
        elif parameter.default is not parameter.empty:
            arguments[key] = parameter.default
        elif parameter.annotation in BY_TYPE:
            arguments[key] = BY_TYPE[parameter.annotation](kit)
        elif key in BY_NAME:
            arguments[key] = BY_NAME[key](kit)
        elif key != "self" and parameter.kind != parameter.VAR_KEYWORD:
            raise LookupError(
                f"No valid value is known for `{key}` of thenar.{name}. In tests/valid_calls.py, "
                f'add "{name}": lambda kit: {{"{key}": …}} to CALLS, or add to BY_NAME or BY_TYPE.'
            )
    return arguments


def caller(name, kit):
    """A function that makes the call with such arguments. A method gets an object of its own."""
    function = STAND_INS.get(name, PUBLIC[name])
    owner, _, method = name.rpartition(".")
    if owner in PUBLIC:
        made = OWNERS[owner](kit) if owner in OWNERS else None
        made = made or caller(owner, kit)(valid_arguments(owner, kit))
        function = getattr(made, method)

    def call(arguments):
        positional, named = [], {}
        for key, parameter in inspect.signature(function).parameters.items():
            if key not in arguments:
                continue
            if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD):
                keyword = key if parameter.kind == parameter.KEYWORD_ONLY else _KEYWORD
                named[keyword] = arguments[key]
            else:
                positional.append(arguments[key])
        return function(*positional, **named)

    return call
