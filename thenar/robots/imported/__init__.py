"""Imports a hand from a model file: finds its anatomy, and repairs the model's faults."""
