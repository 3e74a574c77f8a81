"""The live simulation in a browser, which `thenar studio` starts."""

__all__: list[str] = []
