"""Which parts a briefing has, and in what order."""

from dataclasses import replace

from altair.utils.schemapi import debug_mode

from dss.briefing.advice_findings import advice_sections
from dss.briefing.advice_opening import advice_opening
from dss.briefing.case import Case
from dss.briefing.content import Document, Section, Slide
from dss.briefing.findings import finding_sections
from dss.briefing.method import method_section
from dss.briefing.opening import opening
from dss.briefing.situations import situations_sections
from dss.briefing.vehicles import vehicles_sections
from dss.evaluation.linking import linking_within

LONGEST_FOOTER = 280
MOST_SLIDES = 8


def compose(case: Case, format: str) -> Document:
    scenario = case.front.scenario
    title = scenario.name or f"Where to put {scenario.labels.sites}"
    footer = scenario.caveat or title
    footer = footer if len(footer) <= LONGEST_FOOTER else f"{footer[:LONGEST_FOOTER]}…"
    # In debug mode, Altair checks each part of each chart as it is made, for about a second.
    with debug_mode(False), linking_within(case.linking):
        first, *sections = *_findings(case), method_section(case, format)
    slides = _deck([slide for section in (first, *sections) for slide in section.slides])
    return Document(title, footer, first.blocks, [replace(each, slides=()) for each in sections], slides)


def _findings(case: Case) -> list[Section]:
    if case.advice and case.choice and case.change:
        first = advice_opening(case, case.advice, case.change)
        return [
            first,
            *vehicles_sections(case),
            *situations_sections(case),
            *advice_sections(case, case.advice, case.choice.plan, case.change),
        ]
    return [opening(case), *vehicles_sections(case), *situations_sections(case), *finding_sections(case)]


def _deck(slides: list[Slide]) -> list[Slide]:
    """What finds no room as a slide goes into the last one's notes."""
    kept = sorted(range(len(slides)), key=lambda at: slides[at].spare)[:MOST_SLIDES]
    *deck, last = (slide for at, slide in enumerate(slides) if at in kept)
    rest = [slide for at, slide in enumerate(slides) if at not in kept]
    notes = [text for slide in rest for text in (f"{slide.finding}.", *slide.points, *slide.notes)]
    return [*deck, replace(last, notes=list(dict.fromkeys([*last.notes, *notes])))]
