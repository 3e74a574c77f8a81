"""``fidelity="fast"``: the same robot with no closed loops, in steps up to five times as long."""
