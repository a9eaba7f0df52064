"""The briefing's charts, each with the caption that says how to read it."""

from collections.abc import Sequence
from dataclasses import replace

from dss import charts
from dss.analysis.journeys import Journeys
from dss.briefing.content import Figure
from dss.charts.front import is_drawn_in_colour
from dss.decision import Advice, FleetSize, Stress
from dss.front import Front
from dss.plan import Plan
from dss.words.briefing import figures as words
from dss.words.charts import ladder_captions
from dss.words.journeys import curve_guide, figures_text

FULL_WIDTH, MAP_WIDTH, HALF_WIDTH = 700, 600, 380  # pixels, which set how large the lettering comes out
AXIS_WIDTH = 125  # what each of several parallel axes needs
ROW_NAMES_WIDTH = 150  # a chart of one objective writes its names outside its width


def front_figure(
    front: Front, plan: Plan, width: int, options: Sequence[Plan] = (), proposals: bool = True
) -> Figure:
    aims, ringed = len(front.objectives), {plan.id, *(option.id for option in options)}
    if front.scenario.alternatives and not proposals:
        front = replace(front, scenario=front.scenario.replace(alternatives={}))
    is_coloured = is_drawn_in_colour(front, front.objectives)
    height = 320 if width <= HALF_WIDTH else 260
    width = width - ROW_NAMES_WIDTH if aims == 1 else max(width, AXIS_WIDTH * aims)
    chart = charts.front_chart(
        front, chosen=plan, shortlist=options, width=width, height=height, caption=False
    )
    return Figure(charts.to_svg(chart), words.front_caption(aims, ringed, is_coloured))


def map_figure(front: Front, plan: Plan | None, width: int, names: bool = True, name: str = "") -> Figure:
    """Of today's network where there is no plan."""
    chart = charts.plan_map(front, plan or "today", names=names, width=width, caption=False)
    return Figure(charts.to_svg(chart), words.map_caption(front, plan, name, width > HALF_WIDTH))


def change_figure(front: Front, plan: Plan, width: int = MAP_WIDTH) -> Figure:
    chart = charts.change_map(
        front, plan, width=width, height=290 if width >= MAP_WIDTH else 240, caption=False
    )
    return Figure(charts.to_svg(chart), words.change_caption(front.scenario))


def curve_figure(front: Front, plan: Plan, name: str, width: int, with_figures: bool = False) -> Figure:
    chart = charts.curve_chart(front, plan, name=name, width=width, height=215, caption=False)
    figures = (
        figures_text(front, Journeys.of(front, "today"), Journeys.of(front, plan)) if with_figures else ""
    )
    return Figure(charts.to_svg(chart), figures or curve_guide(front))


def ladder_figure(advice: Advice, plan: Plan) -> Figure:
    chart = charts.ladder_chart(advice, chosen=plan, width=MAP_WIDTH, height=270, caption=False)
    return Figure(charts.to_svg(chart), ladder_captions(advice.ladder.scenario).guide)


def stress_figure(front: Front, name: str, stress: Stress) -> Figure:
    chart = charts.stress_chart(front, stress, width=FULL_WIDTH, height=170, caption=False)
    return Figure(charts.to_svg(chart), words.stress_caption(name))


def fleet_figure(sizing: FleetSize) -> Figure:
    has_map = sizing.problem.scenario.coordinates
    chart = charts.fleet_chart(sizing, width=HALF_WIDTH if has_map else MAP_WIDTH, height=270, caption=False)
    return Figure(charts.to_svg(chart), words.fleet_caption())


def map_figure_of_fleet(front: Front, sizing: FleetSize) -> Figure:
    chart = charts.plan_map(front, sizing.fleet.units, width=HALF_WIDTH, caption=False)
    return Figure(charts.to_svg(chart), words.fleet_map_caption(sizing.fleet.size))
