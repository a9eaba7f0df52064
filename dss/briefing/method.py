"""The last section: assumptions, data, method, proof, and the commands that reproduce the briefing."""

from collections.abc import Iterator

from dss.briefing.case import Case
from dss.briefing.content import Block, Bullets, Commands, Section, Slide, Text
from dss.briefing.reproducing import commands, typed
from dss.words.briefing import method as words
from dss.words.checks import method_text


def method_section(case: Case, format: str) -> Section:
    front, (title, *headings, reproducing) = case.front, words.titles()
    parts = [
        list(filter(None, items))
        for items in (words.assumptions(front), words.data(front), _method(case), _proof(case))
    ]
    blocks: list[Block] = []
    for heading, items in zip(headings, parts, strict=True):
        blocks += [Text(heading, kind="subheading"), Bullets(items)]
    blocks += [
        Text(reproducing, kind="subheading"),
        Text(words.reproducing(front)),
        Commands(commands(case, format)),
    ]
    return Section(title, blocks, _slides(case, *parts), is_small_print=True)


def _slides(
    case: Case, assumptions: list[str], data: list[str], method: list[str], proof: list[str]
) -> list[Slide]:
    proven = case.front.status in ("complete", "infeasible") and not case.budget.links_cut_short
    return [
        Slide(
            words.proof_finding(bool(case.advice), proven),
            [*proof[:-1], *assumptions[:2], proof[-1]],
            notes=[*method, *assumptions, *data],
            spare=-1,
        ),
        Slide(words.assumptions_finding(), assumptions, spare=5),
        Slide(words.data_finding(case.front.scenario), data, spare=6),
    ]


def _method(case: Case) -> Iterator[str]:
    front, advice = case.front, case.advice
    yield from words.method(front, typed, case.choice.rule if case.choice else None)
    if advice:
        yield words.advice_method(advice.enough)
    if advice and advice.checks and advice.checks.outcomes:
        yield method_text(front)
    yield words.timing(front, case.budget.seconds if advice else None)


def _proof(case: Case) -> Iterator[str]:
    advice = case.advice
    return words.proof(
        case.front,
        proven_advice=bool(advice and advice.proven),
        roadmap=advice.roadmap.text if advice and case.is_advised and advice.roadmap.steps[1:] else "",
        links_cut_short=case.budget.links_cut_short,
        simulated=case.fleet is not None,
    )
