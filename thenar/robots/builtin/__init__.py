"""The procedural builders of the built-in robots."""
