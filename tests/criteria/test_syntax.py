"""The parser returns the right value or raises our own error, and never evaluates anything."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import Instance

import dss
from dss.base.syntax import Call, parse_criterion, parse_limit, parse_value
from dss.question.named_models import pose

seeded = settings(derandomize=True, max_examples=150, deadline=None, database=None)
names = st.from_regex(r"[a-z][a-z_]{0,8}", fullmatch=True)
numbers = st.integers(-(10**12), 10**12) | st.floats(-1e15, 1e15)
scalars = numbers | st.booleans() | st.text("abİ =,()[]1.", max_size=6)
values = scalars | st.lists(numbers | st.lists(numbers, max_size=2), max_size=3)
PIECES = [
    *"()[],=%\"' .-e_",
    "<=",
    ">=",
    "==",
    "1",
    "0",
    "9e99",
    "k",
    "radius",
    "steps",
    "weights",
    "true",
    "min",
]
PIECES += ["coverage", "cost", "gradual_coverage", "layered_coverage", "max_distance", "column", "\n", "٣"]
SCENARIO = Instance.random(0).scenario()


@seeded
@given(
    names,
    st.dictionaries(names, values, max_size=3),
    st.sampled_from(["<=", ">=", "=="]),
    numbers,
    st.booleans(),
)
def test_what_is_written_is_read_back(name, arguments, relation, number, spaced):
    gap = " " * spaced
    listed = f",{gap}".join(
        f"{key}{gap}={gap}{json.dumps(v, ensure_ascii=False)}" for key, v in arguments.items()
    )
    text = f"{gap}{name}({listed})"
    assert parse_criterion(text) == Call(name, arguments)
    limit = parse_limit(f"{text}{gap}{relation}{gap}{number!r}")
    assert (limit.criterion, limit.relation, limit.number) == (text.strip(), relation, number)


@seeded
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(max_size=20))
def test_any_text_is_a_problem_or_our_own_error(text):
    for question in ([text], []), (["count"], [text]), ([f"gradual_coverage({text})"], []):
        with suppress(dss.InputError):
            assert pose(SCENARIO, question[0], limits=question[1]).criteria
    with suppress(dss.InputError):
        assert isinstance(parse_value(text), int | float | str | list)


@pytest.mark.parametrize(
    "text",
    [
        "count < 3",
        "count = 3",
        "count <= 1,000",
        "count <= 1+1",
        "count <= nan",
        "1 <= count <= 3",
        "count <= 1e999",
    ],
)
def test_a_limit_that_could_be_misread_is_refused(text):
    with pytest.raises(dss.InputError, match="Cannot read"):
        pose(SCENARIO, "cost", limits=text)


def test_code_is_not_run(tmp_path):
    trace = tmp_path / "ran"
    with pytest.raises(dss.InputError):
        dss.solve(SCENARIO, f"coverage(k=open({str(trace)!r}, 'w'))")
    assert not trace.exists()
