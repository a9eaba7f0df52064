"""`dss decide`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.base import format_number
from dss.cli import choice, options, terminal
from dss.cli.evaluate import chosen_sites
from dss.errors import Fault, InputError, suggest

if TYPE_CHECKING:
    import pandas as pd

    from dss.decision import Step
    from dss.front import Front
    from dss.plan import Plan

TOPICS = ("dominance", "steps", "ranking", "sites", "people", "similar")
USUAL_TOPICS = ("dominance", "steps", "ranking", "sites", "people")
MOST_ROWS = 10


def decide(
    result: choice.ResultArgument,
    plan: choice.PlanName = None,
    limits: choice.Limits = None,
    weights: choice.Weights = None,
    show: Annotated[
        list[str] | None,
        typer.Option(metavar="TOPIC", help=f"Only these: {', '.join(TOPICS)}. The last solves again."),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="PLAN", help="For sites and people: a plan's number, an alternative, or ids."),
    ] = None,
    tolerance: Annotated[
        float, typer.Option(metavar="SHARE", help="How much worse a similar plan may be.")
    ] = 0.01,
    without: Annotated[
        str | None, typer.Option(metavar="SITE", help="Solve again for the best plan without this site.")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each new solve.")] = 10.0,
    every_row: Annotated[bool, typer.Option("--all", help="List every row of every table.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Choose a plan from a result, and judge today's network and the proposals."""
    from dss import decision

    if unknown := [topic for topic in show or () if topic not in TOPICS]:
        raise InputError(*(Fault(f"There is no topic {t!r}.", suggest(t, TOPICS)) for t in unknown))
    front = _with_plans(result, as_json)
    rule: dict[str, Any] = {"limits": limits or (), "weights": choice.weights_from(weights)}
    if plan == "advised":
        front = decision.advise(front).ladder  # its steps and rivals are the ladder's
    chosen = decision.choose(front, plan=choice.plan_from(plan), **rule)
    report = _Report(front, chosen.plan, None if every_row else MOST_ROWS, as_json)
    report.opening(chosen.rule, chosen.text)
    baseline = _baseline(front, against)
    topics = {
        "dominance": report.dominance,
        "steps": report.steps,
        "ranking": lambda: report.ranking(rule),
        "sites": lambda: report.sites(baseline),
        "people": lambda: report.people(baseline),
        "similar": lambda: report.similar(tolerance, time_limit),
    }
    for topic in dict.fromkeys(show or (() if without else USUAL_TOPICS)):
        topics[topic]()
    if without:
        report.without(without, time_limit)
    report.say("", decision.status_text(front), *front.warnings, *filter(None, [front.scenario.caveat]))
    if as_json:
        terminal.print_json(report.content)


def _with_plans(result: Path, as_json: bool) -> "Front":
    from dss import decision
    from dss.front import Front

    front = Front.load(result)
    if not front.plans:
        text = f"{decision.status_text(front)} {front.reason or ''}".strip()
        if as_json:
            terminal.print_json({"status": front.status, "choice": None, "text": text})
        else:
            terminal.say(text)
        raise typer.Exit(terminal.INFEASIBLE if front.status == "infeasible" else terminal.NOTHING_FOUND)
    return front


def _baseline(front: "Front", against: str | None) -> Any:
    if against is None:
        return "today" if front.scenario.today else None
    if against.isdecimal() and against not in front.scenario.alternatives:
        return front.plan(int(against))
    return chosen_sites(front.scenario, against)


