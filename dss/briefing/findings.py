"""The sections between page one and the method, for a plan that a rule or the user chose from the result."""

import numpy as np
import pandas as pd

from dss import decision
from dss.briefing.case import Case
from dss.briefing.content import Block, Bullets, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.effects import people_section
from dss.briefing.figures import FULL_WIDTH, MAP_WIDTH, front_figure, map_figure
from dss.criteria.sites import Cost
from dss.evaluation import units_of
from dss.plan import Plan
from dss.words.briefing import findings as words
from dss.words.briefing.opening import plan_has
from dss.words.labels import labelled, plan_name, today_name
from dss.words.numbers import capital, figure, share_figure, whole
from dss.words.sites import changed_names

MOST_SITE_ROWS = 60  # beyond this, sites are named in running text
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
    ]


def _options(case: Case, plan: Plan) -> list[Section]:
    front, options, labels = case.front, case.options, case.front.scenario.labels
    if len(options) < 2:
        return []
    measures = [front.measures[key] for key in front.objectives]
    counts = "count" not in front.objectives

    def row(name: str, values: dict[str, float], size: int, remark: str) -> list[str]:
        return [name, *(figure(m, values[m.key]) for m in measures), *[whole(size)] * counts, remark]

    def remark(option: Plan) -> str:
        return words.option_remark(
            recommended=option == plan,
            shortlisted=option in case.shortlist,
            beats_today=case.today is not None and option in case.today.dominated_by,
            allowed=option in allowed,
            proven=option.proven,
        )

    allowed = decision.plans_within(front, case.limits)
    rows = [row(plan_name(each.id), dict(each.values), len(each.sites), remark(each)) for each in options]
    if case.today:
        rows.append(row(today_name(), dict(case.today.values), len(case.today.sites), ""))
    headers = ["", *(measure.title for measure in measures), *[capital(labels.sites)] * counts, ""]
    title, steps_title, finding = words.options_titles(front, plan)
    table = Table(headers, rows, numeric=range(1, len(headers) - 1), marked=[options.index(plan)])
    chart = front_figure(front, plan, FULL_WIDTH, options)
    blocks: list[Block] = [
        Text(words.options_text(front, options)),
        table,
        Figures([chart]),
        Text(steps_title, kind="subheading"),
        Bullets([step.text for step in decision.steps(front, options)]),
    ]
    if case.choice and case.choice.rule in ("knee", "weights"):
        firmness = decision.weight_text(front, plan, case.weights, case.limits)
        blocks.append(Text(*words.firmness(firmness)))
    return [Section(title, blocks, [Slide(finding, (), [table], chart, words_of(blocks))])]


def _proposals(case: Case) -> list[Section]:
    blocks: list[Block] = []
    rows, headings = [], []
    for verdict in case.verdicts:
        standing = words.standing_name(verdict.standing)
        headings.append(labelled(verdict.name, standing))
        text = words.verdict_text(case.front, verdict.values, verdict.findings)
        blocks += [Text(headings[-1], kind="subheading"), Text(text)]
        rows.append([verdict.name, capital(standing), capital(decision.describe(case.front, verdict.values))])
    if not blocks:
        return []
    meaning, title = words.beating(), words.proposals_title(case.front.scenario)
    slide = Slide(
        headings[0], [meaning], [Table(words.proposals_headers(), rows)], notes=words_of(blocks), spare=2
    )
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
        words.site_remarks(),
        "",
    )
    sites = sites.sort_values("plans", ascending=False, kind="stable")
    groups = {action: sites[sites["action"] == action] for action in ("open", "keep", "close")}
    groups = {action: rows for action, rows in groups.items() if len(rows)}
    blocks: list[Block] = [] if groups else [Text(words.opens_nothing(scenario.labels, plan))]
    if several:
        blocks.append(Text(words.no_regret(scenario.labels, decision.no_regret_text(front))))
    if not in_table:
        blocks += [
            Text(*words.action_passage(action, list(rows["described"]), list(rows["remark"])))
            for action, rows in groups.items()
        ]
    elif groups:
        blocks.append(_site_table(case, plan, groups, several))
    if chart := map_figure(front, plan, MAP_WIDTH) if scenario.coordinates else None:
        blocks.append(Figures([chart]))
    points = [words.action_point(action, rows["described"]) for action, rows in groups.items()]
    finding = plan_has(plan, decision.size_text(scenario, plan.placing))
    return Section(
        words.sites_title(scenario), blocks, [Slide(finding, points, figure=chart, notes=words_of(blocks))]
    )


def _site_table(case: Case, plan: Plan, groups: dict[str, pd.DataFrame], several: bool) -> Table:
    front, scenario = case.front, case.front.scenario
    prices = Cost(front.problem.setting) if scenario.has_costs else None
    money = prices.measure("cost") if prices else None
    fleets = {"units_before": today_name()} if scenario.today else {}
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
            lead = "" if number else words.to_do(action, whole(len(group)))
            held = [whole(getattr(site, column)) for column in fleets]
            rows.append([lead, site.name, *held, *cost, *[share_figure(site.share)] * several, site.remark])
    headers = ["", capital(scenario.labels.site), *fleets.values(), *([money.title] if money else [])]
    headers += [*[words.share_of_plans()] * several, ""]
    return Table(headers, rows, numeric=range(2, len(headers) - 1), ruled=firsts)
