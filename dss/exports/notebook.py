"""How results show in a notebook: a few lines and a small table. Users' text stays text."""

from collections.abc import Sequence
from html import escape

from dss.decision import Advice, options_table
from dss.evaluation import Evaluation
from dss.front import Front
from dss.plan import Plan
from dss.scenario import Scenario
from dss.words.reports import notebook as words
from dss.words.reports.parts import Report, TextTable

MOST_PLANS = 10
# Without these classes, a notebook sets what stands between two dollar signs as mathematics.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore"><p><strong>{title}</strong></p>{body}</div>'


def scenario_html(scenario: Scenario) -> str:
    return _html(words.scenario_summary(scenario))


def front_html(front: Front) -> str:
    return _html(words.front_summary(front, front.shortlist(MOST_PLANS).plans))


def plan_html(plan: Plan) -> str:
    return _html(words.plan_summary(plan))


def evaluation_html(scenario: Scenario, scored: Evaluation) -> str:
    return _html(words.evaluation_summary(scenario, scored))


def advice_html(advice: Advice) -> str:
    table = options_table(advice) if advice.advised is not None else None
    said = [*advice.warnings, advice.why, advice.ladder.scenario.caveat]
    return _html(words.advice_summary(advice.headline, table, said))


def _html(report: Report) -> str:
    title, *parts = report
    body = (
        _table(part) if isinstance(part, TextTable) else f"<p>{escape(part)}</p>" for part in parts if part
    )
    return _FRAME.format(title=escape(str(title)), body="".join(body))


def _table(table: TextTable) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        sides = ["right" if column in table.right else "left" for column in range(len(cells))]
        made = (
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(made)}</tr>"

    head = f"<thead>{row(table.headers, 'th')}</thead>" if table.headers else ""
    return f"<table>{head}<tbody>{''.join(row(cells, 'td') for cells in table.rows)}</tbody></table>"
