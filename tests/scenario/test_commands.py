import json
import re
import sys
from pathlib import Path

import pytest

import dss
from dss.cli import main
from dss.scenario import load, preview_table

DOCS = Path(__file__).parents[2] / "docs"
TOWNS = "Towns (made up)\nOrt;Population;Latitude;Long\n" + "".join(
    f"T{n};{n + 1}.000;50,{n};8,{n * 7 % 10}\n" for n in range(10)
)
STATIONS = "Station,Cost,lat,lon\nA,5,50.2,8.2\nB,7,50.5,8.7\nC,4,50.8,8.4\n"


@pytest.fixture
def run(project, monkeypatch, capsys):
    monkeypatch.chdir(project.folder)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["dss", *words])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


def test_init_writes_a_scenario_with_a_trade_off(project, run):
    project.write("towns.csv", TOWNS)
    project.write("stations.csv", STATIONS)
    assert run("init", "towns.csv", "stations.csv", "--out", "plans/first.toml")[0] == 0
    assert 'weight = "Population"' in Path("plans/first.toml").read_text()
    scenario = load("plans/first.toml")
    assert (scenario.demand["weight"].sum(), scenario.problem.objectives) == (55_000, ("cost", "coverage"))
    assert 9 <= len(scenario.travel.within(scenario.parameters["radius"])) < 30
    status, out, _ = run("check", "plans/first.toml")
    assert status == 0 and "10 points, 55,000 people" in out


def test_init_replaces_a_file_only_when_forced(project, run):
    project.write("towns.csv", TOWNS)
    project.write("scenario.toml", "mine")
    assert (run("init", "towns.csv")[0], Path("scenario.toml").read_text()) == (2, "mine")
    assert run("init", "towns.csv", "--force", "--radius", "5 mi")[0] == 0
    assert load(".").parameters == {"radius": "5 mi", "spread": 0.2}


def test_init_leaves_a_file_to_mend_when_the_data_has_faults(project, run):
    project.write("towns.csv", TOWNS.replace("3.000", "many"))
    status, _, err = run("init", "towns.csv")
    assert status == 2 and "Wrote scenario.toml" in err and "row 5, column 'Population'" in err
    project.write("towns.csv", TOWNS)
    assert len(load(".").sites) == 10


def test_preview(project):
    preview = preview_table(project.write("towns.csv", TOWNS), "demand")
    assert preview.matched == {"id": "Ort", "weight": "Population", "lat": "Latitude", "lon": "Long"}
    assert (preview.row_count, preview.rows.loc[3, "Population"]) == (10, "1.000")


def test_check_lists_faults_of_the_tables_and_of_the_question_together(project, run):
    question = '[parameters]\np = -1\n[problem]\nobjectives = ["covrage"]\nlimits = ["count << 3"]'
    project.scenario("id,weight,lat,lon\na,-5,50,8\n", more=question)
    status, out, err = run("check", ".", "--json")
    assert (status, len(json.loads(out)["errors"]), err.count("Error:")) == (2, 4, 4)
    project.scenario(more='[parameters]\nradius = "8 min"\n[problem]\nobjectives = ["cost(column=rent)"]')
    status, _, err = run("check", ".")
    assert status == 2 and "no column 'rent'" in err and "min cannot be converted" in err


def test_check_opens_results(project, run):
    dss.solve(project.load(), ["count", "max_distance"]).save("result.json")
    status, out, _ = run("check", "result.json")
    assert status == 0 and "complete, 2 plans" in out
    project.write("result.json", Path("result.json").read_bytes()[:-30])
    assert run("check", "result.json")[0] == 2


def test_the_scenario_page_works_as_written(project, run):
    page = (DOCS / "scenario.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"`(\w+\.csv)`:\n\n```csv\n(.*?)```", page, re.DOTALL):
        project.write(name, content)
    project.write("scenario.toml", "\n".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)))
    assert run("check", ".")[0] == 0
    assert load(".").sites["failure_probability"][0] == pytest.approx(1 - (1 - 0.1 * 0.4) * (1 - 0.02 * 0.9))
    names = {}
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, names)
    assert load("locked").today == ("S1", "S2")
