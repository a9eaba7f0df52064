"""The words of the charts that set several fronts side by side."""

from collections.abc import Mapping

from dss.front import Front
from dss.words.charts import Captions
from dss.words.labels import labelled
from dss.words.numbers import capital, full_figure, whole
from dss.words.proof import plans_text
from dss.words.templates import say


def series_name(name: str, front: Front) -> str:
    plans = plans_text(len(front))
    if front.status == "complete":
        return say("{name}: {plans}, complete", name=name, plans=plans)
    proven = whole(sum(plan.proven for plan in front))
    return say("{name}: {plans}, {proven} proven", name=name, plans=plans, proven=proven)


def convergence_captions(front: Front, reference: Mapping[str, float], against: str) -> Captions:
    point = (f"{key} = {full_figure(front.measures[key], value)}" for key, value in reference.items())
    return Captions(
        capital(labelled(front.scenario.name, say("how quickly the plans were found"))),
        say("Seconds") if against == "seconds" else say("Plans scored by NSGA-II"),
        say("Hypervolume, as a share of the best here"),
        say(
            "A dot marks each solve's last gain; a proof may go on after it. The reference point is {point}.",
            point=", ".join(point),
        ),
    )
