"""What differs between machines: encodings of streams, signals, and files that were cut short."""

import os
import signal
import subprocess
import sys
import tracemalloc

import pytest

import dss
from dss.base.files import write_atomically
from dss.scenario.parameters import checked_parameter


def python(code, *arguments, **variables):
    usual = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, env=usual | variables
    )


@pytest.mark.parametrize(
    ("variables", "written"), [({}, "Győr".encode()), ({"PYTHONIOENCODING": "cp1252"}, rb"Gy\u0151r")]
)
def test_redirected_output_is_utf8_unless_another_encoding_is_asked_for(variables, written):
    code = r"from dss.cli.terminal import *; tolerate_any_text(); say('Gy\u0151r'); note('Gy\u0151r')"
    done = python(code, LC_ALL="C", PYTHONUTF8="0", **variables)
    assert done.stdout.strip() == done.stderr.strip() == written


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without telling it")
def test_a_write_that_is_terminated_leaves_the_old_file_and_no_other(tmp_path):
    write_atomically(tmp_path / "table.csv", "old")
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    code = """
import signal, sys
from dss.base.files import replacing
with replacing(sys.argv[1]) as scratch:
    scratch.write_text("new")
    signal.raise_signal(signal.SIGTERM)
"""
    assert python(code, tmp_path / "table.csv").returncode == -signal.SIGTERM
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("table.csv", "old")]


def test_a_result_that_was_cut_short_is_refused_without_being_read(tmp_path):
    with (tmp_path / "result.json").open("wb") as stream:
        stream.write(b'{"format":1')
        stream.truncate(20_000_000)
    load = dss.Front.load
    tracemalloc.start()
    with pytest.raises(dss.InputError, match="not whole JSON"):
        load(tmp_path / "result.json")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000_000


@pytest.mark.parametrize("name", ["k", "K", "Q", "p", "calls_per_hour", "service_minutes"])
def test_a_number_that_is_too_large_is_told_its_limit(name):
    with pytest.raises(dss.InputError, match="1,000,000"):
        checked_parameter(name, 10**9)
