"""Every sentence about a result comes from a template in dss.words, so that a catalogue can translate it."""

import ast
import gettext
import html
import re
from functools import cache
from pathlib import Path
from string import Formatter

import pandas as pd
import pytest

import dss
from dss.briefing.case import Case
from dss.briefing.composing import compose
from dss.messages import Key, Message, for_a_form
from dss.words.templates import paragraph, say, say_n, translated_by

ROOT = Path(dss.__file__).parent
WITHOUT_PROSE = ("analysis", "words", "decision", "charts", "exports", "briefing", "studies/charts")
PROSE = re.compile(r"\b[A-Z][a-z]+\b|\b[a-z]{2,} [a-z]{2,}\b")
# Text for programs: font names, GeoJSON, Vega, pydeck, Excel, SVG, pandas queries and commands to type.
FOR_PROGRAMS = re.compile(
    r"Arial|IBM Plex|^(Feature|Point|Polygon|General|Coverfront|Fleet)$|datum\."
    r"|^\s*<|[<>=!]= | [<>] |^(import )?dss"
)


@cache
def modules(*packages):
    files = [file for package in packages for file in sorted((ROOT / package).rglob("*.py"))]
    return {str(file.relative_to(ROOT)): ast.parse(file.read_text(encoding="utf-8")) for file in files}


def calls(tree, *names):
    return [n for n in ast.walk(tree) if isinstance(n, ast.Call) and getattr(n.func, "id", "") in names]


def templates_of(call):
    return call.args[: 2 if call.func.id == "say_n" else 1]


def test_templates_are_literals_whose_fields_are_all_given():
    found = [(name, call) for name, tree in modules("words").items() for call in calls(tree, "say", "say_n")]
    assert len(found) > 500
    for name, call in found:
        where = f"{name}:{call.lineno}"
        assert all(isinstance(each, ast.Constant) for each in templates_of(call)), where
        parts = [part for each in templates_of(call) for part in Formatter().parse(each.value) if part[1]]
        assert {field for _, field, _, _ in parts} == {each.arg for each in call.keywords}, where
        assert not any(spec or conversion for _, _, spec, conversion in parts), where


