"""The Grasp expert's parts: perception, grip search, simulated trials and trajectories."""
