"""Moving along the front: what each step gives and takes."""

from collections.abc import Iterable
from dataclasses import dataclass

from dss.analysis.steps import Trade, next_trades, trades
from dss.front import Front
from dss.plan import Plan
from dss.words.steps import trade_text


@dataclass(frozen=True)
class Step(Trade):
    """What going from the plan `start` to the plan `end` gains and pays, and that in words."""

    text: str


def steps(front: Front, plans: Iterable[Plan | int] | None = None) -> list[Step]:
    """From each plan to the next, in the order of `options`."""
    return [_step(front, trade) for trade in trades(front, plans)]


def next_steps(front: Front, plan: Plan | int) -> dict[str, Step]:
    """For each objective that can improve, the step to the nearest plan that is better on it."""
    return {key: _step(front, trade) for key, trade in next_trades(front, plan).items()}


def _step(front: Front, trade: Trade) -> Step:
    return Step(**vars(trade), text=trade_text(front, trade))
