"""The live simulation in a browser. `thenar studio` is the way in."""

__all__: list[str] = []
