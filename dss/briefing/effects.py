"""The sections on who is left out or loses, and on what failures do."""

import numpy as np
import pandas as pd

from dss import decision
from dss.analysis.people import follows_links, losing_groups
from dss.base.measure import format_number
from dss.briefing.case import Case
from dss.briefing.content import Block, Bullets, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import stress_figure
from dss.front import Front
from dss.plan import Plan
from dss.words.numbers import capital, counted, journey_figure, listed, percent, share_figure
from dss.words.people import cover_text, people_text, room_text, where_text

MOST_ROWS = 8
MOST_GROUPS = 20
MOST_LOSERS = 150  # named in running text
JOURNEY = {"distance": "Journey"}


def people_section(case: Case) -> Section:
    blocks = _left_out(case)
    slides = [_left_out_slide(case, blocks)]
    if case.impact:
        losers = _losers(case, case.impact)
        blocks += [Text("Against today", kind="subheading"), *losers]
        slides = _losers_slides(case, losers) + slides
    title = f"Who is left {_left(case)}" if case.has_radius else "Who is farthest away"
    return Section(title + ", and who loses" * bool(case.impact), blocks, slides)


def losers_section(case: Case, impact: decision.Impact) -> Section:
    blocks = _losers(case, impact)
    return Section("Who loses", blocks, _losers_slides(case, blocks))


def left_out_section(case: Case) -> Section:
    blocks, title = (
        _left_out(case),
        f"Who is left {_left(case)}" if case.has_radius else "Who is farthest away",
    )
    return Section(title, blocks, [_left_out_slide(case, blocks)])


def failure_section(case: Case, plan: Plan) -> Section:
    front, labels = case.front, case.front.scenario.labels
    title = f"When {labels.sites} fail"
    if not (case.has_radius and plan.sites and front.problem.setting.total_weight):
        blocks = _detours(case, plan)
        finding = f"When a {labels.site} fails, journeys grow longer" if len(plan.sites) > 1 else ""
        slide = Slide(
            finding or f"There is no second {labels.site}", words_of(blocks), _tables(blocks), spare=4
        )
        return Section(title, blocks, [slide])
    ours = decision.stress(front, plan)
    blocks = [Bullets(ours.findings)]
    if case.today and case.change and case.change.moves:
        blocks.append(_stress_table(case, decision.stress(front, "today"), ours))
    chart = stress_figure(front, case.name, ours) if len(plan.sites) > 1 else None
    finding = f"The worst loss of one {labels.site} leaves {percent(ours.worst[0].share)} covered"
    slide = Slide(finding, ours.findings[:3], figure=chart, notes=ours.findings[3:], spare=4)
    return Section(title, [*blocks, *([Figures([chart])] if chart else [])], [slide])


def _left(case: Case) -> str:
    return "unserved" if follows_links(case.front) else "uncovered"


def _tables(blocks: list[Block]) -> list[Table]:
    return [block for block in blocks if isinstance(block, Table)]


def _left_out(case: Case) -> list[Block]:
    front, places, noun = case.front, case.places, case.front.scenario.labels.weight
    name = capital(case.name)
    if not case.has_radius:
        text = f"No radius is set, so no place counts as uncovered. {name} leaves these the farthest."
        return [Text(text), _place_table(front, places.nlargest(MOST_ROWS, "distance"), JOURNEY)]
    missed = places["weight"] * (1 - places["covered"])
    cover = room_text(front) if follows_links(front) else cover_text(front)
    if not missed.any():
        return [Text(f"Under {case.name}, all {noun} have {cover}.")]
    text = (
        f"{name} leaves {where_text(front, places, missed)} without {cover}. "
        f"That is {percent(missed.sum() / places['weight'].sum(), 1)} of all {noun}."
    )
    return [Text(text), _largest(front, places, missed, JOURNEY, f"Left {_left(case)}")]


def _left_out_slide(case: Case, blocks: list[Block]) -> Slide:
    places = case.places
    if not case.has_radius:
        finding = f"{places['name'].iloc[places['distance'].argmax()]} is left the farthest away"
    elif missed := float(places["weight"] @ (1 - places["covered"])):
        finding = f"It leaves {people_text(case.front, missed)} {_left(case)}"
    else:
        finding = f"Nobody is left {_left(case)}"
    return Slide(finding, words_of(blocks), _tables(blocks), spare=3)


