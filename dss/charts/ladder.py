"""What each number of changes to today's network can achieve."""

from dataclasses import replace

import altair as alt

from dss.charts.marks import HARMLESS, Cast, benchmarks, plan_mark
from dss.charts.scatter import scatter_layers
from dss.charts.style import Look, Theme, Width
from dss.decision import Advice
from dss.plan import Plan
from dss.words import charts as words


def ladder_chart(
    advice: Advice,
    *,
    chosen: Plan | None = None,
    selection: str | None = None,
    theme: Theme = "light",
    width: Width = 640,
    height: int = 340,
    caption: bool = True,
) -> alt.LayerChart:
    """The ladder of `dss.advise`, with today, the advised plan, and the best in which nobody loses."""
    ladder, look = advice.ladder, Look(theme, width, height, caption)
    captions, caveat = words.ladder_captions(ladder.scenario), ladder.scenario.caveat
    if advice.advised is None:
        return look.message(advice.headline, captions.title, [caveat])
    rungs = {plan.id: replace(plan_mark(plan), name=words.rung_name(plan)) for plan in ladder}
    advised = replace(rungs[advice.advised.id], name=words.rung_name(advice.advised, is_advised=True))
    today = benchmarks(ladder)["today"]
    others = [today] if today.is_finite(ladder.objectives) else []
    if (harmless := advice.nobody_loses) and harmless.values["changes"] and harmless.id != advised.plan:
        others.append(replace(plan_mark(harmless), name=words.harmless_name(), kind=HARMLESS, plan=0))
    picked = [rungs[chosen.id]] if chosen and chosen.id in rungs and chosen.id != advised.plan else []
    cast = Cast(ladder, list(rungs.values()), others, advised, picked, None, selection)
    layers, _ = scatter_layers(cast, ladder.objectives, look)
    return look.finish(layers, captions.title, [captions.guide, caveat])
