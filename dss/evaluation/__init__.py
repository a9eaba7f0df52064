"""Scoring given plans: their values, indicators, loads and links."""

from dss.engines.subproblems import settled
from dss.evaluation.links_file import read_links
from dss.evaluation.scoring import (
    Evaluation,
    Sites,
    evaluate,
    own_problem,
    problem_during,
    site_ids,
    situation_text,
    units_of,
)

__all__ = [
    "Evaluation",
    "Sites",
    "evaluate",
    "own_problem",
    "problem_during",
    "read_links",
    "settled",
    "site_ids",
    "situation_text",
    "units_of",
]
