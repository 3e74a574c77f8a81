"""A ROS 2 node for any `Robot`: it subscribes to joint commands and publishes the robot's state."""

import signal
import sys
from contextlib import suppress
from importlib import import_module
from threading import Event
from typing import Any

import numpy as np

from thenar.core.arrays import Array, Mask
from thenar.core.errors import ThenarError, require_choice
from thenar.hw_bridge.state_estimator import state_estimator_of
from thenar.robots import Robot
from thenar.robots.description import CONTROL_DT

MEASURED, ESTIMATED = "joint_states", "estimated_joint_states"
QUEUE_DEPTH = 10


def require_ros() -> None:
    """Raise a `ThenarError` that quotes the import error, if ROS 2 cannot be imported."""
    # rclpy.node loads the C extension, which fails if ROS was built for another Python.
    for module in ("rclpy", "rclpy.node", "sensor_msgs.msg", "std_msgs.msg"):
        try:
            import_module(module)
        except (ImportError, OSError) as error:
            python = "{}.{}".format(*sys.version_info)
            raise ThenarError(
                f"the node needs ROS 2 Jazzy or later, and importing {module} in Python {python} "
                f"failed: {' '.join(str(error).split()).rstrip('.')}. Source your ROS setup.bash "
                "first, and run Thenar in the Python that ROS was built for. Humble's is 3.10, "
                "which is too old for Thenar."
            ) from error


def run_node(robot: Robot, ros_arguments: list[str] | None = None) -> None:
    """Run the node until it is interrupted, or the robot raises a fault.

    Every control step it sends the latest commanded positions and publishes the state.
    """
    require_ros()
    import rclpy
    from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
    from sensor_msgs.msg import JointState
    from std_msgs.msg import Float64MultiArray

    try:
        rclpy.init(args=ros_arguments or [])
    except RuntimeError as error:
        raise ThenarError(f"ROS did not start: {' '.join(str(error).split())}") from error
    node, names = rclpy.create_node("thenar"), robot.actions.names
    targets = robot.actions.decode(robot.actions.action())
    joints = np.array(robot.description.joint_names)
    publishers = [
        (topic, node.create_publisher(JointState, topic, QUEUE_DEPTH), mask)
        for topic, mask in joint_topics(robot).items()
    ]
    servos = temperatures = None
    if "loads" in robot.measures:
        servos = node.create_publisher(JointState, "servo_states", QUEUE_DEPTH)
        temperatures = node.create_publisher(Float64MultiArray, "servo_temperatures", QUEUE_DEPTH)

    def on_command(message: Any) -> None:
        try:
            targets[:] = _apply_command(targets, names, list(message.name), list(message.position))
        except ThenarError as error:
            node.get_logger().warning(f"ignoring a command: {error}", throttle_duration_sec=1.0)

    def control_step() -> None:
        robot.send(robot.actions.encode(targets))
        state, stamp = robot.read(), node.get_clock().now().to_msg()
        for topic, publisher, mask in publishers:
            message = JointState(name=joints[mask].tolist(), position=state.joints[mask].tolist())
            if "joint_velocities" in robot.measures or topic == ESTIMATED:
                message.velocity = state.joint_velocities[mask].tolist()
            message.header.stamp = stamp
            publisher.publish(message)
        if servos and temperatures:
            message = JointState(name=list(robot.description.actuator_names))
            message.position, message.effort = state.actuators.tolist(), state.loads.tolist()
            message.header.stamp = stamp
            servos.publish(message)
            temperatures.publish(Float64MultiArray(data=state.temperatures.tolist()))

    node.create_subscription(JointState, "joint_commands", on_command, **_command_qos())
    step_due = Event()
    node.create_timer(CONTROL_DT, step_due.set)
    (executor := SingleThreadedExecutor()).add_node(node)
    # Handle SIGINT in Python. The emulator defers it by swapping handlers, which removes rclpy's.
    interrupts: list[int] = []
    previous_handler = signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    try:
        with suppress(ExternalShutdownException):
            while rclpy.ok() and not interrupts:
                executor.spin_once()
                if step_due.is_set():
                    # A spin takes one message. When steps run late, the timer is always due, and
                    # without this the queue would overflow and starve one of two publishers.
                    for _ in range(QUEUE_DEPTH):
                        executor.spin_once(timeout_sec=0)
                    step_due.clear()
                    control_step()
    except RuntimeError:
        if rclpy.ok():  # otherwise a signal shut ROS down in the middle of a callback
            raise
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
        signal.signal(signal.SIGINT, previous_handler)


def _command_qos() -> dict[str, Any]:
    """The quality-of-service arguments of the command subscription.

    It is best-effort, which matches both kinds of publisher. A reliable one would never hear a
    best-effort publisher. ROS's `qos_overrides` parameter can still make it reliable.
    """
    from rclpy.qos import QoSPolicyKind, QoSProfile, ReliabilityPolicy
    from rclpy.qos_overriding_options import QoSOverridingOptions

    return {
        "qos_profile": QoSProfile(depth=QUEUE_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT),
        "qos_overriding_options": QoSOverridingOptions([QoSPolicyKind.RELIABILITY]),
    }


def joint_topics(robot: Robot) -> dict[str, Mask]:
    """Map each joint-state topic to a mask of its joints.

    Joints that a real robot does not measure come from its simulated twin. They get a topic of
    their own, so that nobody takes them for measurements.
    """
    description = robot.description
    measured = np.full(len(description.joints), "joints" in robot.measures)
    if "actuators" in robot.measures:
        measured |= description.transmission[state_estimator_of(description).on_the_shaft].any(
            axis=0
        )
    topics = {MEASURED: measured, ESTIMATED: ~measured}
    return {topic: mask for topic, mask in topics.items() if mask.any()}


def _apply_command(
    targets: Array, action_names: tuple[str, ...], names: list[str], positions: list[float]
) -> Array:
    """Return a copy of `targets` with the named ones replaced. One bad entry rejects them all."""
    if len(names) != len(positions) or not np.isfinite(positions).all():
        raise ThenarError("it needs one finite position for each name")
    updated = targets.copy()
    for name, position in zip(names, positions, strict=True):
        require_choice("action name", name, action_names)
        updated[action_names.index(name)] = position
    return updated
