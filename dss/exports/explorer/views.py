"""The two views of an explorer: the advice, and the front."""

from dataclasses import replace
from typing import Any

from dss import decision
from dss.analysis.comparing import cover_radius
from dss.charts.marks import HARMLESS, WHAT_IF, benchmarks, network_mark, plan_mark
from dss.exports.explorer import curve
from dss.exports.explorer.cards import Card, Cautions, card, marked_rows
from dss.exports.explorer.criteria import criteria
from dss.exports.explorer.networks import Networks
from dss.exports.explorer.outset import Outset, can_score
from dss.exports.explorer.thinning import room_for_plans, thinned
from dss.exports.subject import Exported
from dss.front import Front
from dss.plan import Plan
from dss.words import explorer_views as words
from dss.words.charts import rung_name
from dss.words.labels import labelled
from dss.words.plan_tables import option_names

MOST_RUNGS = 60
ROADMAP_SECONDS = 0.1  # for each plan but the advised one
Told = dict[str, Any]


def views(outset: Outset, networks: Networks) -> list[Told]:
    """The one with `opens` is shown first."""
    named, front = outset.named, outset.front
    named_on_front = (
        named
        if named
        and named.front is front
        and not (named.view and named.view.advice)
        and not (named.is_advised and outset.advice)
        else None
    )
    found = []
    if outset.advice:
        view = _AdviceView(outset.advice, networks, outset.budget)
        found.append(view.told(None if named_on_front else named) | {"opens": not named_on_front})
    if front is not None:
        found.append(_FrontView(front, networks, outset.budget).told(named_on_front) | {"opens": True})
    return found


class _View:
    def __init__(self, front: Front, networks: Networks, budget: decision.Budget) -> None:
        self.front, self.networks, self.cautions = front, networks, Cautions(budget.seconds)
        self.cards: list[Card] = []

    def add_plan(self, plan: Plan, name: str | None = None) -> Card:
        mark, proof = plan_mark(plan), decision.proof_text(self.front, plan)
        self.cards.append(
            card(
                self.front, plan, replace(mark, name=name or mark.name), self.networks, self.cautions, [proof]
            )
        )
        return self.cards[-1]

    def add_benchmark(self, name: str) -> Card:
        mark, standing = benchmarks(self.front)[name], [words.only_scored()]
        self.cards.append(card(self.front, name, mark, self.networks, self.cautions, standing))
        return self.cards[-1]

    def add_named(self, named: Exported) -> Card:
        """The card that already has these sites, else one of their own."""
        placing = named.evaluation.placing
        if same := [each for each in self.cards if each.mark.placing == placing]:
            return next((each for each in same if each.mark.name == named.name), same[0])
        sites = named.plan or placing
        mark = network_mark(self.front, words.your_plan(), WHAT_IF, sites)
        self.cards.append(card(self.front, sites, mark, self.networks, self.cautions, [named.standing]))
        return self.cards[-1]

    def common(self, question: str, kept: int, chosen: Card | None, today: Card | None) -> Told:
        front, cards = self.front, self.cards
        if chosen and self.cautions.ran_out and "checks" not in chosen.told:
            change = decision.change_from_today(front, chosen.sites)
            chosen.told["cautions"] = list(decision.cautions(front, chosen.sites, change))
        radius = cover_radius(front.problem) if can_score(front) else None
        without_empty = any(not plan.sites for plan in front) and all(each.mark.placing for each in cards)
        return {
            "question": words.question(front, question, radius),
            "proof": words.proof(front, without_empty),
            "isProven": front.status == "complete",
            "notes": list(words.notes(front, kept)),
            "curveFrame": curve.frame(front),
            "aims": len(front.objectives),
            "criteria": criteria(front, cards) if cards else [],
            "cards": [each.told | {"isPlan": each.is_plan} for each in cards],
            "chosen": chosen and cards.index(chosen),
            "today": today and cards.index(today),
        }


class _FrontView(_View):
    def told(self, named: Exported | None) -> Told:
        front = self.front
        named = named or Exported(front, None)
        plans = thinned(front, room_for_plans(front), [named.plan])
        chosen = {plan.id: self.add_plan(plan) for plan in plans}.get(named.plan.id if named.plan else 0)
        others = {name: self.add_benchmark(name) for name in benchmarks(front)} if can_score(front) else {}
        if chosen is None:
            chosen = next(iter(others.values()), None) if named.is_empty else self.add_named(named)
        elif named.choice:
            chosen.told["standing"].insert(0, named.rule)
        told = self.common(decision.question_text(front), len(plans), chosen, others.get("today"))
        return told | {"title": words.view_title(is_advice=False), "options": [], "rungs": []}


