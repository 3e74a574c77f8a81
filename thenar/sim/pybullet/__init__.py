"""The PyBullet engine. Nothing outside this package touches PyBullet."""
