"""The front as a chart."""

from collections.abc import Iterable, Mapping, Sequence

import altair as alt

from dss.charts.marks import WHAT_IF, Cast, benchmarks, network_mark, plan_mark
from dss.charts.parallel import parallel_layers
from dss.charts.scatter import ranking_layers, scatter_layers
from dss.charts.style import Look, Theme, Width
from dss.errors import Fault, InputError, suggest
from dss.evaluation import Evaluation, Sites
from dss.front import Front
from dss.plan import Plan
from dss.words import charts as words
from dss.words.templates import paragraph

# More plans than these cannot be told apart, and take long to draw.
MOST_DOTS, MOST_COLOURED, MOST_LINES = 2000, 500, 40


def front_chart(
    front: Front,
    *,
    chosen: Plan | int | None = None,
    shortlist: Iterable[Plan | int] = (),
    reference: str | None = "today",
    extra: Mapping[str, Sites | Evaluation] | None = None,
    axes: Sequence[str] | None = None,
    selection: str | None = None,
    theme: Theme = "light",
    width: Width = 640,
    height: int = 380,
    caption: bool = True,
) -> alt.LayerChart:
    """The plans, with today's network and the alternatives. A large front is thinned, and says so.

    Three or more objectives get parallel axes, but many plans on three are dots, coloured by the last.
    `chosen` and `shortlist` are ringed and named. `extra` adds named networks of your own. What beats
    `reference` ("today", an alternative or a name in `extra`) is shaded. `axes` picks the objectives to
    draw. `selection` names a Vega-Lite parameter whose field `plan` is the id of the plan clicked.
    `caption=False` leaves out the title and the scenario's caveat, for pages that show them elsewhere.
    """
    look, scenario = Look(theme, width, height, caption), front.scenario
    keys = checked_axes(front, axes)
    title = words.front_title(scenario)
    if not front.plans:
        return look.message(words.no_plan_to_show(front), title, [scenario.caveat])
    others = benchmarks(front)
    others |= {name: network_mark(front, name, WHAT_IF, sites) for name, sites in (extra or {}).items()}
    if reference not in (None, "today", *others):
        raise InputError(Fault(f"There is no plan called {reference!r}.", suggest(str(reference), others)))
    drawn = {name: mark for name, mark in others.items() if mark.is_finite(keys)}
    is_coloured = is_drawn_in_colour(front, keys)
    # Otherwise a shaded plan could be worse on an objective that has no axis.
    sees_all = len(keys) == len(front.objectives) and not is_coloured
    listed = [_plan(front, plan) for plan in shortlist]
    most = MOST_COLOURED if is_coloured else MOST_DOTS if len(keys) < 3 else MOST_LINES
    kept = {plan.id for plan in (*front._aims.spread(front.plans, most), *listed)}
    kept |= set() if chosen is None else {_plan(front, chosen).id}
    cast = Cast(
        front,
        [plan_mark(plan) for plan in front.plans if plan.id in kept],
        list(drawn.values()),
        None if chosen is None else plan_mark(_plan(front, chosen)),
        [plan_mark(plan) for plan in listed],
        drawn.get(reference) if reference and sees_all else None,
        selection,
    )
    draw = {1: ranking_layers, 2: scatter_layers}.get(len(keys) - is_coloured, parallel_layers)
    layers, guide = draw(cast, keys, look)
    warnings = list(front.warnings) if caption else []
    if len(cast.plans) < len(front):
        warnings.append(words.thinned(len(cast.plans), len(front)))
    if left_out := [mark.name for name, mark in others.items() if name not in drawn]:
        warnings.append(words.not_drawn(left_out))
    chart = look.finish(
        layers, title, [paragraph(guide, words.front_standing(front)), scenario.caveat], warnings
    )
    if len(keys) == 1:
        chart.height = min(height, 44 * (len(cast.everyone) + 1))
    return chart


def is_drawn_in_colour(front: Front, keys: Sequence[str]) -> bool:
    return len(keys) == 3 and len(front) > MOST_LINES


def _plan(front: Front, plan: Plan | int) -> Plan:
    return plan if isinstance(plan, Plan) else front.plan(plan)


def checked_axes(front: Front, axes: Sequence[str] | None) -> list[str]:
    keys = list(dict.fromkeys([axes] if isinstance(axes, str) else axes or front.objectives))
    for key in keys:
        if key not in front.objectives:
            raise InputError(Fault(f"{key!r} is not an objective here.", suggest(key, front.objectives)))
    return keys