class _AdviceView(_View):
    def __init__(self, advice: decision.Advice, networks: Networks, budget: decision.Budget) -> None:
        super().__init__(advice.ladder, networks, budget)
        self.advice, self.budget = advice, budget

    def told(self, named: Exported | None) -> Told:
        advice, ladder, room = self.advice, self.front, room_for_plans(self.front)
        wanted = [advice.advised, advice.nobody_loses, named and named.plan]
        plans = thinned(ladder, min(room // 2, MOST_RUNGS), wanted)
        rungs = {plan: self.add_plan(plan, rung_name(plan)) for plan in plans}
        options = self._options(rungs)
        chosen = self.add_named(named) if named else options[option_names().advised]
        self._add_roadmaps(rungs, chosen, len(self.networks.all) + room // 2)
        table = decision.options_table(advice)
        rows = marked_rows(ladder, dict(zip(table.index, table.to_numpy().tolist(), strict=True)))
        return self.common(
            decision.advice_question(ladder), len(plans), chosen, options[option_names().today]
        ) | {
            "title": words.view_title(is_advice=True),
            "options": [[name, self.cards.index(each)] for name, each in options.items()],
            "rungs": [[rung_name(plan), self.cards.index(rungs[plan])] for plan in plans],
            "table": {"head": ["", *table], "rows": [[title, *cells] for title, cells in rows]},
            "aboutOptions": advice.nobody_loses_text,
        }

    def _options(self, rungs: dict[Plan, Card]) -> dict[str, Card]:
        """The plan in which nobody loses joins the `rungs`, if it is not one."""
        advice, options = self.advice, {option_names().today: self.add_benchmark("today")}
        assert advice.advised is not None
        if harmless := advice.nobody_loses:
            same = next((rungs[plan] for plan in rungs if plan.placing == harmless.placing), None)
            if same is None:
                mark = replace(plan_mark(harmless), name=option_names().harmless, kind=HARMLESS)
                same = rungs[harmless] = card(self.front, harmless, mark, self.networks, self.cautions, [])
                self.cards.append(same)
            elif harmless.values["changes"]:
                same.told["label"] = labelled(option_names().harmless, same.mark.name)
            same.told["standing"].append(advice.nobody_loses_text)
            options[option_names().harmless] = same
        advised = options[option_names().advised] = rungs[advice.advised]
        lead, price = advice.headline_parts
        price = words.price(price, not (advice.proven and advice.advised.proven))
        label = rung_name(advice.advised, is_advised=True)
        advised.told |= {"lead": lead, "price": price, "standing": [advice.why], "label": label}
        advised.told["cautions"], advised.told["checks"] = list(advice.warnings), self._checks()
        advised.told["standing"] += filter(None, [advice.limits_text])
        return options

    def _checks(self) -> Told | None:
        advice = self.advice
        if not advice.holds_text:
            return None
        table = decision.checks_table(advice)
        texts = [advice.holds_text, table.attrs["caption"]]
        return {"texts": texts, "table": curve.as_table(table), "firmness": advice.firmness_text}

    def _add_roadmaps(self, rungs: dict[Plan, Card], chosen: Card, most_networks: int) -> None:
        advice, ladder = self.advice, self.front
        for plan in sorted(rungs, key=lambda plan: (plan != advice.advised, rungs[plan] != chosen, plan.id)):
            if plan == advice.advised:
                way = advice.roadmap
            elif self.budget.left or rungs[plan] == chosen:
                way = decision.roadmap(ladder, plan, time_limit=ROADMAP_SECONDS)
            else:
                way = decision.Roadmap((), False, words.no_roadmap())
            on_map = len(self.networks.all) + len(way.steps) - 1 <= most_networks
            steps = [
                [
                    words.step_text(step),
                    self.networks.number(ladder, step.units or step.sites) if on_map else None,
                ]
                for step in way.steps[:-1]
            ]
            steps += [[words.step_text(step), rungs[plan].told["network"]] for step in way.steps[-1:]]
            text = words.roadmap_text(way.text, not on_map and len(steps) > 1)
            rungs[plan].told["roadmap"] = {"steps": steps, "text": text}
