"""Experts, trained policies, training and datasets. The public entry is `thenar.load_policy`."""

__all__: list[str] = []
