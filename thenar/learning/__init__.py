"""Experts, trained policies, training and datasets. `thenar.load_policy` is the way in."""

__all__: list[str] = []
