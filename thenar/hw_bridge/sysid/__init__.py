"""Sim-to-real: logs of commands and measured positions, and the servos that explain them."""
