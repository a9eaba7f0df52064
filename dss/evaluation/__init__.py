"""Scoring given plans: their values, indicators, loads and links."""

from dss.evaluation.scoring import Evaluation, Sites, evaluate, site_ids

__all__ = ["Evaluation", "Sites", "evaluate", "site_ids"]
