"""What `dss decide` prints, topic by topic. `most` is the number of rows of a table to show."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from dss.front import Front
from dss.plan import Plan
from dss.words.advice import links_cut_short_text
from dss.words.dominance import name_of, summary_text
from dss.words.labels import labelled, plan_name
from dss.words.limits import question_text
from dss.words.numbers import capital, fixed_percent, precise, whole
from dss.words.proof import proof_text, scope_text, status_text
from dss.words.reports.parts import Report, TextTable, lines
from dss.words.sites import action_name
from dss.words.templates import paragraph, say


def opening(front: Front, plan: Plan, why: str) -> Report:
    yield from (labelled(front.scenario.name, question_text(front)), "")
    yield from (summary_text(front, plan_name(plan.id), plan.values), why, proof_text(front, plan))


def closing(front: Front) -> Report:
    yield ""
    yield from lines(status_text(front), scope_text(front), *front.warnings, front.scenario.caveat)


def no_plans(front: Front) -> str:
    return paragraph(status_text(front), front.reason)


def dominance(verdicts: Sequence[str]) -> Report:
    yield from _topic(say("ON THE TABLE"), verdicts)
    if not verdicts:
        yield say("The scenario has no network today and no alternatives.")


def steps(near: Iterable[str], larger: Iterable[str]) -> Report:
    yield from _topic(say("THE NEXT STEP"), dict.fromkeys(near))
    yield from _topic(say("LARGER STEPS"), larger)


def ranking(front: Front, ranked: pd.DataFrame, firmness: str, own_weights: bool, most: int | None) -> Report:
    yield from _topic(say("RANKING BY YOUR WEIGHTS") if own_weights else say("RANKING BY EQUAL WEIGHTS"))
    yield firmness
    titles = {"rank": say("Rank"), "plan": say("Plan"), "score": say("Score"), **_aims(front)}
    yield from _table(ranked.round({"score": 4}), titles, most)


def sites(
    front: Front, changes: pd.DataFrame, no_regret: str, losses: pd.DataFrame, most: int | None
) -> Report:
    yield from _topic(say("SITES"))
    for action in ("open", "keep", "close"):
        if len(rows := changes[changes["action"] == action]):
            yield say(
                "{action}: {names}.",
                action=action_name(action),
                names=", ".join(rows.get("text", rows["name"])),
            )
    yield from (no_regret, say("Below, what changes if one site closes and none replaces it."))
    titles = {"name": say("Site"), "share": say("Share of plans"), **_aims(front)}
    if "sole_cover" in losses:
        titles["sole_cover"] = capital(say("{people} with no other", people=front.scenario.labels.weight))
    yield from _table(losses, titles, most)


def no_people() -> Report:
    yield from _topic(say("WHO GAINS AND LOSES"))
    yield say("There is no network today; name another plan with --against.")


def people(
    front: Front,
    against: object,
    text: str,
    groups: pd.DataFrame | None,
    keys: Sequence[str],
    most: int | None,
) -> Report:
    """`keys` are the columns of `groups` to show. The second is the loss, and sets the order."""
    name = say("the sites given") if isinstance(against, list) else name_of(against)
    yield from _topic(say("WHO GAINS AND LOSES (against: {name})", name=name))
    yield text
    if groups is not None:
        names = {
            "gained": say("Gained"),
            "lost": say("Lost"),
            "nearer": say("Nearer"),
            "farther": say("Farther"),
        }
        titles = {"group": say("Group"), "weight": capital(front.scenario.labels.weight)}
        titles |= {key: names[key] for key in keys}
        yield from _table(groups.sort_values(keys[1], ascending=False, kind="stable"), titles, most)


def similar(text: str, variants: Iterable[str]) -> Report:
    yield from _topic(say("SIMILAR PLANS"), variants, text)


def _topic(heading: str, points: Iterable[str] = (), lead: str = "") -> Report:
    yield from ("", heading, *lines(lead), *(f"- {point}" for point in points))


def _aims(front: Front) -> dict[str, str]:
    return {key: front.measures[key].title for key in front.objectives}


def _table(frame: pd.DataFrame, titles: Mapping[str, str], most: int | None) -> Report:
    if frame.empty:
        return
    shown = frame.reset_index()[list(titles)].iloc[:most]
    numbers = [at for at, key in enumerate(titles) if shown[key].dtype.kind in "if"]
    columns = [
        shown[key].map(fixed_percent if key == "share" else precise if at in numbers else str)
        for at, key in enumerate(titles)
    ]
    yield from ("", TextTable(list(titles.values()), list(zip(*columns, strict=True)), numbers))
    if len(shown) < len(frame):
        yield say(
            "Showing {shown} of {rows} rows; --all lists them all.",
            shown=whole(len(shown)),
            rows=whole(len(frame)),
        )


def links_cut_short() -> str:
    return links_cut_short_text()
