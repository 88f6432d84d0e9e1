"""What the charts share: scales, ticks and labels."""

import math
from typing import NamedTuple

from minto.model.display import escaped

WIDTH = 1000
MOST_TICKS = 7


class Scale(NamedTuple):
    """Maps low..high to the coordinates start..end."""

    low: float
    high: float
    start: float
    end: float

    def at(self, value: float) -> float:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 1)

    def ticks(self, least_step: float = 0.0) -> list[tuple[float, str]]:
        """The places of some round values, and their labels."""
        rough = max((self.high - self.low) / MOST_TICKS, least_step)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * k for k in (1, 2, 5, 10) if power * k >= rough)
        largest = max(abs(self.low), abs(self.high), step)
        digits = math.floor(math.log10(largest)) - math.floor(math.log10(step)) + 1
        digits = max(digits, 10) if largest < 1e10 else digits
        values = (k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1))
        return [(self.at(value), f"{value:.{digits}g}") for value in values]


def opening(name: str, title: str, height: float) -> str:
    return f'<svg id="{name}" viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{escaped(title)}">'


def label(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" dy=".35em" text-anchor="{anchor}">{escaped(text)}</text>'


def dot(x: float, y: float, radius: float, kind: str, tip: str) -> str:
    return f'<circle class="{kind}" cx="{x}" cy="{y}" r="{radius:.1f}"><title>{escaped(tip)}</title></circle>'


def path(kind: str, steps: str) -> str:
    return f'<path class="{kind}" d="{steps}"/>'