def excused(tree):
    """Docstrings, templates, faults and what only a programmer sees."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            yield node
        elif isinstance(node, ast.FunctionDef):
            yield from [node] * (node.name == "__repr__") + node.args.defaults
            yield from filter(
                None, [node.returns, *(each.annotation for each in node.args.args + node.args.kwonlyargs)]
            )
        elif isinstance(node, ast.Assign):
            names = {each.id for each in ast.walk(node.targets[0]) if isinstance(each, ast.Name)}
            # The two constants are released defaults, which stand for a template.
            yield from [node] * bool(names & {"message", "remedy", "__all__", "UNNAMED", "USUAL_TITLE"})
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("today_for", "cached"):
            yield from node.args[:1]
    yield from calls(tree, "Fault", "InputError", "ChartError", "result_of")
    yield from (template for call in calls(tree, "say", "say_n") for template in templates_of(call))


def identifiers():
    """The values of each Literal, and the kinds of notes, which may be several words."""
    trees = modules(".").values()
    nodes = [node for tree in trees for node in ast.walk(tree)]
    named = [
        n.slice for n in nodes if isinstance(n, ast.Subscript) and getattr(n.value, "id", "") == "Literal"
    ]
    named += [n.value for n in nodes if isinstance(n, ast.keyword) and n.arg == "kind"]
    return {each.value for node in named for each in ast.walk(node) if isinstance(each, ast.Constant)}


def test_no_prose_or_number_format_bypasses_the_templates():
    strays, known = [], identifiers()
    for name, tree in modules(*WITHOUT_PROSE).items():
        skipped = {each for node in excused(tree) for each in ast.walk(node)}
        for node in (node for node in ast.walk(tree) if node not in skipped):
            text = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
            is_prose = PROSE.search(text) and not FOR_PROGRAMS.search(text) and text not in known
            if is_prose and Path(name).name != "grammar.py":
                strays.append(f"{name}:{node.lineno}: {text}")
            spec = ast.unparse(node.format_spec) if getattr(node, "format_spec", None) else ""
            is_format = re.search("[,%]", spec) or getattr(node, "id", "") == "format_number"
            if is_format and Path(name).name != "numbers.py":
                strays.append(f"{name}:{node.lineno}: formats a number")
        if not name.startswith("words"):
            strays += [f"{name}:{call.lineno}: a template" for call in calls(tree, "say", "say_n")]
    assert not strays, "\n".join(strays)


class Wide(gettext.NullTranslations):
    """A language of full-width letters, so that any plain letter that is left came from elsewhere."""

    def gettext(self, message):
        return re.sub(r"(\{\w+\})|[A-Za-z]", lambda found: found[1] or chr(ord(found[0]) + 0xFEE0), message)

    def ngettext(self, one, many, number):
        return self.gettext(one if number <= 1 else many)


def test_a_template_keeps_its_keys_and_takes_its_plural_from_the_catalogue():
    remedy = paragraph("", say("Set {key}.", key=Key("radius", section="parameters")), None, "Then solve.")
    assert isinstance(remedy, Message) and for_a_form(remedy) == "Set “Radius”. Then solve."
    assert [say_n("a day", "{n} days", n, n=str(n)) for n in (0, 1, 1.5)] == ["0 days", "a day", "1.5 days"]
    with translated_by(Wide()):
        assert say_n("{n} day", "{n} days", 0, n="{none}") == "{none} ｄａｙ"
    assert say("Today") == "Today"


def texts_in(content):
    if isinstance(content, dict):
        if "svg" in content:
            yield from map(html.unescape, re.findall(r">([^<]+)</(?:text|tspan)>", content["svg"]))
        parts = [part for key, part in content.items() if key not in ("svg", "kind", "lines", "language")]
        yield from texts_in(parts)
    elif isinstance(content, list):
        for part in content:
            yield from texts_in(part)
    elif isinstance(content, str):
        yield content


@cache
def result():
    """Made up. Its names and nouns are Greek, so that they cannot be taken for ours."""
    demand = pd.DataFrame(
        {
            "id": list("αβγδε"),
            "x": [0, 4, 9, 15, 22],
            "y": [0, 3, 1, 5, 2],
            "weight": [900, 300, 700, 200, 500],
        }
    ).assign(group=list("ΒΒΝΝΝ"))
    sites = pd.DataFrame({"id": list("ΦΨΩΔ"), "x": [1, 8, 14, 21], "y": [1, 2, 4, 2], "cost": [5, 3, 4, 2]})
    scenario = dss.Scenario(
        demand,
        sites.assign(status=["candidate", "existing", "existing", "candidate"], failure_probability=0.1),
        labels={"weight": "άτομα", "site": "κέντρο", "sites": "κέντρα", "units": "οχήματα", "currency": "€"},
        parameters={"radius": 4},
        alternatives={"Σ": ["Φ", "Δ"]},
        situations={"λ": {"probability": 0.1, "down": ["Φ"]}},
    )
    return dss.solve(scenario, ["cost", "coverage"], limits="cost <= 12", method="exact")


# The labels of criteria, and the keys that a user types.
LABELS = (
    "in the worst situation",
    "no longer covered",
    "number of",
    "covered",
    "cost",
    "changes",
    "lost_coverage",
    "coverage",
    "radius",
    "--limit",
    "<= today",
)


@pytest.mark.parametrize("plan", ["knee", "advised"])
def test_a_briefing_has_no_words_but_the_catalogues_the_datas_and_the_criterias(plan):
    front = result()
    with translated_by(Wide()):
        case = Case.of(front, plan)
        text = "\n".join(texts_in(compose(case, "pdf").to_dict()))
    assert text.count("ｅ") > 500
    shown, scenario = case.front, front.scenario
    summaries = [criterion.summary for criterion in shown.problem.criteria]
    notes = [*shown.notes, *scenario.notes, scenario.travel.description, *shown.versions]
    for allowed in (*summaries, *notes, *LABELS):
        text = re.sub(re.escape(allowed), "", text, flags=re.IGNORECASE)
    assert re.findall(r"[A-Za-z][A-Za-z ]*", text) == []
