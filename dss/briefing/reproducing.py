"""The commands that write a briefing again, and that check it."""

import json
import shlex
from collections.abc import Sequence
from typing import Any

from dss.analysis.advice.terms import Terms, has_set_numbers
from dss.briefing.case import SECONDS, Case
from dss.criteria.plugins import plugin_files
from dss.decision import Advice
from dss.front.given import GIVEN

COMMAND_WIDTH = 92
UNPACK = "import dss; dss.Front.load('result.json').scenario.save('scenario')"


def commands(case: Case, format: str) -> list[str]:
    """Lines for a POSIX shell. They spell the question out, so that they depend on no file but the result."""
    question, options = case.asked.question, case.asked.options
    options = {} if options["method"] == GIVEN else options
    plugins = [("--plugin", file) for file in plugin_files(case.asked.problem.keys)]
    parameters = dict(question.parameters)
    if question.model and case.can_score:
        parameters.pop("p", None)  # the model has already turned it into a limit
    solving = [("-o", key) for key in question.objectives]
    solving += [("-l", limit) for limit in question.limits] + [("--then", key) for key in question.then]
    solving += [("--set", f"{name}={typed(value)}") for name, value in parameters.items()]
    solving += [("--allocation", question.allocation)]
    solving += [
        (f"--{name.replace('_', '-')}", str(value)) for name, value in options.items() if value is not None
    ]
    choosing = [("-l", limit) for limit in case.limits]
    choosing += [("-w", f"{key}={float(weight)!r}") for key, weight in (case.weights or {}).items()]
    if case.choice and case.choice.rule == "nobody-loses":
        choosing.append(("--plan", case.choice.rule))
    elif case.choice and case.choice.rule == "given":
        plan = case.choice.plan
        choosing.append(
            ("--plan", str(plan.id)) if plan in case.asked.plans else ("--sites", ",".join(plan.typed))
        )
    elif case.asked.scenario.today and case.choice and not (case.advice or choosing):
        choosing += [] if case.no_advice else [("--plan", "knee")]
    if case.budget.seconds != SECONDS:
        choosing.append(("--time-limit", f"{case.budget.seconds:g}"))
    if case.shortlist:
        choosing.append(("--shortlist", ",".join(str(plan.id) for plan in case.shortlist)))
    return [
        *_wrapped("dss brief result.json", [*plugins, *choosing, ("--out", f"again.{format}")]),
        f'python -c "{UNPACK}"',
        *_wrapped("dss front scenario", [*plugins, *solving, ("--out", "again.json")]),
        *(
            _wrapped(f"dss advise again.json{_enough(case.advice)}", [*plugins, *_aim(case)])
            if case.advice
            else []
        ),
    ]


def _aim(case: Case) -> list[tuple[str, str]]:
    """A ladder's aim is named, or a spread would put another in its place."""
    return [("--aim", case.asked.objectives[1])] if case.asked.advice else []


def _enough(advice: Advice) -> str:
    if Terms.of(advice.ladder).complying is not None:
        return " --comply"
    return "" if has_set_numbers(advice.ladder.problem) else f" --enough {advice.enough:g}"


def typed(value: Any) -> str:
    """As `--set` reads it."""
    return json.dumps(value, ensure_ascii=False)


def _wrapped(command: str, options: Sequence[tuple[str, str]]) -> list[str]:
    lines = [command]
    for name, value in options:
        words = f"{name} {shlex.quote(''.join(c if c.isprintable() else ' ' for c in value))}"
        if len(lines[-1]) + len(words) + 3 > COMMAND_WIDTH:
            lines[-1:] = [f"{lines[-1]} \\", "   "]
        lines[-1] += f" {words}"
    return lines
