"""How a criterion is named and written for people, apart from how it is computed."""

import math
from dataclasses import dataclass
from typing import Literal

Kind = Literal["sites", "money", "weight", "places", "distance", "share", "risk", "number"]


@dataclass(frozen=True)
class Measure:
    """`key` is the criterion as typed. A `weight` is a sum of demand weights; a `share` runs from 0 to 1;
    a `risk` spans orders of magnitude. An `estimate` comes from a simulation, and is never proven."""

    key: str
    label: str
    sense: Literal["min", "max"]
    kind: Kind
    unit: str
    estimate: bool = False

    @property
    def sign(self) -> int:
        """Multiply by this, and less is better."""
        return 1 if self.sense == "min" else -1

    @property
    def title(self) -> str:
        """The label, with the unit where the label does not already hold it."""
        implied = self.unit.casefold() in self.label.casefold().split() or not self.unit
        return self.label if implied else f"{self.label} ({self.unit})"

    def format(self, value: float, unit: bool = False) -> str:
        if math.isinf(value):
            return "infinite"
        text = f"{value:.1%}" if self.kind == "share" else format_number(value)
        return f"{text} {self.unit}" if unit and self.unit else text


def format_number(value: float, digits: int = 6) -> str:
    """With thousands separators, every digit before the point, and no more than `digits` need after it."""
    if not math.isfinite(value) or 0 < abs(value) < 1e-4:
        return f"{value:.3g}"
    whole_digits = math.floor(math.log10(abs(value))) + 1 if value else 1
    text = f"{value:,.{max(digits - whole_digits, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
