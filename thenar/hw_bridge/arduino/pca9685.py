"""A register-level emulation of the PCA9685 PWM driver, after NXP's data sheet (rev. 3)."""

MODE1, LED0, LAST_LED, ALL_LED, PRE_SCALE = 0x00, 0x06, 0x45, 0xFA, 0xFE
RESTART, AUTO_INCREMENT, SLEEP, FULL = 0x80, 0x20, 0x10, 0x10
COUNTS, CLOCK_MHZ = 4096, 25


class Pca9685:
    """One chip. It answers only its own address, and its outputs change at the I2C stop."""

    def __init__(self) -> None:
        self.power_up()

    def power_up(self) -> None:
        self.registers = bytearray(256)
        self.registers[:LED0] = bytes([0x11, 0x04, 0xE2, 0xE4, 0xE8, 0xE0])
        self.registers[LED0 + 3 : LAST_LED + 1 : 4] = bytes([FULL] * 16)
        self.registers[PRE_SCALE] = 0x1E
        self._pointer, self._addressing = 0, False
        self.stop()

    def start(self, reading: bool) -> None:
        self._addressing = not reading

    def write(self, byte: int) -> bool:
        """Receive one byte, and return whether it is acknowledged."""
        if self._addressing:
            self._pointer, self._addressing = byte, False
            return not LAST_LED < byte < ALL_LED
        at, registers = self._pointer, self.registers
        if at == MODE1:
            # Sleeping with outputs on sets RESTART. They stay off until a 1 is written to it.
            paused = registers[MODE1] & RESTART and not byte & RESTART
            paused = paused or (byte & SLEEP and any(self.pulses_us()))
            registers[MODE1] = byte & ~RESTART | (RESTART if paused else 0)
        elif at == PRE_SCALE:
            if registers[MODE1] & SLEEP:
                registers[PRE_SCALE] = max(byte, 3)
        elif at < LED0:
            registers[at] = byte
        elif at < PRE_SCALE:
            targets = range(LED0 + at - ALL_LED, LAST_LED + 1, 4) if at >= ALL_LED else [at]
            for target in targets:
                registers[target] = byte & (0x1F if target % 2 else 0xFF)
            registers[MODE1] &= ~RESTART  # a write to an output also restarts
        self._advance()
        return True

    def read(self) -> int:
        byte = self.registers[self._pointer]
        self._advance()
        return byte

    def stop(self) -> None:
        self._latched = bytes(self.registers[LED0 : LAST_LED + 1])

    @property
    def period_us(self) -> float:
        return COUNTS * (self.registers[PRE_SCALE] + 1) / CLOCK_MHZ

    def pulses_us(self) -> list[float]:
        """Each output's high time per period, in µs."""
        if self.registers[MODE1] & (SLEEP | RESTART):
            return [0.0] * 16
        counts = []
        for at in range(0, 64, 4):
            on_low, on_high, off_low, off_high = self._latched[at : at + 4]
            timed = ((off_high << 8 | off_low) - (on_high << 8 | on_low)) % COUNTS
            counts.append(0 if off_high & FULL else COUNTS if on_high & FULL else timed)
        return [count * self.period_us / COUNTS for count in counts]

    def _advance(self) -> None:
        if self.registers[MODE1] & AUTO_INCREMENT:
            self._pointer = 0 if self._pointer in (LAST_LED, PRE_SCALE, 0xFF) else self._pointer + 1
