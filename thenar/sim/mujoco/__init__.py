"""The MuJoCo engine. Nothing outside this package touches MuJoCo."""
