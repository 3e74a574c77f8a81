"""The bus servos that can be driven, from their makers' tables and data sheets."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Bus = Literal["feetech", "dynamixel"]
BUSES: tuple[Bus, ...] = ("feetech", "dynamixel")
BAUDS: dict[str, tuple[int, ...]] = {
    "feetech": (1_000_000, 500_000, 250_000, 128_000, 115_200, 76_800, 57_600, 38_400),
    "dynamixel": (9600, 57_600, 115_200, 1_000_000, 2_000_000, 3_000_000, 4_000_000),
}
"""Each bus's baud rates, indexed by the value of the baud rate register."""
MAX_ID = 252


@dataclass(frozen=True)
class ServoModel:
    name: str
    series: Literal["scs", "sts", "x"]
    number: int
    """The value of its model number register."""
    volts: float
    stall_ma: int
    """The stall current at `volts`."""
    rpm: float
    """The no-load speed at `volts`."""
    senses_current: bool = False
    """Whether it measures its current, and can hold a position under a current limit."""

    @cached_property
    def bus(self) -> Bus:
        return "dynamixel" if self.series == "x" else "feetech"

    @cached_property
    def order(self) -> Literal["big", "little"]:
        return "big" if self.series == "scs" else "little"

    @cached_property
    def last_step(self) -> int:
        return 1023 if self.series == "scs" else 4095

    @cached_property
    def middle_step(self) -> int:
        return 511 if self.series == "scs" else 2048

    @cached_property
    def steps_per_deg(self) -> float:
        return 1024 / 300 if self.series == "scs" else 4096 / 360

    @cached_property
    def steps_per_second(self) -> float:
        return 6 * self.rpm * self.steps_per_deg


MODELS = {
    model.name: model
    for model in (
        ServoModel("scs0009", "scs", 1284, 6.0, 1000, 143),
        ServoModel("sts3215", "sts", 777, 7.4, 2500, 52),
        ServoModel("xl330-m077", "x", 1190, 5.0, 1470, 383, senses_current=True),
        ServoModel("xl330-m288", "x", 1200, 5.0, 1470, 103, senses_current=True),
        ServoModel("xc330-t181", "x", 1210, 11.1, 800, 104, senses_current=True),
        ServoModel("xc330-t288", "x", 1220, 11.1, 800, 65, senses_current=True),
        ServoModel("xc330-m181", "x", 1230, 5.0, 1800, 129, senses_current=True),
        ServoModel("xc330-m288", "x", 1240, 5.0, 1800, 81, senses_current=True),
        ServoModel("xl430-w250", "x", 1060, 11.1, 1300, 57),
        ServoModel("xc430-w240", "x", 1080, 12.0, 1400, 70),
    )
}
DEFAULT_MODEL = {"feetech": MODELS["sts3215"], "dynamixel": MODELS["xl330-m288"]}
