"""One sample of domain randomisation: how a simulated robot differs from its description."""

from dataclasses import dataclass

from thenar.core.arrays import Array


@dataclass(frozen=True, eq=False)
class RandomizationSample:
    """The defaults are the nominal robot. An array has one entry per actuator."""

    mass: float = 1.0
    """A factor on the mass of every link and object."""
    friction: float = 1.0
    """A factor on the friction of every contact."""
    tendon_slack: Array | float = 0.0
    """Radians of tendon angle β* that a servo winds in before its tendon pulls."""
    servo_strength: Array | float = 1.0
    servo_speed: Array | float = 1.0
    servo_gain: Array | float = 1.0
    servo_offset: Array | float = 0.0
    """A fraction of the servo's whole travel."""
    backlash: Array | float = 0.0
    """A fraction of the servo's whole travel."""
    latency: Array | float = 0.0
    """Seconds that a command takes to reach its servo."""
    sensor_noise: float = 0.0
    """Standard deviation of an observed angle, in radians. Environments add the noise."""
    servo_friction: Array | float = 1.0
    """A factor on a modelled servo's gear friction."""
    servo_stiffness: Array | float = 1.0
    """A factor on the gain of a modelled servo's position loop."""
    supply: float = 1.0
    """A factor on the supply voltage that the modelled servos share."""


NOMINAL = RandomizationSample()
