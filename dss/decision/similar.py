"""Other sets of sites that do about as well as a plan, and the best plan that does without a site."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real

from dss.analysis.comparing import plan_of
from dss.errors import Fault, InputError
from dss.front import Front
from dss.places.placing import as_typed
from dss.plan import Plan
from dss.solving import best_without, plans_near
from dss.words.similar import indispensable_text, replacement_text, similar_text, variant_text
from dss.words.templates import paragraph


@dataclass(frozen=True)
class Variant:
    """Another set of sites, with those that it `opens` and `closes` against the plan it varies.

    `units` and `typed` are as in a Plan.
    """

    sites: tuple[str, ...]
    values: Mapping[str, float]
    opens: tuple[str, ...]
    closes: tuple[str, ...]
    text: str
    units: Mapping[str, int] | None = None

    @property
    def typed(self) -> tuple[str, ...]:
        return self.sites if self.units is None else as_typed(self.units)


@dataclass(frozen=True)
class SimilarPlans:
    """`exhaustive` says that it is proven that `plans` lists every other such set of sites."""

    plans: tuple[Variant, ...]
    exhaustive: bool
    text: str


@dataclass(frozen=True)
class Replacement:
    """`plan` is None if none was found. `proven` says that it is the best, or that there is none."""

    plan: Variant | None
    proven: bool
    text: str


def similar_plans(
    front: Front, plan: Plan | int, *, tolerance: float = 0.01, most: int = 10, time_limit: float = 10.0
) -> SimilarPlans:
    """Plans within the limits that are at most `tolerance` worse on every objective, most different first."""
    plan = plan_of(front, plan)
    if not (isinstance(tolerance, Real) and 0 <= tolerance <= 1):
        raise InputError(Fault(f"The tolerance cannot be {tolerance!r}.", "Give a share, as in 0.01 for 1%."))
    if not (isinstance(most, Integral) and most >= 1):
        raise InputError(Fault(f"most cannot be {most!r}.", "Give a whole number, 1 or more."))
    spread, found, exhaustive = plans_near(front, plan, tolerance, most, time_limit)
    variants = tuple(_variant(front, plan, each) for each in spread)
    text = similar_text(plan, tolerance, found, len(variants), exhaustive)
    return SimilarPlans(variants, exhaustive, text)


def replacement(front: Front, plan: Plan | int, site: str, *, time_limit: float = 10.0) -> Replacement:
    """Solve again without the site, for the best main objective with the other objectives no worse."""
    plan, problem = plan_of(front, plan), front.problem
    row = int(front.scenario.site_mask([site]).argmax())
    name = front.scenario.sites["name"].iloc[row]
    if front.scenario.sites["id"].iloc[row] not in plan.sites:
        raise InputError(Fault(f"Plan {plan.id} does not use {name}.", "Name one of its sites."))
    if declined := [criterion for criterion in problem.criteria if not criterion.is_linear]:
        remedy = "Give the site the status excluded, and search again."
        raise InputError(Fault(f"{declined[0].name} cannot be solved exactly.", remedy))
    if problem.state[row] == 1:
        return Replacement(None, True, indispensable_text(name))
    other, target, proven = best_without(front, plan, row, time_limit)
    variant = None if other is None else _variant(front, plan, other)
    text = replacement_text(front, name, target, variant is not None, proven)
    return Replacement(variant, proven, paragraph(text, variant.text if variant else ""))


def _variant(front: Front, plan: Plan, other: Plan) -> Variant:
    sites, values = front.scenario.sites, other.values
    before, after = (front.scenario.site_mask(each.sites) for each in (plan, other))
    opens, closes = sites[after & ~before], sites[before & ~after]
    text = variant_text(front, plan, other)
    return Variant(other.sites, values, tuple(opens["id"]), tuple(closes["id"]), text, other.units)
