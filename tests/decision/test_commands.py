import json
from dataclasses import replace

import pytest
from decision.small import valley
from typer.testing import CliRunner

import dss
from dss.cli import app
from dss.cli.decide import TOPICS

EVERY_TOPIC = [word for topic in TOPICS for word in ("--show", topic)]


@pytest.fixture
def result(tmp_path):
    valley().save(tmp_path / "result.json")
    return str(tmp_path / "result.json")


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_decide_prints_one_json_object(result):
    content = json.loads(
        run("decide", result, "-l", "cost <= 4e6", *EVERY_TOPIC, "--without", "B", "--json").stdout
    )
    assert (content["choice"]["rule"], content["choice"]["plan"]["sites"]) == ("limits", ["A", "B"])
    assert content["dominance"][0]["dominated_by"] == [3]
    assert (content["people"]["gained"], content["people"]["lost"]) == (30_000, 1_000)
    assert content["similar"]["exhaustive"] and content["without"]["plan"]["sites"] == ["A", "C"]
    assert content["caveat"] == "Made up."


def test_decide_in_words(result):
    text = run("decide", result, "-w", "cost=1", "-w", "coverage=9", "--against", "2", *EVERY_TOPIC).stdout
    assert "Plan 4 has a cost of EUR 5 million and 89,000 people covered." in text
    assert "Open: Birch, Cedar." in text and "39,000 people in Birch and Cedar" in text
    assert text.rstrip().endswith("Made up.")


def test_decide_says_when_there_is_nothing_to_choose(result):
    replace(valley(), status="infeasible", plans=(), reason="Too few sites.").save(result)
    done = run("decide", result)
    assert done.exit_code == 3 and "Too few sites." in done.stdout


def test_stress_takes_a_result_or_a_scenario(result, tmp_path):
    valley().scenario.save(tmp_path / "valley")
    ours = json.loads(run("stress", result, "--plan", "3", "--json").stdout)
    assert ours == json.loads(run("stress", str(tmp_path / "valley"), "--sites", "A,B", "--json").stdout)
    assert [loss["lost"] for loss in ours["worst"]] == [50_000, 80_000]
    assert "56.7% of people have one within 10 km" in run("stress", str(tmp_path / "valley")).stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["decide", "-w", "cost"], "OBJECTIVE=NUMBER"),
        (["decide", "--show", "peeple"], "Did you mean 'people'"),
        (["decide", "--plan", "2", "--without", "D"], "does not use Dale"),
        (["decide", "--show", "similar", "--tolerance", "5"], "0.01 for 1%"),
        (["stress", "--plan", "2", "--sites", "A"], "one or the other"),
    ],
)
def test_bad_options_are_refused(result, arguments, words):
    with pytest.raises(dss.InputError, match=words):
        run(*arguments, result)
