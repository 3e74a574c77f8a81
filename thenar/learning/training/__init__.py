"""Behaviour cloning and PPO."""
