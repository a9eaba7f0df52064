"""The sections between page one and the method, for a plan that a rule or the user chose from the result."""

import numpy as np
import pandas as pd

from dss import decision
from dss.briefing.case import Case
from dss.briefing.content import Block, Bullets, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.effects import failure_section, people_section
from dss.briefing.figures import FULL_WIDTH, MAP_WIDTH, front_figure, map_figure
from dss.criteria.sites import Cost
from dss.evaluation import units_of
from dss.plan import Plan
from dss.words.numbers import capital, figure, listed, share_figure
from dss.words.sites import changed_names

MOST_SITE_ROWS = 60  # beyond this, sites are named in running text
MOST_ON_A_SLIDE = 15
NEARLY_ALWAYS = 0.9


def finding_sections(case: Case) -> list[Section]:
    if case.choice is None:
        return _proposals(case)
    plan = case.choice.plan
    return [
        *_options(case, plan),
        *_proposals(case),
        _sites(case, plan),
        people_section(case),
        failure_section(case, plan),
    ]


def _options(case: Case, plan: Plan) -> list[Section]:
    front, options, labels = case.front, case.options, case.front.scenario.labels
    if len(options) < 2:
        return []
    measures = [front.measures[key] for key in front.objectives]
    counts, doubts = "count" not in front.objectives, not all(each.proven for each in options)

    def row(name: str, values: dict[str, float], size: int, remark: str) -> list[str]:
        return [name, *(figure(m, values[m.key]) for m in measures), *[f"{size:,}"] * counts, remark]

    def remark(option: Plan) -> str:
        remarks = {
            "recommended": option == plan,
            "shortlisted": option in case.shortlist and option != plan,
            "beats today": case.today is not None and option in case.today.dominated_by,
            "outside your limits": option not in allowed,
            "not proven": not option.proven,
        }
        return ", ".join(words for words, holds in remarks.items() if holds)

    allowed = decision.plans_within(front, case.limits)
    rows = [row(f"Plan {each.id}", dict(each.values), len(each.sites), remark(each)) for each in options]
    if case.today:
        rows.append(row("Today", dict(case.today.values), len(case.today.sites), ""))
    headers = ["", *(measure.title for measure in measures), *[capital(labels.sites)] * counts, ""]
    which = f"{len(options)} of the {len(front):,} plans" if len(options) < len(front) else "all the plans"
    trade = "Moving from one to another gains on some aim and loses on another."
    proof = " Better plans may exist than those marked as not proven." * doubts
    table = Table(headers, rows, numeric=range(1, len(headers) - 1), marked=[options.index(plan)])
    chart = front_figure(front, plan, FULL_WIDTH, options)
    blocks: list[Block] = [
        Text(f"These are {which} found. {trade}{proof}"),
        table,
        Figures([chart]),
        Text("What each step buys", kind="subheading"),
        Bullets([step.text for step in decision.steps(front, options)]),
    ]
    if case.choice and case.choice.rule in ("knee", "weights"):
        firmness = decision.weight_text(front, plan, case.weights, case.limits)
        blocks.append(Text(firmness, "How firm is the choice?"))
    finding = f"Plan {plan.id} is one of {len(front):,} plans, each gaining on one aim by losing on another"
    return [Section("The options", blocks, [Slide(finding, (), [table], chart, words_of(blocks))])]


def _proposals(case: Case) -> list[Section]:
    blocks: list[Block] = []
    rows = []
    for verdict in case.verdicts:
        standing = {
            "efficient": "cannot be beaten",
            "dominated": "can be beaten",
            "breaks": "does not meet the requirements",
            "unknown": "not beaten so far",
        }[verdict.standing]
        text = " ".join([f"It has {decision.describe(case.front, verdict.values)}.", *verdict.findings])
        blocks += [Text(f"{verdict.name}: {standing}", kind="subheading"), Text(text)]
        rows.append([verdict.name, capital(standing), capital(decision.describe(case.front, verdict.values))])
    if not blocks:
        return []
    meaning = "One plan beats another if it is better on at least one aim and worse on none."
    title = (
        "The proposals on the table"
        if case.front.scenario.alternatives
        else "Could today's network be better?"
    )
    table = Table(["Network", "Verdict", "What it has"], rows)
    slide = Slide(f"{rows[0][0]}: {rows[0][1].lower()}", [meaning], [table], notes=words_of(blocks), spare=2)
    return [Section(title, [*[Text(meaning)] * (len(case.front.objectives) > 1), *blocks], [slide])]


