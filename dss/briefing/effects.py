"""The sections on who is left out or loses, and on what failures do."""

import numpy as np
import pandas as pd

from dss import decision
from dss.base.measure import format_number
from dss.briefing.case import Case, journey_figure, share_figure
from dss.briefing.content import Block, Bullets, Figures, Section, Table, Text
from dss.briefing.figures import stress_figure
from dss.decision.people import cover_text, people_text, where_text
from dss.decision.rounding import capital, counted, percent
from dss.front import Front
from dss.plan import Plan

MOST_ROWS = 8
JOURNEY = {"distance": "Journey"}


def people_section(case: Case, plan: Plan) -> Section:
    blocks = _left_out(case, plan)
    if case.impact:
        blocks += [Text("Against today", kind="subheading"), *_losers(case, case.impact, plan)]
    title = "Who is left uncovered" if case.has_radius else "Who is farthest away"
    return Section(title + ", and who loses" * bool(case.impact), blocks)


def failure_section(case: Case, plan: Plan) -> Section:
    front, title = case.front, f"When {case.front.scenario.labels.sites} fail"
    if not (case.has_radius and plan.sites and front.problem.setting.total_weight):
        return Section(title, _detours(front, plan))
    ours = decision.stress(front, plan)
    blocks: list[Block] = [Bullets(ours.findings)]
    if case.today and set(case.today.sites) != set(plan.sites):
        blocks.append(_stress_table(front, plan, decision.stress(front, "today"), ours))
    if len(plan.sites) > 1:
        blocks.append(Figures([stress_figure(front, plan, ours)]))
    return Section(title, blocks)


def _left_out(case: Case, plan: Plan) -> list[Block]:
    front, places, noun = case.front, case.places, case.front.scenario.labels.weight
    if not case.has_radius:
        text = f"No radius is set, so no place counts as uncovered. Plan {plan.id} leaves these the farthest."
        return [Text(text), _place_table(front, places.nlargest(MOST_ROWS, "distance"), JOURNEY)]
    missed = places["weight"] * (1 - places["covered"])
    if not missed.any():
        return [Text(f"Under plan {plan.id}, all {noun} have {cover_text(front)}.")]
    text = (
        f"Plan {plan.id} leaves {where_text(front, places, missed)} without {cover_text(front)}. "
        f"That is {percent(missed.sum() / places['weight'].sum(), 1)} of all {noun}."
    )
    return [Text(text), _largest(front, places, missed, JOURNEY, "Left uncovered")]


def _losers(case: Case, impact: decision.Impact, plan: Plan) -> list[Block]:
    front, places, text = case.front, impact.places, impact.text
    if impact.lost is not None and (impact.nearer or impact.farther):
        nearer, farther = (
            people_text(front, w) if w else "no place" for w in (impact.nearer, impact.farther)
        )
        text += f" The journey gets shorter for {nearer}, and longer for {farther}."
    blocks: list[Block] = [Text(text)]
    harm, title = ("lost", "Losing cover") if impact.lost else ("farther", "Farther away")
    if places[harm].any():
        journeys = {"distance_before": "Journey today", "distance_after": f"In plan {plan.id}"}
        blocks.append(_largest(front, places, places[harm], journeys, title))
    if impact.groups is not None and len(impact.groups) > 1:
        blocks += _by_group(front, impact.groups, plan)
    return blocks


def _largest(
    front: Front, places: pd.DataFrame, weight: pd.Series, journeys: dict[str, str], title: str
) -> Table:
    rows = places.assign(weight=weight)[weight > 0]
    if len(rows) > MOST_ROWS:
        title += f": the {MOST_ROWS} largest" if front.scenario.has_weights else f": the first {MOST_ROWS}"
    return _place_table(front, rows.nlargest(MOST_ROWS, "weight"), journeys, title)


