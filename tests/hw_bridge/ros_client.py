"""Starts the node, commands it, and prints what came back.

    python ros_client.py TOPIC,TOPIC… NODE_ARGUMENTS…

A reliable publisher commands the index finger, and a best-effort one the wrist.
"""

import atexit
import json
import signal
import subprocess
import sys
import time

import rclpy
from rclpy.qos import qos_profile_sensor_data as best_effort
from sensor_msgs.msg import JointState

wanted, node_arguments = sys.argv[1].split(","), sys.argv[2:]
command = [sys.executable, "-m", "thenar", "hw", "ros", *node_arguments]
server = subprocess.Popen(command, stdout=subprocess.DEVNULL)
atexit.register(server.kill)
rclpy.init()
node, messages = rclpy.create_node("client"), {topic: [] for topic in wanted}
for topic in wanted:
    node.create_subscription(JointState, topic, messages[topic].append, 10)
states = messages[wanted[0]]
reliable = node.create_publisher(JointState, "joint_commands", 10)
unreliable = node.create_publisher(JointState, "joint_commands", best_effort)

good = [
    (reliable, JointState(name=["index_flexion"], position=[0.8])),
    (unreliable, JointState(name=["wrist_yaw"], position=[0.3])),
]
bad = [
    (reliable, JointState(name=["index_flexion", "elbow"], position=[0.0, 1.0])),
    (reliable, JointState(name=["wrist_yaw"], position=[float("nan")])),
]
deadline, heard = time.monotonic() + 90, 0
while heard < 70 and time.monotonic() < deadline and server.poll() is None:
    for publisher, message in bad if heard > 30 else good:
        publisher.publish(message)
    before = len(states)
    rclpy.spin_once(node, timeout_sec=0.1)
    heard += (len(states) - before) * bool(reliable.get_subscription_count())
topics = [name for name, _ in node.get_topic_names_and_types() if node.count_publishers(name)]
server.send_signal(signal.SIGINT)
last = {topic: own[-1] for topic, own in messages.items()}
joints = {k: v for each in last.values() for k, v in zip(each.name, each.position, strict=True)}
names = {topic: list(each.name) for topic, each in last.items()}
print(json.dumps({"joints": joints, "names": names, "topics": topics, "code": server.wait(30)}))
