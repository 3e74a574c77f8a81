"""Reads URDF, xacro and MJCF files, and writes URDF."""