def _sites(case: Case, plan: Plan) -> Section:
    front, scenario = case.front, case.front.scenario
    frequency = decision.site_frequency(front)[["plans", "share", "no_regret"]]
    sites = decision.site_changes(front, plan).join(frequency)
    sites["described"] = changed_names(front, sites)
    several, in_table = sum(bool(each.sites) for each in front) > 1, len(sites) <= MOST_SITE_ROWS
    sites["remark"] = np.select(
        [
            sites["status"] == "required",
            sites["no_regret"],
            in_table & several & (sites["share"] >= NEARLY_ALWAYS),
        ],
        ["must stay open", "no regret", "nearly always chosen"],
        "",
    )
    sites = sites.sort_values("plans", ascending=False, kind="stable")
    groups = {action: sites[sites["action"] == action] for action in ("open", "keep", "close")}
    groups = {action: rows for action, rows in groups.items() if len(rows)}
    blocks: list[Block] = [] if groups else [Text(f"Plan {plan.id} opens no {scenario.labels.sites}.")]
    if several:
        meaning = f"A no-regret {scenario.labels.site} is one that every plan here includes by choice."
        blocks.append(Text(f"{meaning} {decision.no_regret_text(front)}"))
    if not in_table:
        blocks += [_named(action, rows) for action, rows in groups.items()]
    elif groups:
        blocks.append(_site_table(case, plan, groups, several))
    if chart := map_figure(front, plan, MAP_WIDTH) if scenario.coordinates else None:
        blocks.append(Figures([chart]))
    verbs = "open, keep and close" if scenario.today else "open"
    points = [
        f"{capital(action)} {listed(rows['described'], MOST_ON_A_SLIDE)}." for action, rows in groups.items()
    ]
    finding = f"Plan {plan.id} has {decision.size_text(scenario, plan.placing)}"
    slide = Slide(finding, points, figure=chart, notes=words_of(blocks))
    return Section(f"The {scenario.labels.sites} to {verbs}", blocks, [slide])


def _named(action: str, rows: pd.DataFrame) -> Text:
    names = [f"{row.described} ({row.remark})" if row.remark else row.described for row in rows.itertuples()]
    return Text(f"{', '.join(names)}.", f"{capital(action)} {len(rows):,}.")


def _site_table(case: Case, plan: Plan, groups: dict[str, pd.DataFrame], several: bool) -> Table:
    front, scenario = case.front, case.front.scenario
    prices = Cost(front.problem.setting) if scenario.has_costs else None
    money = prices.measure("cost") if prices else None
    fleets = {"units_before": "Today"} if scenario.today else {}
    fleets = {"units_after": capital(scenario.labels.units), **fleets} if scenario.has_units else {}
    units = units_of(scenario, plan)
    costs = prices.prices(np.where(units > 0, units, scenario.today_units)) if prices else units
    cost_of = dict(zip(scenario.sites["id"], costs.tolist(), strict=True))
    rows: list[list[str]] = []
    firsts = []
    for action, group in groups.items():
        firsts.append(len(rows))
        for number, site in enumerate(group.itertuples()):
            cost = [figure(money, cost_of[site.Index])] if money else []
            lead = "" if number else f"{capital(action)} {len(group):,}"
            held = [f"{getattr(site, column):,}" for column in fleets]
            rows.append([lead, site.name, *held, *cost, *[share_figure(site.share)] * several, site.remark])
    headers = ["", capital(scenario.labels.site), *fleets.values(), *([money.title] if money else [])]
    headers += [*["Share of plans"] * several, ""]
    return Table(headers, rows, numeric=range(2, len(headers) - 1), ruled=firsts)
