"""How the answer depends on the model, and on the radius."""

import math
import re
from dataclasses import replace

import streamlit as st

import dss
from coverfront_app import browser, display, status, widgets
from coverfront_app.events import of_question
from coverfront_app.questions import usual_size
from coverfront_app.scene import Scene
from coverfront_app.state import State
from coverfront_app.work.pool import Job
from dss import decision
from dss.base import format_number
from dss.errors import Fault
from dss.question import MODELS
from dss.studies import Comparison, Sweep

MOST_CELLS = 8
TITLES = {
    "cost-coverage": "Cost against cover",
    "risk-count": "Risk against number",
    "primary-backup": "Cover against backup",
    "lscp": "Fewest that cover all",
    "hierarchical-cover": "Fewest, with most to spare",
    "mclp": "Most covered",
    "mexclp": "Most covered when busy",
    "gmclp": "Cover that falls in steps",
    "gradual": "Cover that fades",
    "p-median": "Shortest average trip",
    "p-center": "Shortest longest trip",
    "uflp": "Least cost with transport",
    "p-center-risk": "Least worst risk",
    "bacop1": "All covered, most twice",
    "bacop2": "Blend of cover and backup",
    "dsm": "Two standards",
    "partial-backup": "Service against cost",
    "cooperative": "Joint cover",
    "cooperative-two-stage": "Joint cover, sites first",
    "reliable-cooperative": "Joint cover with backups",
    "today": "Today",
}
STATUSES = {"complete": "yes", "sampled": "yes", "infeasible": "no plan is possible", "failed": "failed"}


def show(scene: Scene) -> None:
    widgets.lazy_tabs(
        "studies", {"Compare models": lambda: _models(scene), "Vary the radius": lambda: _radii(scene)}
    )


def _models(scene: Scene) -> None:
    asked, sites = scene.state.request, scene.scenario.labels.sites
    display.words(
        f"A model is one idea of what makes a good plan. Each picks its {sites} here, and all are "
        "judged by the same figures. The radius and any locks apply; your other limits do not."
    )
    left, middle, right = st.columns([4, 1.2, 1.2], vertical_alignment="bottom")
    usual = ("p-median", "p-center") + ("mclp", "bacop2") * (asked.radius is not None)
    several = int(scene.scenario.max_units.max()) > 1
    size = (
        asked.count if asked.count and asked.relation == "==" and not several else usual_size(scene.scenario)
    )

    def entered(state: State) -> tuple[tuple[str, ...], int]:
        return state.inputs.get("models", usual), state.inputs.get("size", max(size, 1))

    def compare(state: State) -> State:
        (names, p), posed = entered(state), replace(asked, limits=(), count=None).posed(scene.scenario)
        arguments = {"models": names, "limits": posed["limits"], "parameters": posed["parameters"] | {"p": p}}
        scene.begin(scene.further("compare", (names, p))[0], arguments | {"time_limit": asked.time_limit})
        return state

    names, p = entered(scene.state)
    with left:
        titles = {name: _title(name) for name in MODELS}
        widgets.some_of("Models", "models", titles, names, widgets.kept("models"), max_selections=MOST_CELLS)
    with middle:
        title = f"Number of {scene.scenario.labels.units if several else sites}"
        widgets.field(st.number_input, title, "size", p, widgets.kept("size"), min_value=1)
    with right:
        widgets.button(
            "Compare", compare, scope=of_question, type="primary", width="stretch", disabled=not names
        )
    task, track = scene.further("compare", (names, p))
    found = track and status.outcome_of(scene, task, track, _progress)
    if isinstance(found, Comparison):
        _comparison(found)


def _title(model: str) -> str:
    return TITLES.get(model, model)


