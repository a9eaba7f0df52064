"""From a front to a decision: verdicts, choices, sites, stress tests, and the sentences that state them."""

from dss.decision.choosing import Choice, choose, knee, plans_within, rank, weight_ranges, weight_text
from dss.decision.dominance import Verdict, name_of, verdict, verdicts
from dss.decision.people import Impact, impact, places
from dss.decision.rounding import counted, listed
from dss.decision.similar import Replacement, SimilarPlans, Variant, replacement, similar_plans
from dss.decision.sites import loss_without, no_regret_text, site_changes, site_frequency
from dss.decision.steps import Step, next_steps, options, steps
from dss.decision.stressing import Stress, WorstLoss, stress
from dss.decision.wording import amount, describe, difference, proof_text, question_text, status_text

__all__ = [
    "Choice",
    "Impact",
    "Replacement",
    "SimilarPlans",
    "Step",
    "Stress",
    "Variant",
    "Verdict",
    "WorstLoss",
    "amount",
    "choose",
    "counted",
    "describe",
    "difference",
    "impact",
    "knee",
    "listed",
    "loss_without",
    "name_of",
    "next_steps",
    "no_regret_text",
    "options",
    "places",
    "plans_within",
    "proof_text",
    "question_text",
    "rank",
    "replacement",
    "similar_plans",
    "site_changes",
    "site_frequency",
    "status_text",
    "steps",
    "stress",
    "verdict",
    "verdicts",
    "weight_ranges",
    "weight_text",
]
