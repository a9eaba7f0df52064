import io
import zipfile

import pytest
from coverfront_app import uploads
from coverfront_app.uploads import Upload
from log_truth import SITES, made_up

import dss

TOWNS = Upload("towns.csv", b"id,x,y,folk\na,0,0,5\nb,3,4,7\n")


def scenario_file(table):
    return Upload("my.toml", f"format = 1\n[demand]\nfile = '{table}'\n[sites]\nfile = '{table}'\n".encode())


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return Upload("all.zip", buffer.getvalue())


def test_one_table_serves_as_places_and_sites_with_the_columns_chosen():
    towns = Upload(TOWNS.name, TOWNS.content, {"columns": {"weight": "folk"}})
    scenario = uploads.from_tables({"demand": towns}, {"travel": {"unit": "km"}}, "Mine", 5)
    assert (scenario.demand["weight"].tolist(), scenario.sites["id"].tolist()) == ([5, 7], ["a", "b"])


def test_corrections_are_applied_and_said_and_the_currency_is_kept():
    content = b"id,x,y,Cost (EUR),state\ns,far,1,4,Operativa\nt,1,1,2,Nueva\nu,2,2,free,Nueva\n"
    options = {"cells": [[2, "x", "20"]], "skip_rows": [4], "columns": {"status": "state"}}
    options["statuses"] = {"Operativa": "existing", "Nueva": "candidate"}
    scenario = uploads.from_tables({"demand": TOWNS, "sites": Upload("sites.csv", content, options)}, {})
    assert (scenario.sites["x"].tolist(), scenario.today) == ([20, 1], ("s",))
    assert scenario.labels.currency == "EUR"
    assert all(
        words in " ".join(scenario.notes) for words in ("'20' is read in place of 'far'", "left out: 4")
    )


def test_two_tables_of_one_name_stay_apart():
    sites = Upload("towns.csv", b"id,x,y\ns,1,1\n")
    scenario = uploads.from_tables({"demand": TOWNS, "sites": sites}, {})
    assert (len(scenario.demand), len(scenario.sites)) == (2, 1)


def test_a_scenario_opens_from_loose_files_or_an_archive():
    settings = scenario_file("towns.csv")
    archive = zipped({"case/my.toml": settings.content, "case/towns.csv": TOWNS.content})
    for files in ([settings, TOWNS], [archive]):
        assert len(uploads.from_files(files).demand) == 2


def test_a_scenario_cannot_name_a_file_of_the_server(tmp_path):
    (elsewhere := tmp_path / "elsewhere.csv").write_bytes(TOWNS.content)
    with pytest.raises(dss.InputError, match="outside the scenario's folder"):
        uploads.from_files([scenario_file(elsewhere.as_posix())])


def test_a_files_name_cannot_leave_its_folder(tmp_path):
    assert Upload("../..\\up.csv", b"").write(tmp_path / "inner") == tmp_path / "inner" / "up.csv"


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        (Upload("result.json", b"{"), "^result.json: This is not a result"),
        (Upload("all.zip", b"PK"), "^all.zip: This archive cannot be unpacked"),
        (Upload("my.toml", b"= 1"), "^my.toml: This is not valid TOML"),
        (TOWNS, "no scenario files"),
    ],
)
def test_faults_name_files_as_the_visitor_knows_them(file, expected):
    with pytest.raises(dss.InputError, match=expected):
        uploads.from_files([file])


def test_a_dispatch_log_is_read_with_its_vehicles_and_times():
    log = Upload("log.csv", made_up(40).to_csv(index=False).encode())
    seen = uploads.preview(log, "demand")
    assert {"vehicle", "dispatched", "arrived"} <= seen.matched.keys() <= set(seen.choices)
    log = Upload(log.name, log.content, {"columns": seen.matched})
    scenario = uploads.from_tables({"demand": log, "sites": Upload("sites.csv", SITES.encode())}, {})
    assert dss.history(scenario).response.count == dss.history(scenario).nearest_count == 40