def _losers(case: Case, impact: decision.Impact) -> list[Block]:
    front, places, text = case.front, impact.places, impact.text
    if impact.lost is not None and (impact.nearer or impact.farther):
        nearer, farther = (
            people_text(front, w) if w else "no place" for w in (impact.nearer, impact.farther)
        )
        text += f" The journey gets shorter for {nearer}, and longer for {farther}."
    blocks: list[Block] = [Text(text)]
    harm, title = ("lost", "Losing cover") if impact.lost else ("farther", "Farther away")
    if places[harm].any():
        journeys = {"distance_before": "Journey today", "distance_after": f"In {case.name}"}
        blocks.append(_largest(front, places, places[harm], journeys, title))
    if impact.displaced:
        blocks.append(
            _largest(front, places, places["displaced"], {"distance_after": "Journey"}, "Finding no room")
        )
    worst_first = places[places[harm] > 0].sort_values(harm, ascending=False, kind="stable")
    if impact.lost and len(others := worst_first["name"].iloc[MOST_ROWS:]):
        blocks.append(Text(f"{listed(others, MOST_LOSERS)}.", "Also losing cover:"))
    if impact.groups is not None and len(impact.groups) > 1:
        blocks += _by_group(case, impact, impact.groups)
    return blocks


def _losers_slides(case: Case, blocks: list[Block]) -> list[Slide]:
    if not (case.change and (tables := _tables(blocks))):
        return []
    who, front = case.change.impact, case.front
    harms = {
        "lost": "takes cover from",
        "displaced": "has no room for",
        "farther": "lengthens the journey for",
    }
    harm, verb = next(
        (each for each in harms.items() if getattr(who, each[0])), ("farther", harms["farther"])
    )
    worst = who.places["name"].iloc[who.places[harm].argmax()]
    finding = f"It {verb} {people_text(front, getattr(who, harm))}, the most in {worst}"
    return [
        Slide(finding, [decision.losers_text(front, case.change)], tables, notes=words_of(blocks), spare=1)
    ]


def _largest(
    front: Front, places: pd.DataFrame, weight: pd.Series, journeys: dict[str, str], title: str
) -> Table:
    rows = places.assign(weight=weight)[weight > 0]
    if len(rows) > MOST_ROWS:
        title += f": the {MOST_ROWS} largest" if front.scenario.has_weights else f": the first {MOST_ROWS}"
    return _place_table(front, rows.nlargest(MOST_ROWS, "weight"), journeys, title)


def _by_group(case: Case, impact: decision.Impact, groups: pd.DataFrame) -> list[Block]:
    good, bad = ("gained", "lost") if "lost" in groups else ("nearer", "farther")
    if not (groups[good] + groups[bad]).any():
        return []
    losing = losing_groups(impact)
    losers, winners = (f"{n:,}" if n else "none" for n in (len(losing), (groups[good] > groups[bad]).sum()))
    text = f"Of the {len(groups):,} groups, {losers} would lose on balance, and {winners} would gain."
    if losing.empty:
        return [Text(text)]
    text += f" These {MOST_GROUPS} fare worst." * (len(losing) > MOST_GROUPS)
    shares = {"covered_before": "Covered today", "covered_after": f"In {case.name}"} if bad == "lost" else {}
    rows = [
        [str(name) or "No group", *(format_number(row[key], 3) for key in ("weight", good, bad))]
        + [share_figure(row[key]) for key in shares]
        for name, row in losing.head(MOST_GROUPS).iterrows()
    ]
    titles = ["Gain cover", "Lose cover"] if shares else ["Nearer", "Farther"]
    headers = ["Group that loses", capital(case.front.scenario.labels.weight), *titles, *shares.values()]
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


def _stress_table(case: Case, today: decision.Stress, ours: decision.Stress) -> Table:
    labels = case.front.scenario.labels
    shares = {f"Every {labels.site} works": (today.covered, ours.covered)}
    if today.own is not None and ours.own is not None:
        shares["Each fails at its own probability (average)"] = (today.own["mean"][0], ours.own["mean"][0])
    for old, new in zip(today.worst, ours.worst, strict=False):
        shares[f"The worst loss of {counted(len(new.sites), labels.site, labels.sites)}"] = (
            old.share,
            new.share,
        )
    rows = [[event, *map(share_figure, pair)] for event, pair in shares.items()]
    return Table([f"Share of {labels.weight} covered", "Today", case.column], rows, numeric=[1, 2])


def _detours(case: Case, plan: Plan) -> list[Block]:
    """Without a radius, a failure shows as a longer journey."""
    front, scenario, labels = case.front, case.front.scenario, case.front.scenario.labels
    if len(plan.sites) < 2:
        number = "only one" if plan.sites else "no"
        return [Text(f"{capital(case.name)} has {number} {labels.site}, so there is none to fall back on.")]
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
