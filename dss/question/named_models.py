"""The named models. Each only names criteria; none has solver code of its own."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from dss.errors import Fault, InputError, suggest
from dss.formulation.setting import Setting
from dss.messages import Aside, Key, Message
from dss.question.extent import size_key
from dss.question.problem import Problem, Question
from dss.scenario import Scenario


@dataclass(frozen=True)
class Model:
    name: str
    summary: str
    needs: str
    ask: Callable[[Setting], Question]


MODELS: dict[str, Model] = {}


def _model(name: str, summary: str, needs: str) -> Callable[[Callable[[Setting], Question]], Model]:
    return lambda ask: MODELS.setdefault(name, Model(name, summary, needs, ask))


def _with_p(setting: Setting, *objectives: str, limits: Iterable[str] = (), allocation: str = "") -> Question:
    count = f"{size_key(setting)} == {setting.required('p', 'This model')}"
    return Question(objectives, (count, *limits), allocation=allocation)


def _ask(
    *objectives: str, limits: Iterable[str] = (), then: Iterable[str] = (), allocation: str = ""
) -> Question:
    return Question(objectives, tuple(limits), tuple(then), allocation)


def _call(name: str, **arguments: Any) -> str:
    """A criterion as a user would type it, without the arguments that are at their default."""
    given = [f"{key}={'true' if value is True else value}" for key, value in arguments.items() if value]
    return f"{name}({', '.join(given)})" if given else name


def _q(setting: Setting) -> int | None:
    """Q, where it is not the default."""
    return q if (q := setting.parameter("Q", default=1)) > 1 else None


def _k(setting: Setting) -> int:
    if (k := setting.parameter("K", default=2)) < 2:
        raise InputError(Fault("This model needs K to be 2 or more.", "For single cover, use mclp."))
    return k


@_model("cost-coverage", "What each budget can cover.", "cost, a radius; optionally p")
def _cost_coverage(setting: Setting) -> Question:
    return (
        _ask("cost", "coverage") if setting.parameter("p") is None else _with_p(setting, "cost", "coverage")
    )


@_model("risk-count", "How far each further site lowers the worst risk.", "failure probabilities, a radius")
def _risk_count(setting: Setting) -> Question:
    return _ask("count", "risk")


@_model("primary-backup", "Covering more people once against covering more people twice.", "p, a radius")
def _primary_backup(setting: Setting) -> Question:
    return _with_p(setting, "coverage", "backup")


@_model("lscp", "The fewest sites that cover every place.", "a radius; optionally `times` or k")
def _lscp(setting: Setting) -> Question:
    return _ask("count", limits=[f"{_call('uncovered', k=setting.parameter('k'))} == 0"])


@_model(
    "hierarchical-cover", "The fewest sites that cover every place, with the most spare cover.", "a radius"
)
def _hierarchical_cover(setting: Setting) -> Question:
    excess = _call("excess_coverage", weighted=setting.parameter("weighted"))
    return _ask("count", limits=["uncovered == 0"], then=[excess])


@_model("mclp", "The p sites that cover the most people, Q times each.", "p, a radius; optionally Q")
def _mclp(setting: Setting) -> Question:
    return _with_p(setting, _call("coverage", k=_q(setting)))


@_model("mexclp", "The p sites that cover the most people when each is sometimes busy.", "p, busy, a radius")
def _mexclp(setting: Setting) -> Question:
    return _with_p(setting, "expected_coverage")


@_model("gmclp", "The p sites that cover most when cover falls in steps.", "p, steps")
def _gmclp(setting: Setting) -> Question:
    setting.required("steps", "gmclp")
    return _with_p(setting, "gradual_coverage")


@_model(
    "gradual", "The p sites that cover most when cover fades evenly.", "p, a radius; optionally inner_radius"
)
def _gradual(setting: Setting) -> Question:
    # Naming a radius makes the criterion fade evenly even where the scenario has steps.
    inner = setting.radius(name="inner_radius", default=0.0).length
    has_steps = "steps" in setting.parameters
    return _with_p(setting, f"gradual_coverage(inner_radius={inner})" if has_steps else "gradual_coverage")


@_model(
    "p-median", "The p sites with the least total distance to each person's nearest Q.", "p; optionally Q"
)
def _p_median(setting: Setting) -> Question:
    return _with_p(setting, _call("total_distance", q=_q(setting)))


@_model("p-center", "The p sites with the shortest worst distance.", "p; optionally Q, weighted")
def _p_center(setting: Setting) -> Question:
    return _with_p(setting, _call("max_distance", k=_q(setting), weighted=setting.parameter("weighted")))


@_model("uflp", "The least cost of sites and transport together.", "cost; optionally rate")
def _uflp(setting: Setting) -> Question:
    return _ask("total_cost")


@_model(
    "p-center-risk", "The p sites with the least worst risk.", "p, failure probabilities; optionally a radius"
)
def _p_center_risk(setting: Setting) -> Question:
    return replace(_with_p(setting, "risk"), parameters={} if setting.has_radius else {"radius": "p-center"})


@_model("bacop1", "Everyone covered K - 1 times, and the most people K times.", "p, a radius; optionally K")
def _bacop1(setting: Setting) -> Question:
    k = _k(setting)
    return _with_p(setting, f"coverage(k={k})", limits=[f"uncovered(k={k - 1}) == 0"])


@_model("bacop2", "The best weighted blend of first to K-th cover.", "p, a radius; optionally K or weights")
def _bacop2(setting: Setting) -> Question:
    if (weights := setting.parameter("weights")) is None:
        falling = [1 / k for k in range(1, _k(setting) + 1)]
        return replace(
            _with_p(setting, "layered_coverage"), parameters={"weights": [w / sum(falling) for w in falling]}
        )
    if setting.parameter("K", default=len(weights)) != len(weights):
        raise InputError(
            Fault(f"There are {len(weights)} weights, but K is not {len(weights)}.", "Give K weights.")
        )
    return _with_p(setting, "layered_coverage")


@_model(
    "dsm",
    "Everyone within an outer radius, set shares within the radius, and the most people covered K times.",
    "p, a radius; optionally K, outer_radius, alpha",
)
def _dsm(setting: Setting) -> Question:
    k, radius, outer = _k(setting), setting.radius(), setting.parameter("outer_radius")
    inner = radius.length if radius.column is None and isinstance(radius.length, float) else None
    if outer is None and inner is None:
        raise InputError(
            Fault(
                "dsm cannot double a radius that is not one number.",
                Message("Set ", Key("outer_radius"), "."),
            )
        )
    outer = 2 * (inner or 0) if outer is None else setting.scenario.travel.length(outer)
    if inner is not None and outer <= inner:
        message = f"outer_radius ({outer:g}) must be larger than radius ({inner:g})."
        raise InputError(Fault(message, "Raise it, or leave it out to get twice the radius."))
    alpha = setting.parameter("alpha", default=[0.5 * 10**-level for level in range(k - 1)])
    if len(alpha) < k - 1:
        raise InputError(
            Fault(f"With K = {k}, alpha needs {k - 1} shares.", "Give one for each level below K.")
        )
    shares = [f"coverage(k={level}) >= {100 * alpha[level - 1]:.12g}%" for level in range(1, k)]
    return _with_p(setting, f"coverage(k={k})", limits=[f"uncovered(k=1, radius={outer!r}) == 0", *shares])


@_model("partial-backup", "Service from several sites at once against what it costs.", "p, cost, a radius")
def _partial_backup(setting: Setting) -> Question:
    return _with_p(setting, "service_level", "total_cost", allocation="free")


@_model("cooperative", "The least total cost at which sites jointly reach every threshold.", "cost, a radius")
def _cooperative(setting: Setting) -> Question:
    return _ask("total_cost", allocation="cooperative")


@_model(
    "cooperative-two-stage",
    "The cheapest sites that reach every threshold, then their cheapest links.",
    "cost, a radius",
)
def _cooperative_two_stage(setting: Setting) -> Question:
    return _ask("cost", then=["transport_cost"], allocation="cooperative")


@_model(
    "reliable-cooperative",
    "As cooperative, with a reliable backup for every site that can fail.",
    "cost, failure probabilities, a radius",
)
def _reliable_cooperative(setting: Setting) -> Question:
    return _ask("total_cost", allocation="reliable")


def pose(
    scenario: Scenario,
    objectives: str | Iterable[str] | None = None,
    *,
    limits: str | Iterable[str] = (),
    then: str | Iterable[str] = (),
    model: str | None = None,
    allocation: str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Problem:
    """Objectives or a model replace the scenario's question; limits alone add to it."""
    objectives, limits, then = as_texts(objectives), as_texts(limits), as_texts(then)
    own = scenario.problem
    if not objectives and model is None:
        objectives, model = own.objectives, own.model
        limits, then = own.limits + limits, then or own.then
        allocation = allocation or own.allocation
    if not objectives and model is None:
        remedy = Message(
            Aside(
                "Name objectives with -o, a model with --model, or either under [problem] in the scenario.",
                "Choose an aim, or a model.",
            )
        )
        raise InputError(Fault("There is nothing to optimise.", remedy))
    if model is not None and model not in MODELS:
        raise InputError(Fault(f"There is no model {model!r}.", suggest(model, MODELS)))
    setting = Setting(scenario, parameters)
    named = _ask() if model is None else MODELS[model].ask(setting)
    if named.allocation and allocation not in (None, named.allocation):
        message = f"The model {model} uses the allocation {named.allocation}, not {allocation}."
        raise InputError(Fault(message, "Leave out the allocation, or name objectives instead of the model."))
    objectives = objectives or named.objectives
    question = Question(
        objectives,
        named.limits + limits,
        tuple(key for key in named.then if key not in objectives + then) + then,
        allocation or named.allocation or own.allocation or "nearest",
        model,
        {**setting.overrides, **named.parameters},
    )
    problem = Problem(scenario, question)
    problem.setting.used_parameters |= setting.used_parameters
    return problem


def as_texts(given: str | Iterable[str] | None) -> tuple[str, ...]:
    texts = (given,) if isinstance(given, str) else tuple(() if given is None else given)
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f'Criteria and limits are text, such as "coverage" or "count <= 10", not {given!r}.')
    return texts
