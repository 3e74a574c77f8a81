"""Scripted policies, one for each built-in task."""
