"""Emulated bus servos: their control tables and packets, behind a pseudo-terminal."""
