"""Advice: which few things to change in today's network, who loses, in what order, and why."""

from dss.decision.advice.advice import Advice
from dss.decision.advice.advising import advice_so_far, advise
from dss.decision.advice.explaining import Reason, reasons, roadmap

__all__ = ["Advice", "Reason", "advice_so_far", "advise", "reasons", "roadmap"]
