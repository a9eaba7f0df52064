"""The manual's examples run, and its tables say what the code says."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from tiny_maps import write_region
from villages import run

import dss
from dss.allocation import ALLOCATIONS
from dss.cli import app
from dss.criteria import CRITERIA, signature
from dss.question.named_models import MODELS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUICK = ("README", "tutorial", "open-data", "advice", "vehicles", "scenario", "data", "models", "python")
# A block of data is saved under the last file name that the text gave before it.
PARTS = re.compile(r"```(\w+)\n(.*?)```|`(\w+\.(?:csv|toml))`", re.DOTALL)


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.fixture
def own_tables(tmp_path, monkeypatch):
    """An otherwise empty folder, with the tutorial's tables and two downloads as a reader's own."""
    monkeypatch.chdir(tmp_path)
    towns, stations = re.findall(r"```csv\n(.*?)```", text_of("tutorial.md"), re.DOTALL)
    Path("towns.csv").write_text(towns)
    Path("stations.csv").write_text(stations)
    pd.read_csv("towns.csv").to_excel("towns.xlsx", index=False)
    write_region(tmp_path)
    monkeypatch.setenv("COVERFRONT_CACHE", str(tmp_path / "cache"))
    known = dict(CRITERIA)
    yield
    for name in CRITERIA.keys() - known.keys():
        del CRITERIA[name]


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.long] * (page.stem not in QUICK), id=page.stem)
        for page in PAGES
        if re.search("```(sh|python)", page.read_text("utf-8"))
    ],
)
def test_the_examples_run(page, own_tables):
    names, file, written = {"__name__": "example"}, None, set()
    for language, block, name in PARTS.findall(page.read_text(encoding="utf-8")):
        file = name or file
        if language in ("csv", "toml"):
            with Path(file).open("a" if file in written else "w", encoding="utf-8") as stream:
                stream.write(block)
            written.add(file)
        elif language == "python":
            exec(block, names)
        elif language == "sh":
            for line in block.splitlines():
                program, *words = shlex.split(line, comments=True)
                status, _, messages = run(*words)
                assert program == "dss" and status == 0, f"{line}\n{messages}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_models_page_matches_the_code():
    page = text_of("models.md")
    built_in = {
        name: criterion for name, criterion in CRITERIA.items() if criterion.__module__.startswith("dss.")
    }
    for name, criterion in built_in.items():
        cells = [
            f"`{signature(name)}`",
            criterion.sense,
            criterion.summary,
            criterion.formula,
            criterion.needs,
        ]
        assert f"| {' | '.join(cell.replace('|', chr(92) + '|') for cell in cells)} |" in page
    for name, model in MODELS.items():
        row = next(line for line in page.splitlines() if line.startswith(f"| `{name}` | {model.summary} |"))
        assert f"| {model.needs} |" in row and re.search(r"\[\d\] \|$", row)
    assert all(f"| `{name}` |" in page for name in ALLOCATIONS)
    assert len(re.findall(r"^\| `", page, re.MULTILINE)) == len(built_in) + len(MODELS) + len(ALLOCATIONS)
    assert f"{len(built_in)} criteria" in PAGES[0].read_text("utf-8") and f"{len(MODELS)} named" in PAGES[
        0
    ].read_text("utf-8")


def test_the_reference_lists_every_command_and_public_name():
    page = text_of("reference.md")
    assert all(
        f"`dss {command.name or command.callback.__name__}`" in page for command in app.registered_commands
    )
    assert all(f"`{name}`" in page and getattr(dss, name) for name in dss.__all__)
