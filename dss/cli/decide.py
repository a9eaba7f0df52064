"""`dss decide`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dss.cli import choice, options, terminal
from dss.cli.evaluate import chosen_sites
from dss.cli.printing import print_report
from dss.errors import Fault, InputError, suggest

if TYPE_CHECKING:
    from dss.decision import Step
    from dss.front import Front
    from dss.plan import Plan
    from dss.words.reports.parts import Report

TOPICS = ("dominance", "steps", "ranking", "sites", "people", "similar")
USUAL_TOPICS = ("dominance", "steps", "ranking", "sites", "people")
MOST_ROWS = 10
SECONDS = 10.0  # for `similar` and for `--without`, unless there is a time limit


def decide(
    context: typer.Context,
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
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="If given, it is shared by all solves.")
    ] = SECONDS,
    every_row: Annotated[bool, typer.Option("--all", help="List every row of every table.")] = False,
    as_json: options.AsJson = False,
) -> None:
    """Choose a plan from a result, and judge today's network and the proposals."""
    from dss import decision

    if unknown := [topic for topic in show or () if topic not in TOPICS]:
        raise InputError(*(Fault(f"There is no topic {t!r}.", suggest(t, TOPICS)) for t in unknown))
    front = _with_plans(result, as_json)
    rule: dict[str, Any] = {"limits": limits or (), "weights": choice.weights_from(weights)}
    is_given = getattr(context.get_parameter_source("time_limit"), "name", "") != "DEFAULT"
    budget = decision.Budget(time_limit if is_given else None)
    shown = dict.fromkeys(show or (() if without else USUAL_TOPICS))
    if plan == "advised" and not (limits or weights):
        advice = decision.advise(
            front, time_limit=budget.share(0.5 if without or "similar" in shown else 0.8)
        )
        front, chosen = (
            advice.ladder,
            decision.advised_choice(advice),
        )  # its steps and rivals are the ladder's
    else:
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
        "similar": lambda: report.similar(tolerance, budget.share(0.5 if without else 1) or SECONDS),
    }
    with budget.linking():
        for topic in shown:
            topics[topic]()
        if without:
            report.without(without, budget.share(1) or SECONDS)
    choice.note_if_cut_short(budget)
    report.print(report.words.closing(front))
    if as_json:
        terminal.print_json(report.content)


def _with_plans(result: Path, as_json: bool) -> "Front":
    from dss.front import Front
    from dss.words.reports.decide import no_plans

    front = Front.load(result)
    if not front.plans:
        text = no_plans(front)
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
        from dss.words.reports import decide

        self.words = decide
        self.front, self.plan, self.most, self.quiet = front, plan, most, quiet
        self.content: dict[str, Any] = {
            "status": front.status,
            "objectives": list(front.objectives),
            "caveat": front.scenario.caveat,
            **({"warnings": list(front.warnings)} if front.warnings else {}),
        }

    def print(self, report: "Report") -> None:
        if not self.quiet:
            print_report(report)

    def opening(self, rule: str, why: str) -> None:
        from dss import decision

        front, plan = self.front, self.plan
        self.content["choice"] = {"plan": plan.to_dict(), "rule": rule, "text": why}
        self.content["knee"] = decision.knee(front).id
        self.print(self.words.opening(front, plan, why))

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
        self.print(self.words.dominance([each.text for each in verdicts]))

    def steps(self) -> None:
        from dss import decision

        front = self.front
        near = decision.next_steps(front, self.plan)
        options = decision.options(front, [self.plan])
        self.content["steps"] = [_step(step) for step in decision.steps(front)]
        self.content["next_steps"] = {key: _step(step) for key, step in near.items()}
        self.content["options"] = [plan.id for plan in options]
        if len(front) > 1:
            larger = [step.text for step in decision.steps(front, options)]
            self.print(self.words.steps([step.text for step in near.values()], larger))

    def ranking(self, rule: dict[str, Any]) -> None:
        from dss import decision

        front, rule = self.front, rule if rule["weights"] else {"weights": None}
        ranked, ranges = decision.rank(front, **rule), decision.weight_ranges(front, self.plan, **rule)
        self.content |= {"ranking": choice.records(ranked), "weight_ranges": choice.records(ranges)}
        if len(front) > 1:
            firmness = decision.weight_text(front, self.plan, **rule)
            self.print(self.words.ranking(front, ranked, firmness, bool(rule["weights"]), self.most))

    def sites(self, baseline: Any) -> None:
        from dss import decision

        front = self.front
        frequency, losses = decision.site_frequency(front), decision.loss_without(front, self.plan)
        changes = decision.site_changes(front, self.plan, () if baseline is None else baseline)
        frames = {"frequency": frequency, "loss_without": losses, "changes": changes}
        self.content["sites"] = {name: choice.records(frame) for name, frame in frames.items()}
        no_regret, losses = decision.no_regret_text(front), losses.join(frequency["share"])
        self.print(self.words.sites(front, changes, no_regret, losses, self.most))

    def people(self, baseline: Any) -> None:
        from dss import decision

        self.content["people"] = None
        if baseline is None:
            self.print(self.words.no_people())
            return
        impact = decision.impact(self.front, baseline, self.plan)
        groups = None if impact.groups is None else choice.records(impact.groups)
        keys = ["nearer", "farther"] if impact.lost is None else ["gained", "lost", "nearer", "farther"]
        changed = impact.places[impact.places[keys].any(axis=1)]
        self.content["people"] = vars(impact) | {"places": choice.records(changed), "groups": groups}
        self.print(self.words.people(self.front, baseline, impact.text, impact.groups, keys, self.most))

    def similar(self, tolerance: float, seconds: float) -> None:
        from dss import decision

        found = decision.similar_plans(self.front, self.plan, tolerance=tolerance, time_limit=seconds)
        self.content["similar"] = vars(found) | {"plans": [_fields(each) for each in found.plans]}
        self.print(self.words.similar(found.text, [each.text for each in found.plans]))

    def without(self, site: str, seconds: float) -> None:
        from dss import decision

        found = decision.replacement(self.front, self.plan, site, time_limit=seconds)
        self.content["without"] = vars(found) | {"plan": found.plan and _fields(found.plan)}
        self.print(iter(["", found.text]))


def _fields(network: object) -> dict[str, Any]:
    """As in a plan, `units` shows only where the sites have them."""
    return {name: value for name, value in vars(network).items() if (name, value) != ("units", None)}


def _step(step: "Step") -> dict[str, Any]:
    return vars(step) | {"start": step.start.id, "end": step.end.id}
