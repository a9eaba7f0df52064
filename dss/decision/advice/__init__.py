"""Advice: which few things to change in today's network, who loses, in what order, and why."""

from dss.decision.advice.advising import Advice, advice_so_far, advise
from dss.decision.advice.budget import Budget
from dss.decision.advice.reasons import Reason, reasons
from dss.decision.advice.roadmap import Roadmap, Stage, roadmap

__all__ = ["Advice", "Budget", "Reason", "Roadmap", "Stage", "advice_so_far", "advise", "reasons", "roadmap"]
