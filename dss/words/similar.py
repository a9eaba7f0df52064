"""Plans that are about as good as one plan, and the best that does without a site."""

from dss.analysis.comparing import names_of
from dss.front import Front
from dss.plan import Plan
from dss.words.fleet import open_names, unit_moves
from dss.words.measures import difference, the
from dss.words.numbers import listed, precise_percent, whole
from dss.words.templates import paragraph, say, say_n

MOST_NAMES = 4


def variant_text(front: Front, plan: Plan, other: Plan) -> str:
    scenario = front.scenario
    opens = {site: units for site, units in other.placing.items() if site not in plan.placing}
    added = listed(open_names(scenario, opens), MOST_NAMES)
    dropped = listed(names_of(scenario, set(plan.sites) - set(other.sites)), MOST_NAMES)
    if added and dropped:
        swap = say("It adds {added}, and drops {dropped}.", added=added, dropped=dropped)
    elif added:
        swap = say("It adds {added}.", added=added)
    else:
        swap = dropped and say("It drops {dropped}.", dropped=dropped)
    return paragraph(
        swap,
        *unit_moves(scenario, plan.placing, other.placing, MOST_NAMES),
        say("It has {difference}.", difference=difference(front, plan.values, other.values)),
    )


def similar_text(plan: Plan, tolerance: float, found: int, shown: int, exhaustive: bool) -> str:
    count = _within(plan, tolerance, found, exhaustive) if tolerance else _as_well(plan, found, exhaustive)
    if exhaustive:
        return paragraph(count, say("That is proven."))
    return paragraph(
        count, say("These {number} are far apart.", number=whole(shown)) if 1 < shown < found else ""
    )


def _within(plan: Plan, tolerance: float, found: int, exhaustive: bool) -> str:
    share, of = precise_percent(tolerance), str(plan.id)
    if not found and exhaustive:
        return say("No other plan comes within {share} of plan {plan} on every aim.", share=share, plan=of)
    if not found:
        return say(
            "The search found no other plan that comes within {share} of plan {plan} on every aim, "
            "but one may exist.",
            share=share,
            plan=of,
        )
    if exhaustive:
        return say_n(
            "Exactly {number} other plan comes within {share} of plan {plan} on every aim.",
            "Exactly {number} other plans come within {share} of plan {plan} on every aim.",
            found,
            number=whole(found),
            share=share,
            plan=of,
        )
    return say_n(
        "At least {number} other plan comes within {share} of plan {plan} on every aim; there may be more.",
        "At least {number} other plans come within {share} of plan {plan} on every aim; there may be more.",
        found,
        number=whole(found),
        share=share,
        plan=of,
    )


def _as_well(plan: Plan, found: int, exhaustive: bool) -> str:
    of = str(plan.id)
    if not found and exhaustive:
        return say("No other plan does as well as plan {plan} on every aim.", plan=of)
    if not found:
        return say(
            "The search found no other plan that does as well as plan {plan} on every aim, "
            "but one may exist.",
            plan=of,
        )
    if exhaustive:
        return say_n(
            "Exactly {number} other plan does as well as plan {plan} on every aim.",
            "Exactly {number} other plans do as well as plan {plan} on every aim.",
            found,
            number=whole(found),
            plan=of,
        )
    return say_n(
        "At least {number} other plan does as well as plan {plan} on every aim; there may be more.",
        "At least {number} other plans do as well as plan {plan} on every aim; there may be more.",
        found,
        number=whole(found),
        plan=of,
    )


def indispensable_text(site: str) -> str:
    return say("No plan within the limits can do without {site}.", site=site)


def replacement_text(front: Front, site: str, target: str, found: bool, proven: bool) -> str:
    """`target` is the objective that was sought. The others were held."""
    held = listed(the(front.measures[key]) for key in front.objectives if key != target)
    terms = say("without {site}", site=site)
    if held:
        terms = say("without {site} and no worse on {aims}", site=site, aims=held)
    if not found and proven:
        return say("No plan within the limits is {terms}.", terms=terms)
    if not found:
        return say("No plan {terms} was found in time.", terms=terms)
    if proven:
        return say("This is the best plan {terms}.", terms=terms)
    return say("This is the best plan found {terms}, and it is not proven.", terms=terms)
