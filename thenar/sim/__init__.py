"""The robot and its surroundings in PyBullet."""

from thenar.sim.camera import Camera
from thenar.sim.pybullet.client import Physics
from thenar.sim.robot import SimRobot
from thenar.sim.shapes import Ball, Box, Cylinder
from thenar.sim.world import Contact, World

__all__ = ["Ball", "Box", "Camera", "Contact", "Cylinder", "Physics", "SimRobot", "World"]