def _comparison(comparison: Comparison) -> None:
    cells = {cell.values["model"]: cell for cell in comparison.solved}
    for name, cell in cells.items():
        if not cell.plans:
            display.words(f"“{_title(name)}” has no plan. {display.plainly(cell.reason or '')}", "warning")
    names = list(comparison.indicators)
    rows = [
        [
            "Proven best for its model",
            *(STATUSES.get(cells[n].status, "no") if n in cells else "" for n in names),
        ]
    ]
    defined = comparison.to_frame().dropna(how="all").index
    repeats = ["C(1)"] if "C3" in defined else ["C(1)", "C2", "C4", "C7"]  # with Q = 1, these equal others
    for key in defined.difference(repeats, sort=False):
        measure, best = comparison.measures[key], comparison.best(key)
        stars = best if len(best) < len(set(names) & set(cells)) else []
        figures = (
            "★ " * (n in stars) + display.value(measure, comparison.indicators[n][key].value) for n in names
        )
        rows.append([measure.title, *figures])
    display.figures(["★ marks the best of the models", *map(_title, names)], rows)
    for note in comparison.notes:
        display.words(display.plainly(note), "small")
    if comparison.stresses:
        display.words("When sites fail at random", "heading")
        titled = replace(
            comparison, stresses={_title(name): each for name, each in comparison.stresses.items()}
        )
        display.chart(
            titled.disruption_chart(**display.look() | {"width": int(browser.column_width() * 1.7)})
        )


def _radii(scene: Scene) -> None:
    asked, unit = scene.state.request, scene.scenario.travel.unit
    display.words(
        "The radius is a judgement. See how the answer to your question moves with it, and which sites stay."
    )
    left, right = st.columns([5.2, 1.2], vertical_alignment="bottom")
    usual = (
        [f"{float(f'{asked.radius * factor:.3g}'):.12g}" for factor in (0.7, 1, 1.3)] if asked.radius else []
    )

    def entered(state: State) -> str:
        return state.inputs.get("radii", " ".join(usual))

    def try_them(state: State) -> State:
        posed = asked.posed(scene.scenario) | {"vary": {"radius": _numbers(entered(state))}}
        posed["parameters"].pop("radius", None)
        scene.begin(scene.further("sweep", entered(state))[0], posed)
        return state

    with left:
        title = f"Radii to try{f' ({unit})' * bool(unit)}, with spaces between"
        widgets.field(st.text_input, title, "radii", entered(scene.state), widgets.kept("radii"))
    with right:
        widgets.button("Try them", try_them, scope=of_question, type="primary", width="stretch")
    task, track = scene.further("sweep", entered(scene.state))
    sweep = track and status.outcome_of(scene, task, track, _progress)
    if sweep and any(cell.status != "pending" for cell in sweep):
        _sweep(sweep, unit)


def _numbers(typed: str) -> list[float]:
    try:
        numbers = sorted({float(word) for word in re.split(r"[,;]?\s+|;", typed.strip())})
    except ValueError:
        numbers = []
    if not 2 <= len(numbers) <= MOST_CELLS or not all(0 <= number < math.inf for number in numbers):
        remedy = f"Give 2 to {MOST_CELLS} different numbers, none negative, such as 10 12.5 15."
        raise dss.InputError(Fault("These radii cannot be tried.", remedy))
    return [int(number) if number.is_integer() else number for number in numbers]


def _sweep(sweep: Sweep, unit: str) -> None:
    for note in sweep.notes:
        display.words(display.plainly(note), "warning")
    left, right = st.columns(2, gap="medium")
    with left:
        display.words("The plans at each radius, with the most balanced ringed", "heading")
        display.chart(sweep.chart(**display.look()))
    with right:
        display.words("The sites of those ringed plans", "heading")
        display.chart(sweep.sites_chart(most=20, **display.look()))
    for cell in sweep:
        radius = f"{format_number(cell.values['radius'])} {unit}".rstrip()
        if cell.front and cell.knee:
            doubt = "" if cell.knee.proven else " It is not proven."
            figures = decision.describe(cell.front, cell.knee.values)
            display.words(f"At {radius}, the most balanced plan has {figures}.{doubt}")
        elif cell.reason:
            display.words(f"At {radius}, there is no plan. {display.plainly(cell.reason)}", "warning")


def _progress(job: Job) -> tuple[float, str]:
    if not isinstance(job.latest, Sweep):
        return 0, "Solving"
    done = sum(cell.status != "pending" for cell in job.latest)
    return done / len(
        job.latest
    ), f"Solved {done} of {len(job.latest)}, in at most {job.arguments['time_limit']} s each"