class _Report:
    """Each topic adds to `content`, and prints itself unless that is to be printed as JSON."""

    def __init__(self, front: "Front", plan: "Plan", most: int | None, quiet: bool) -> None:
        self.front, self.plan, self.most, self.quiet = front, plan, most, quiet
        self.people_title = front.scenario.labels.weight.capitalize()
        self.content: dict[str, Any] = {
            "status": front.status,
            "objectives": list(front.objectives),
            "caveat": front.scenario.caveat,
            **({"warnings": list(front.warnings)} if front.warnings else {}),
        }

    def say(self, *lines: str) -> None:
        for line in () if self.quiet else lines:
            terminal.say(line)

    def table(self, frame: "pd.DataFrame", titles: dict[str, str], shares: tuple[str, ...] = ()) -> None:
        if self.quiet or frame.empty:
            return
        shown = frame.reset_index()[list(titles)].iloc[: self.most]
        numbers = [at for at, key in enumerate(titles) if shown[key].dtype.kind in "if"]
        columns = [
            shown[key].map("{:.1%}".format if key in shares else format_number if at in numbers else str)
            for at, key in enumerate(titles)
        ]
        terminal.say()
        terminal.print_table(list(titles.values()), zip(*columns, strict=True), right=numbers)
        if len(shown) < len(frame):
            terminal.say(f"Showing {len(shown)} of {len(frame):,} rows; --all lists them all.")

    def opening(self, rule: str, why: str) -> None:
        from dss import decision

        front, plan = self.front, self.plan
        self.content["choice"] = {"plan": plan.to_dict(), "rule": rule, "text": why}
        self.content["knee"] = decision.knee(front).id
        self.say(
            f"{front.scenario.name}: {decision.question_text(front)}".removeprefix(": "),
            f"\nPlan {plan.id} has {decision.describe(front, plan.values)}.",
            why,
            decision.proof_text(front, plan),
        )

    def dominance(self) -> None:
        from dss import decision

        verdicts = decision.verdicts(self.front)
        self.content["dominance"] = [
            _fields(each)
            | {
                "dominated_by": [plan.id for plan in each.dominated_by],
                "best": {key: plan.id for key, plan in each.best.items()},
                "text": each.text,
            }
            for each in verdicts
        ]
        self.say("\nON THE TABLE", *(f"- {each.text}" for each in verdicts))
        if not verdicts:
            self.say("The scenario has no network today and no alternatives.")

    def steps(self) -> None:
        from dss import decision

        front = self.front
        near = decision.next_steps(front, self.plan)
        options = decision.options(front, [self.plan])
        self.content["steps"] = [_step(step) for step in decision.steps(front)]
        self.content["next_steps"] = {key: _step(step) for key, step in near.items()}
        self.content["options"] = [plan.id for plan in options]
        if len(front) > 1:
            self.say("\nTHE NEXT STEP", *dict.fromkeys(f"- {step.text}" for step in near.values()))
            self.say("\nLARGER STEPS", *(f"- {step.text}" for step in decision.steps(front, options)))

    def ranking(self, rule: dict[str, Any]) -> None:
        from dss import decision

        front, rule = self.front, rule if rule["weights"] else {"weights": None}
        ranked, ranges = decision.rank(front, **rule), decision.weight_ranges(front, self.plan, **rule)
        self.content |= {"ranking": choice.records(ranked), "weight_ranges": choice.records(ranges)}
        if len(front) > 1:
            self.say(f"\nRANKING BY {'YOUR' if rule['weights'] else 'EQUAL'} WEIGHTS")
            self.say(decision.weight_text(front, self.plan, **rule))
            titles = {key: front.measures[key].title for key in front.objectives}
            self.table(
                ranked.round({"score": 4}), {"rank": "Rank", "plan": "Plan", "score": "Score", **titles}
            )

    def sites(self, baseline: Any) -> None:
        from dss import decision

        front = self.front
        frequency, losses = decision.site_frequency(front), decision.loss_without(front, self.plan)
        changes = decision.site_changes(front, self.plan, () if baseline is None else baseline)
        frames = {"frequency": frequency, "loss_without": losses, "changes": changes}
        self.content["sites"] = {name: choice.records(frame) for name, frame in frames.items()}
        self.say("\nSITES")
        for action in ("open", "keep", "close"):
            if len(rows := changes[changes["action"] == action]):
                self.say(f"{action.capitalize()}: {', '.join(rows.get('text', rows['name']))}.")
        self.say(
            decision.no_regret_text(front), "Below, what changes if one site closes and none replaces it."
        )
        titles = {key: front.measures[key].title for key in front.objectives}
        sole = {"sole_cover": f"{self.people_title} with no other"} if "sole_cover" in losses else {}
        losses = losses.join(frequency["share"])
        self.table(losses, {"name": "Site", "share": "Share of plans", **titles, **sole}, ("share",))

    def people(self, baseline: Any) -> None:
        from dss import decision
        from dss.decision import name_of

        self.content["people"] = None
        if baseline is None:
            self.say("\nWHO GAINS AND LOSES", "There is no network today; name another plan with --against.")
            return
        impact = decision.impact(self.front, baseline, self.plan)
        groups = None if impact.groups is None else choice.records(impact.groups)
        keys = ["nearer", "farther"] if impact.lost is None else ["gained", "lost", "nearer", "farther"]
        changed = impact.places[impact.places[keys].any(axis=1)]
        self.content["people"] = vars(impact) | {"places": choice.records(changed), "groups": groups}
        name = "the sites given" if isinstance(baseline, list) else name_of(baseline)
        self.say(f"\nWHO GAINS AND LOSES (against: {name})", impact.text)
        if impact.groups is not None:
            titles = {"group": "Group", "weight": self.people_title} | {key: key.capitalize() for key in keys}
            self.table(impact.groups.sort_values(keys[1], ascending=False, kind="stable"), titles)

    def similar(self, tolerance: float, seconds: float) -> None:
        from dss import decision

        found = decision.similar_plans(self.front, self.plan, tolerance=tolerance, time_limit=seconds)
        self.content["similar"] = vars(found) | {"plans": [_fields(each) for each in found.plans]}
        self.say("\nSIMILAR PLANS", found.text, *(f"- {each.text}" for each in found.plans))

    def without(self, site: str, seconds: float) -> None:
        from dss import decision

        found = decision.replacement(self.front, self.plan, site, time_limit=seconds)
        self.content["without"] = vars(found) | {"plan": found.plan and _fields(found.plan)}
        self.say("", found.text)


def _fields(network: object) -> dict[str, Any]:
    """As in a plan, `units` shows only where the sites have them."""
    return {name: value for name, value in vars(network).items() if (name, value) != ("units", None)}


def _step(step: "Step") -> dict[str, Any]:
    return vars(step) | {"start": step.start.id, "end": step.end.id}
