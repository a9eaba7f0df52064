"""What each number of changes to today's network can achieve."""

from dataclasses import replace

import altair as alt

from dss.charts.marks import HARMLESS, Cast, benchmarks, plan_mark
from dss.charts.scatter import scatter_layers
from dss.charts.style import Look, Theme, Width
from dss.decision import Advice, counted
from dss.plan import Plan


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
    title, notes = ladder.scenario.name or "The ladder of changes", [ladder.scenario.caveat]
    if advice.advised is None:
        return look.message(advice.headline, title, notes)
    rungs = {
        plan.id: replace(plan_mark(plan), name=counted(int(plan.values["changes"]), "change"))
        for plan in ladder
    }
    advised = rungs[advice.advised.id]
    advised = replace(advised, name=f"Advised: {advised.name}")
    today = benchmarks(ladder)["today"]
    others = [today] if today.is_finite(ladder.objectives) else []
    if (harmless := advice.nobody_loses) and harmless.values["changes"] and harmless.id != advised.plan:
        others.append(replace(plan_mark(harmless), name="Nobody loses", kind=HARMLESS, plan=0))
    picked = [rungs[chosen.id]] if chosen and chosen.id in rungs and chosen.id != advised.plan else []
    cast = Cast(ladder, list(rungs.values()), others, advised, picked, None, selection)
    guide = "Each dot is the best plan found with that many changes."
    return look.finish(scatter_layers(cast, ladder.objectives, look)[0], title, [guide, *notes])
