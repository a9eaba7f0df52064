"""The sections on who is left out or loses, and on what failures do."""

import pandas as pd

from dss import decision
from dss.analysis.people import losing_groups
from dss.analysis.stressing import detours
from dss.briefing.case import Case
from dss.briefing.content import Block, Bullets, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import stress_figure
from dss.front import Front
from dss.plan import Plan
from dss.words.briefing import effects as words
from dss.words.labels import titled
from dss.words.numbers import capital, journey_figure, precise

MOST_ROWS = 8
MOST_GROUPS = 20


def people_section(case: Case) -> Section:
    blocks = _left_out(case)
    slides = [_left_out_slide(case, blocks)]
    if case.impact:
        losers = _losers(case, case.impact)
        blocks += [Text(words.against_today(), kind="subheading"), *losers]
        slides = _losers_slides(case, losers) + slides
    return Section(words.left_out_title(case.front, case.has_radius, bool(case.impact)), blocks, slides)


def losers_section(case: Case, impact: decision.Impact) -> Section:
    blocks = _losers(case, impact)
    return Section(words.losers_title(), blocks, _losers_slides(case, blocks))


def left_out_section(case: Case) -> Section:
    blocks, title = _left_out(case), words.left_out_title(case.front, case.has_radius)
    return Section(title, blocks, [_left_out_slide(case, blocks)])


def failure_section(case: Case, plan: Plan) -> Section:
    front, labels = case.front, case.front.scenario.labels
    title = words.failures_title(labels)
    if not (case.has_radius and plan.sites and front.problem.setting.total_weight):
        blocks = _detours(case, plan)
        slide = Slide(
            words.detours_finding(labels, len(plan.sites)), words_of(blocks), _tables(blocks), spare=4
        )
        return Section(title, blocks, [slide])
    ours = decision.stress(front, plan)
    blocks = [Bullets(ours.findings)]
    if case.today and case.change and case.change.moves:
        table = words.stress_table(front.scenario, case.column, decision.stress(front, "today"), ours)
        blocks.append(Table(*table, numeric=[1, 2]))
    chart = stress_figure(front, case.name, ours) if len(plan.sites) > 1 else None
    finding = words.worst_loss_finding(labels, ours.worst[0].share)
    slide = Slide(finding, ours.findings[:3], figure=chart, notes=ours.findings[3:], spare=4)
    return Section(title, [*blocks, *([Figures([chart])] if chart else [])], [slide])


def _tables(blocks: list[Block]) -> list[Table]:
    return [block for block in blocks if isinstance(block, Table)]


def _left_out(case: Case) -> list[Block]:
    front, places, journey = case.front, case.places, {"distance": words.journey_heading()}
    if not case.has_radius:
        table = _place_table(front, places.nlargest(MOST_ROWS, "distance"), journey, words.place_heading())
        return [Text(words.farthest_text(case.name)), table]
    missed = places["weight"] * (1 - places["covered"])
    text = Text(words.left_out_text(front, case.name, places, missed))
    return (
        [text, _largest(front, places.assign(missed=missed), "missed", journey)] if missed.any() else [text]
    )


def _left_out_slide(case: Case, blocks: list[Block]) -> Slide:
    places = case.places
    if case.has_radius:
        finding = words.left_out_finding(case.front, float(places["weight"] @ (1 - places["covered"])))
    else:
        finding = words.farthest_finding(places["name"].iloc[places["distance"].argmax()])
    return Slide(finding, words_of(blocks), _tables(blocks), spare=3)


def _losers(case: Case, impact: decision.Impact) -> list[Block]:
    front, places, harm = case.front, impact.places, "lost" if impact.lost else "farther"
    blocks: list[Block] = [Text(words.impact_text(front, impact))]
    if places[harm].any():
        blocks.append(_largest(front, places, harm, words.journey_headings(case.name)))
    if impact.displaced:
        blocks.append(_largest(front, places, "displaced", {"distance_after": words.journey_heading()}))
    worst_first = places[places[harm] > 0].sort_values(harm, ascending=False, kind="stable")
    if impact.lost and len(others := worst_first["name"].iloc[MOST_ROWS:]):
        blocks.append(Text(*words.also_losing(others)))
    if impact.groups is not None and len(impact.groups) > 1:
        blocks += _by_group(case, impact, impact.groups)
    return blocks


def _losers_slides(case: Case, blocks: list[Block]) -> list[Slide]:
    if not (case.change and (tables := _tables(blocks))):
        return []
    who, front = case.change.impact, case.front
    harm = next((each for each in ("lost", "displaced") if getattr(who, each)), "farther")
    worst = who.places["name"].iloc[who.places[harm].argmax()]
    finding = words.losers_finding(front, harm, getattr(who, harm), worst)
    return [
        Slide(finding, [decision.losers_text(front, case.change)], tables, notes=words_of(blocks), spare=1)
    ]


def _largest(front: Front, places: pd.DataFrame, harm: str, journeys: dict[str, str]) -> Table:
    rows = places.assign(weight=places[harm])[places[harm] > 0]
    heading = words.harm_heading(front, harm, MOST_ROWS if len(rows) > MOST_ROWS else None)
    return _place_table(front, rows.nlargest(MOST_ROWS, "weight"), journeys, heading)


def _by_group(case: Case, impact: decision.Impact, groups: pd.DataFrame) -> list[Block]:
    good, bad = ("gained", "lost") if "lost" in groups else ("nearer", "farther")
    if not (groups[good] + groups[bad]).any():
        return []
    losing, winners = losing_groups(impact), int((groups[good] > groups[bad]).sum())
    text = Text(words.groups_text(len(groups), len(losing), winners, MOST_GROUPS))
    if losing.empty:
        return [text]
    headers, rows = words.groups_table(case.front.scenario.labels, case.name, losing.head(MOST_GROUPS))
    return [text, Table(headers, rows, numeric=range(1, len(headers)))]


def _place_table(front: Front, rows: pd.DataFrame, journeys: dict[str, str], heading: str) -> Table:
    scenario = front.scenario
    cells = [
        [row["name"], precise(row["weight"], 3), *(journey_figure(row[key]) for key in journeys)]
        for _, row in rows.iterrows()
    ]
    headers = [heading, capital(scenario.labels.weight)]
    headers += [titled(title, scenario.travel.unit) for title in journeys.values()]
    return Table(headers, cells, numeric=range(1, len(headers)))


def _detours(case: Case, plan: Plan) -> list[Block]:
    """Without a radius, a failure shows as a longer journey."""
    scenario = case.front.scenario
    text = Text(words.detours_text(scenario.labels, case.name, len(plan.sites)))
    if len(plan.sites) < 2:
        return [text]
    rows, journeys = detours(scenario, plan.sites, MOST_ROWS), {"extra": words.detour_heading()}
    return [text, _place_table(case.front, rows, journeys, capital(scenario.labels.site))]
