"""Where a scenario's times were fitted to its log: how well they match it."""

from dss import charts
from dss.briefing.case import Case
from dss.briefing.content import Block, Figure, Figures, Section, Slide, Table, Text, words_of
from dss.briefing.figures import HALF_WIDTH, MAP_WIDTH
from dss.words import history as words
from dss.words.templates import paragraph


def match_sections(case: Case) -> list[Section]:
    if (match := case.match) is None:
        return []
    views = ["distance", *["district"] * (len(match.districts) > 1)]
    width = HALF_WIDTH if views[1:] else MAP_WIDTH
    figures = [
        Figure(
            charts.to_svg(charts.match_chart(match, by, width=width, caption=False)),
            words.match_caption(match, by),
        )
        for by in views
    ]
    headline, findings = words.match_headline(match), list(words.match_findings(match))
    rows = words.match_rows(match.distances, words.band_names(match))
    blocks: list[Block] = [Text(paragraph(*findings, words.match_period(match)), headline), Figures(figures)]
    blocks.append(Table(words.match_headers(words.distance_heading()), rows, range(1, 6)))
    warnings = list(words.match_warnings(match))
    blocks += [Text(paragraph(*warnings), words.caution_lead(), "callout")] if warnings else []
    blocks.append(Text(words.match_limits(match)))
    points = [headline, *warnings[:1], words.match_limits(match)]
    slide = Slide(words.match_title(), points, figure=figures[0], notes=words_of(blocks), spare=1)
    return [Section(words.match_title(), blocks, [slide])]
