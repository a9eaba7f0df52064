"""Which parts a briefing has, and in what order."""

from dataclasses import replace

from altair.utils.schemapi import debug_mode

from dss.briefing.case import Case
from dss.briefing.change_findings import change_sections, journeys_sections
from dss.briefing.change_opening import change_opening
from dss.briefing.content import Document, Section, Slide
from dss.briefing.effects import failure_section
from dss.briefing.findings import finding_sections
from dss.briefing.history import match_sections
from dss.briefing.method import method_section
from dss.briefing.opening import opening
from dss.briefing.situations import situations_sections
from dss.briefing.standards import standards_sections
from dss.briefing.vehicles import vehicles_sections
from dss.words.explorer_page import page_title

LONGEST_FOOTER = 280
MOST_SLIDES = 8


def compose(case: Case, format: str) -> Document:
    scenario = case.front.scenario
    title = page_title(scenario)
    footer = scenario.caveat or title
    footer = footer if len(footer) <= LONGEST_FOOTER else f"{footer[:LONGEST_FOOTER]}…"
    # In debug mode, Altair checks each part of each chart as it is made, for about a second.
    with debug_mode(False), case.budget.linking():
        first, *sections = _findings(case)
        failures = [failure_section(case, case.choice.plan)] if case.choice else []
    # Without the scenario's own probabilities, failures at random are only an exercise, and go to the back.
    method = [method_section(case, format)]
    sections += match_sections(case)
    sections += failures + method if "failure_probability" in scenario.sites else method + failures
    slides = _deck([slide for section in (first, *sections) for slide in section.slides])
    return Document(title, footer, first.blocks, [replace(each, slides=()) for each in sections], slides)


def _findings(case: Case) -> list[Section]:
    if case.view and case.is_about_change:
        first, plan = change_opening(case, case.view), case.view.choice.plan
        return [
            first,
            *standards_sections(case),
            *vehicles_sections(case),
            *situations_sections(case),
            *change_sections(case, plan),
        ]
    journeys = journeys_sections(case, case.choice.plan) if case.choice else []
    return [
        opening(case),
        *standards_sections(case),
        *vehicles_sections(case),
        *situations_sections(case),
        *finding_sections(case),
        *journeys,
    ]


def _deck(slides: list[Slide]) -> list[Slide]:
    """What finds no room as a slide goes into the last one's notes."""
    kept = sorted(range(len(slides)), key=lambda at: slides[at].spare)[:MOST_SLIDES]
    *deck, last = (slide for at, slide in enumerate(slides) if at in kept)
    rest = [slide for at, slide in enumerate(slides) if at not in kept]
    notes = [text for slide in rest for text in (f"{slide.finding}.", *slide.points, *slide.notes)]
    return [*deck, replace(last, notes=list(dict.fromkeys([*last.notes, *notes])))]
