"""The Arduino board: its firmware, its wire protocol and its emulator."""
