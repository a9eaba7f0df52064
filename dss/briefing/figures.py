"""The briefing's charts, each with the caption that says how to read it."""

from collections.abc import Sequence
from dataclasses import replace

from dss import charts
from dss.analysis.journeys import Journeys
from dss.analysis.people import follows_links
from dss.briefing.content import Figure
from dss.decision import Advice, FleetSize, Stress
from dss.front import Front
from dss.plan import Plan
from dss.words.journeys import curve_guide, figures_text
from dss.words.numbers import capital, plan_numbers

FULL_WIDTH, MAP_WIDTH, HALF_WIDTH = 700, 600, 380  # pixels, which set how large the lettering comes out
AXIS_WIDTH = 125  # what each of several parallel axes needs
ROW_NAMES_WIDTH = 150  # a chart of one objective writes its names outside its width


def front_figure(
    front: Front, plan: Plan, width: int, options: Sequence[Plan] = (), proposals: bool = True
) -> Figure:
    aims, ringed = len(front.objectives), {plan.id, *(option.id for option in options)}
    if front.scenario.alternatives and not proposals:
        front = replace(front, scenario=front.scenario.replace(alternatives={}))
    height = 320 if width <= HALF_WIDTH else 260
    width = width - ROW_NAMES_WIDTH if aims == 1 else max(width, AXIS_WIDTH * aims)
    chart = charts.front_chart(
        front, chosen=plan, shortlist=options, width=width, height=height, caption=False
    )
    captions = {
        1: "Each row is one network, with the best on top.",
        2: f"Each dot is a plan, with a ring on {plan_numbers(ringed)}.",
    }
    return Figure(
        charts.to_svg(chart), captions.get(aims, "Each line is a plan. Higher is better on every aim.")
    )


def map_figure(front: Front, plan: Plan | None, width: int, names: bool = True, name: str = "") -> Figure:
    """Of today's network where there is no plan."""
    scenario = front.scenario
    chart = charts.plan_map(front, plan or "today", names=names, width=width, caption=False)
    caption = [
        f"{capital(name or f'plan {plan.id}')} on the map." if plan else "Today's network.",
        f"Larger dots have more {scenario.labels.weight}." * scenario.has_weights,
        "Colours show what is in reach, whether or not it has room." * follows_links(front),
        scenario.credit * (width > HALF_WIDTH),
    ]
    return Figure(charts.to_svg(chart), " ".join(filter(None, caption)))


def change_figure(front: Front, plan: Plan, width: int = MAP_WIDTH) -> Figure:
    scenario = front.scenario
    chart = charts.change_map(
        front, plan, width=width, height=290 if width >= MAP_WIDTH else 240, caption=False
    )
    caption = [
        f"Who gains and who loses, with the {scenario.labels.sites} that change.",
        f"Larger marks have more {scenario.labels.weight}." * scenario.has_weights,
        scenario.credit,
    ]
    return Figure(charts.to_svg(chart), " ".join(filter(None, caption)))


def curve_figure(front: Front, plan: Plan, name: str, width: int, with_figures: bool = False) -> Figure:
    chart = charts.curve_chart(front, plan, name=name, width=width, height=215, caption=False)
    figures = (
        figures_text(front, Journeys.of(front, "today"), Journeys.of(front, plan)) if with_figures else ""
    )
    return Figure(charts.to_svg(chart), figures or curve_guide(front))


def ladder_figure(advice: Advice, plan: Plan) -> Figure:
    chart = charts.ladder_chart(advice, chosen=plan, width=MAP_WIDTH, height=270, caption=False)
    return Figure(charts.to_svg(chart), "Each dot is the best plan found with that many changes.")


def stress_figure(front: Front, name: str, stress: Stress) -> Figure:
    chart = charts.stress_chart(front, stress, width=FULL_WIDTH, height=170, caption=False)
    caption = f"{capital(name)} under random failures. Lines are averages; bands hold nine cases in ten."
    return Figure(charts.to_svg(chart), caption)


def fleet_figure(sizing: FleetSize) -> Figure:
    has_map = sizing.problem.scenario.coordinates
    chart = charts.fleet_chart(sizing, width=HALF_WIDTH if has_map else MAP_WIDTH, height=270, caption=False)
    return Figure(charts.to_svg(chart), "Each dot is the best fleet found of that size.")


def map_figure_of_fleet(front: Front, sizing: FleetSize) -> Figure:
    chart = charts.plan_map(front, sizing.fleet.units, width=HALF_WIDTH, caption=False)
    return Figure(charts.to_svg(chart), f"The fleet of {sizing.fleet.size:,} on the map.")
