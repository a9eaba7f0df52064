"""How the answer depends on the model, and on the radius."""

import math
import re
from dataclasses import replace

import streamlit as st

import dss
from coverfront_app import display, status
from coverfront_app.desk import Desk
from coverfront_app.questions import usual_count
from coverfront_app.work.pool import Job
from dss import decision
from dss.base import format_number
from dss.errors import Fault
from dss.question import MODELS
from dss.studies import Comparison, Sweep

MOST_CELLS = 8
WIDTH = 880
STATUSES = {"complete": "yes", "sampled": "yes", "infeasible": "no plan is possible", "failed": "failed"}


def show(desk: Desk) -> None:
    tabs = {"Compare models": _models, "Vary the radius": _radii}
    for tab, body in zip(st.tabs(list(tabs), key="studies", on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab, display.guarded():
                body(desk)


def _models(desk: Desk) -> None:
    asked, sites = desk.request, desk.scenario.labels.sites
    display.words(
        f"A model is one idea of what makes a good plan. Each picks its {sites} here, and all are "
        "judged by the same figures. The radius and any locks apply; your other limits do not."
    )
    left, middle, right = st.columns([4, 1.2, 1.2], vertical_alignment="bottom")
    usual = ["p-median", "p-center"] + ["mclp", "bacop2"] * (asked.radius is not None)
    names = left.multiselect(
        "Models", list(MODELS), usual, max_selections=MOST_CELLS, key="models", persist_state="session"
    )
    count = asked.count if asked.count and asked.relation == "==" else usual_count(desk.scenario)
    p = middle.number_input(display.label(f"Number of {sites} (p)"), 1, None, max(count, 1))
    if right.button("Compare", type="primary", width="stretch", disabled=not names):
        scenario, posed = desk.scenario, replace(asked, limits=(), count=None).posed(desk.scenario)
        arguments = {"models": names, "limits": posed["limits"], "parameters": posed["parameters"] | {"p": p}}
        desk.start_side_job("models", "compare", scenario, arguments | {"time_limit": asked.time_limit})
    with st.container(key="tight models"):
        for name in names:
            display.words(f"{name}: {MODELS[name].summary}", "small")
    job = desk.side_jobs.get("models")
    found = job and status.outcome_of(job, _progress)
    if isinstance(found, Comparison):
        _comparison(found)


def _comparison(comparison: Comparison) -> None:
    cells = {cell.values["model"]: cell for cell in comparison.solved}
    for name, cell in cells.items():
        if not cell.plans:
            display.words(display.in_app_terms(f"{name} has no plan. {cell.reason or ''}"), "warning")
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
    display.figures(["★ marks the best of the models", *names], rows)
    for note in comparison.notes:
        display.words(display.in_app_terms(note), "small")
    if comparison.stresses:
        display.words("When sites fail at random", "heading")
        display.chart(comparison.disruption_chart(**display.look() | {"width": WIDTH}))


def _radii(desk: Desk) -> None:
    asked, unit = desk.request, desk.scenario.travel.unit
    display.words(
        "The radius is a judgement. See how the answer to your question moves with it, and which sites stay."
    )
    left, right = st.columns([5.2, 1.2], vertical_alignment="bottom")
    usual = (
        [f"{float(f'{asked.radius * factor:.3g}'):.12g}" for factor in (0.7, 1, 1.3)] if asked.radius else []
    )
    typed = left.text_input(
        display.label(f"Radii to try{f' ({unit})' * bool(unit)}, with spaces between"), " ".join(usual)
    )
    if right.button("Try them", type="primary", width="stretch"):
        scenario, posed = desk.scenario, asked.posed(desk.scenario)
        posed["parameters"].pop("radius", None)
        posed |= {"vary": {"radius": _numbers(typed)}}
        desk.start_side_job("radii", "sweep", scenario, posed)
    job = desk.side_jobs.get("radii")
    if (
        job
        and (sweep := status.outcome_of(job, _progress))
        and any(cell.status != "pending" for cell in sweep)
    ):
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
        display.words(display.in_app_terms(note), "warning")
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
            display.words(display.in_app_terms(f"At {radius}, there is no plan. {cell.reason}"), "warning")


def _progress(job: Job) -> tuple[float, str]:
    if not isinstance(job.latest, Sweep):
        return 0, "Solving"
    done = sum(cell.status != "pending" for cell in job.latest)
    return done / len(
        job.latest
    ), f"Solved {done} of {len(job.latest)}, in at most {job.arguments['time_limit']} s each"