def _by_group(front: Front, groups: pd.DataFrame, plan: Plan) -> list[Block]:
    good, bad = ("gained", "lost") if "lost" in groups else ("nearer", "farther")
    net = groups[good] - groups[bad]
    if not (groups[good] + groups[bad]).any():
        return []
    shown = groups.loc[net.sort_values(kind="stable").index[:MOST_ROWS]]
    shares = (
        {"covered_before": "Covered today", "covered_after": f"In plan {plan.id}"} if bad == "lost" else {}
    )
    rows = [
        [str(name) or "No group", *(format_number(row[key], 3) for key in ("weight", good, bad))]
        + [share_figure(row[key]) if row["weight"] else "" for key in shares]
        for name, row in shown.iterrows()
    ]
    titles = ["Gain cover", "Lose cover"] if shares else ["Nearer", "Farther"]
    headers = ["Group", capital(front.scenario.labels.weight), *titles, *shares.values()]
    losers, winners = (f"{number:,}" if number else "none" for number in ((net < 0).sum(), (net > 0).sum()))
    text = f"Of the {len(groups):,} groups, {losers} would lose on balance, and {winners} would gain."
    text += f" These {len(shown)} fare worst." * (len(shown) < len(groups))
    return [Text(text), Table(headers, rows, numeric=range(1, len(headers)))]


def _place_table(front: Front, rows: pd.DataFrame, journeys: dict[str, str], title: str = "Place") -> Table:
    scenario = front.scenario
    unit = f" ({scenario.travel.unit})" if scenario.travel.unit else ""
    cells = [
        [row["name"], format_number(row["weight"], 3), *(journey_figure(row[key]) for key in journeys)]
        for _, row in rows.iterrows()
    ]
    headers = [title, capital(scenario.labels.weight), *(f"{words}{unit}" for words in journeys.values())]
    return Table(headers, cells, numeric=range(1, len(headers)))


def _stress_table(front: Front, plan: Plan, today: decision.Stress, ours: decision.Stress) -> Table:
    labels = front.scenario.labels
    shares = {f"Every {labels.site} works": (today.covered, ours.covered)}
    if today.own is not None and ours.own is not None:
        shares["Each fails at its own probability (average)"] = (today.own["mean"][0], ours.own["mean"][0])
    for old, new in zip(today.worst, ours.worst, strict=False):
        shares[f"The worst loss of {counted(len(new.sites), labels.site, labels.sites)}"] = (
            old.share,
            new.share,
        )
    rows = [[event, *map(share_figure, pair)] for event, pair in shares.items()]
    return Table([f"Share of {labels.weight} covered", "Today", f"Plan {plan.id}"], rows, numeric=[1, 2])


def _detours(front: Front, plan: Plan) -> list[Block]:
    """Without a radius, a failure shows as a longer journey."""
    scenario, labels = front.scenario, front.scenario.labels
    if len(plan.sites) < 2:
        number = "only one" if plan.sites else "no"
        return [Text(f"Plan {plan.id} has {number} {labels.site}, so there is none to fall back on.")]
    distance, site = scenario.travel.nearest(scenario.site_mask(plan.sites), 2)
    served = (site[:, 0] >= 0) & (scenario.demand["weight"] > 0).to_numpy()
    weight = scenario.demand["weight"].to_numpy()[served]
    detours = pd.DataFrame({"weight": weight, "extra": weight * np.diff(distance[served])[:, 0]})
    sums = detours.groupby(site[served, 0]).sum()
    rows = sums.nlargest(MOST_ROWS, "extra").assign(
        name=lambda frame: scenario.sites["name"].iloc[frame.index].to_numpy(),
        extra=lambda frame: frame["extra"] / frame["weight"],
    )
    text = (
        f"If one {labels.site} fails, the {labels.weight} nearest to it must turn to the next nearest. "
        "These failures would add the most travel."
    )
    return [Text(text), _place_table(front, rows, {"extra": "Average extra journey"}, capital(labels.site))]
