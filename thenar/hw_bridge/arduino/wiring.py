"""The circuit around the emulated Arduino: PCA9685s on I2C, their OE line, and sensors."""

from dataclasses import dataclass, field
from enum import IntEnum

from thenar.hw_bridge.arduino.pca9685 import Pca9685
from thenar.hw_bridge.arduino.protocol import OE_PIN, PCA_OUTPUT, PCA_OUTPUTS

PCA_ADDRESS = 0x40
A0, SDA, SCL = 14, 18, 19
"""Arduino's pin numbers."""
SUPPLY_VOLTS = 5.0
PULL_UP_OHMS = 35_000
"""The ATmega328P's internal pull-up. Its data sheet gives 20 to 50 kΩ."""
BUS_OHMS = 10_000
"""A PCA9685 breakout's pull-ups on SDA and SCL, and its pull-down on OE."""
OE_OHMS = 1_000
"""The pull-up that docs/hardware.md adds to OE."""

# These two are numbered as in shim.c.
BusEvent = IntEnum("BusEvent", "START WRITE READ STOP CLOCK RESET", start=0)
PinMode = IntEnum("PinMode", "INPUT PULL_UP LOW HIGH", start=0)


@dataclass
class Wiring:
    """Change its fields to rewire the board, or to pull a wire while it runs."""

    drivers: dict[int, Pca9685] = field(
        default_factory=lambda: {PCA_ADDRESS + board: Pca9685() for board in range(2)}
    )
    """By I2C address."""
    sensors: dict[int, tuple[float, float]] = field(default_factory=dict)
    """By pin number: the open-circuit volts and the source resistance in ohms."""
    loose: set[int] = field(default_factory=set)
    """Which of `SDA`, `SCL` and `OE_PIN` are disconnected."""
    oe_wired: bool = False

    def __post_init__(self) -> None:
        self.reading = False
        """Whether a driver is in the middle of answering a read."""
        self._selected: Pca9685 | None = None
        self._unsent: list[int] = []
        """The bits that a driver still has to put on SDA, from a read that was cut off."""

    def on_bus(self, event: int, byte: int) -> int:
        """Handle an I2C event. Returns the byte read, 0 for an acknowledgement, or -1 for none."""
        driver = self._selected
        if event == BusEvent.CLOCK:
            self._unsent = self._unsent[SCL not in self.loose :]
        elif event == BusEvent.RESET:
            # A driver is not reset with the Arduino. It stays in its acknowledge bit, and then
            # shifts its byte out for whatever clocks come.
            if driver and self.reading:
                self._unsent = [0, *map(int, f"{driver.read():08b}")]
            self._selected, self.reading = None, False
        elif self.loose & {SDA, SCL} or self._sda_held:
            self._selected, self.reading = None, False
        elif event == BusEvent.START:
            self._selected, self._unsent = (driver := self.drivers.get(byte >> 1)), []
            self.reading = bool(driver and byte & 1)
            if driver:
                driver.start(self.reading)
                return 0
        elif driver and event == BusEvent.WRITE:
            return driver.write(byte) - 1
        elif driver and event == BusEvent.READ:
            self.reading = False
            return driver.read()
        elif driver:
            driver.stop()
        return -1

    def millivolts(self, pin: int, mode: int) -> int:
        """The voltage on a pin that the chip has in `mode`. A floating pin reads zero."""
        if mode >= PinMode.LOW:
            return round(1000 * SUPPLY_VOLTS) * (mode == PinMode.HIGH)
        sources = [(SUPPLY_VOLTS, float(PULL_UP_OHMS))] * (mode == PinMode.PULL_UP)
        if pin in self.sensors:
            sources.append(self.sensors[pin])
        elif pin not in self.loose:
            if pin == SDA and self._sda_held:
                return 0
            if pin in (SDA, SCL):
                sources += [(SUPPLY_VOLTS, BUS_OHMS)] * len(self.drivers)
            elif pin == OE_PIN and self.oe_wired:
                sources += [(SUPPLY_VOLTS, OE_OHMS), *[(0.0, BUS_OHMS)] * len(self.drivers)]
        conductance = sum(1 / ohms for _, ohms in sources)
        return round(1000 * sum(volts / ohms for volts, ohms in sources) / (conductance or 1))

    def pulses_us(self, oe_mode: int) -> dict[int, float]:
        """The pulse widths of the drivers' active outputs, with `OE_PIN` in `oe_mode`."""
        if self.oe_wired and (oe_mode != PinMode.LOW or OE_PIN in self.loose):
            return {}
        return {
            PCA_OUTPUT + PCA_OUTPUTS * (address - PCA_ADDRESS) + output: width
            for address, driver in self.drivers.items()
            for output, width in enumerate(driver.pulses_us())
            if width
        }

    @property
    def _sda_held(self) -> bool:
        return self._unsent[:1] == [0]
