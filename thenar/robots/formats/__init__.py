"""Descriptions as model files."""
