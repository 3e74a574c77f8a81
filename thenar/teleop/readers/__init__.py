"""Readers of recordings and logs."""
