"""From a front to a decision: verdicts, choices, sites, stress tests, and the sentences that state them."""

from dss.analysis.advice.roadmap import Roadmap, Stage
from dss.analysis.budget import Budget
from dss.analysis.change import Change, Move
from dss.analysis.choosing import knee, plans_within, rank, weight_ranges
from dss.analysis.people import Impact, places
from dss.analysis.sites import loss_without, site_frequency
from dss.analysis.situations import by_situation, hardest_situation, situation_criteria
from dss.analysis.steps import options
from dss.decision.advice import Advice, Reason, advice_so_far, advise, reasons, roadmap
from dss.decision.advice.tables import checks_table, options_table, plans_table, roadmap_table
from dss.decision.choosing import Choice, advised_choice, choose, weight_text
from dss.decision.dispatch_log import Fit, History, Replay, fit, history
from dss.decision.dominance import Verdict, verdict, verdicts
from dss.decision.fleet_size import FleetSize, fleet_size
from dss.decision.meeting import change_from_today, headline, impact, journeys, journeys_table, lock_price
from dss.decision.similar import Replacement, SimilarPlans, Variant, replacement, similar_plans
from dss.decision.simulating import Simulation, simulate
from dss.decision.sites import no_regret_text, site_changes
from dss.decision.situations import (
    Resilience,
    during,
    price_of_resilience,
    situations_table,
    worse_than_today,
)
from dss.decision.standards import standards_table, standards_text
from dss.decision.steps import Step, next_steps, steps
from dss.decision.stressing import Stress, WorstLoss, stress
from dss.decision.warning import cautions
from dss.words.advice import advice_question
from dss.words.change import losers_text, moves_text, price_text
from dss.words.dominance import name_of
from dss.words.fleet import open_names, size_text
from dss.words.limits import broken_text, conflict_text, limit_text, question_text
from dss.words.measures import amount, describe, difference
from dss.words.numbers import counted, listed
from dss.words.people import journey_text, people_text
from dss.words.proof import gap_text, gaps_text, proof_cell, proof_text, status_text
from dss.words.situations import situation_summary

__all__ = [
    "Advice",
    "Budget",
    "Change",
    "Choice",
    "Fit",
    "FleetSize",
    "History",
    "Impact",
    "Move",
    "Reason",
    "Replacement",
    "Replay",
    "Resilience",
    "Roadmap",
    "SimilarPlans",
    "Simulation",
    "Stage",
    "Step",
    "Stress",
    "Variant",
    "Verdict",
    "WorstLoss",
    "advice_question",
    "advice_so_far",
    "advise",
    "advised_choice",
    "amount",
    "broken_text",
    "by_situation",
    "cautions",
    "change_from_today",
    "checks_table",
    "choose",
    "conflict_text",
    "counted",
    "describe",
    "difference",
    "during",
    "fit",
    "fleet_size",
    "gap_text",
    "gaps_text",
    "hardest_situation",
    "headline",
    "history",
    "impact",
    "journey_text",
    "journeys",
    "journeys_table",
    "knee",
    "limit_text",
    "listed",
    "lock_price",
    "losers_text",
    "loss_without",
    "moves_text",
    "name_of",
    "next_steps",
    "no_regret_text",
    "open_names",
    "options",
    "options_table",
    "people_text",
    "places",
    "plans_table",
    "plans_within",
    "price_of_resilience",
    "price_text",
    "proof_cell",
    "proof_text",
    "question_text",
    "rank",
    "reasons",
    "replacement",
    "roadmap",
    "roadmap_table",
    "similar_plans",
    "simulate",
    "site_changes",
    "site_frequency",
    "situation_criteria",
    "situation_summary",
    "situations_table",
    "size_text",
    "standards_table",
    "standards_text",
    "status_text",
    "steps",
    "stress",
    "verdict",
    "verdicts",
    "weight_ranges",
    "weight_text",
    "worse_than_today",
]
