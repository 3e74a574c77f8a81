"""Errors, array types, argument checks and file handling, shared by every other package."""

__all__: list[str] = []
