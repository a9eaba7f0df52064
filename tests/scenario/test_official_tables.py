"""Tables of places as statistics offices write them. All figures are made up."""

import pandas as pd
import pytest

from dss import InputError, Scenario
from dss.scenario import UnknownStatuses, load, write_scenario

VILLAGES = {
    "Alto": "Alto,137,50.1,8.2",
    "Brea": "Brea,300,50.2,8.3",
    "Cova": "Cova,251,50.2,8.5",
    "Duna": "Duna,320,50.25,8.5",
}
HEADERS = "name,population,lat,lon"


def two_places(headers, first="12", second="30"):
    return f"id,{headers},lat,lon\na,{first},50.1,8.2\nb,{second},50.2,8.5\n"


def lines(*rows):
    return "".join(f"{VILLAGES.get(row, row)}\n" for row in rows)


def said(scenario):
    return "\n".join([*scenario.notes, *map(str, scenario.warnings)])


def assert_is_the_villages(scenario):
    assert scenario.demand["name"].tolist() == list(VILLAGES)
    assert scenario.demand["weight"].tolist() == [137, 300, 251, 320]


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Population (thousands)", 1000), ("Population ('000)", 1000), ("Einwohner in Tsd.", 1000),
        ("Population (10³)", 1000), ("人口（万人）", 10_000), ("Population (mn)", 10**6),
        ("Population (K-12)", 1), ("Population (within 1000 m)", 1), ("Population (2000)", 1),
        ("Calls (per year)", 1),
    ],
)  # fmt: skip
def test_a_scale_in_the_header_is_applied(project, header, scale):
    scenario = project.load(two_places(header, "1.1"))
    assert scenario.demand["weight"].tolist() == [round(1.1 * scale, 6), 30 * scale]
    assert ("multiplied" in said(scenario)) == (scale > 1)


@pytest.mark.parametrize(
    ("headers", "first", "second", "weights"),
    [
        ("Population (per km²),Area (ha)", "150,1000", "20,250", [1500, 50]),
        ("Calls (per 1000),Inhabitants in thousands", "80,2", "50,3", [160, 150]),
        ("Population (% over 65),Total", "22,900", "18,800", [900, 800]),
        ("population,UNIT_MULT", "1.5,3", "200,0", [1500, 200]),
        ("population,SCALAR_FACTOR", "1.5,thousands", "200,units", [1500, 200]),
    ],
)
def test_another_column_turns_it_into_a_count_once(project, headers, first, second, weights):
    scenario = project.load(two_places(headers, first, second))
    assert scenario.demand["weight"].tolist() == weights
    assert ("not used" in said(scenario)) == ("Total" in headers)
    scenario.save(project.folder / "again")
    assert load(project.folder / "again").demand["weight"].tolist() == weights


@pytest.mark.parametrize(
    "header", ["Population (per km2)", "Population (%)", "Population (growth rate)", "Population (10k)"]
)
def test_what_is_no_plain_count_stops_the_load(project, header):
    (fault,) = project.faults(two_places(header))
    assert (fault.file, fault.column) == ("demand.csv", header)


def test_costs_probabilities_and_radii_follow_their_headers(project):
    headers = "Cost (€m),Failure probability (per 1000),Radius (100 m)"
    sites = project.load(sites=two_places(headers, "1.2,5,25", "3,20,100")).sites
    assert sites[["cost", "failure_probability", "radius"]].values.tolist() == [
        [1_200_000, 0.005, 2.5],
        [3_000_000, 0.02, 10],
    ]


def test_a_scale_in_the_title_is_a_warning(project):
    scenario = project.load("Towns (in thousands)\n\n" + two_places("population"))
    assert scenario.demand["weight"].tolist() == [12, 30]
    assert "units of 1,000" in scenario.warnings[0].message


@pytest.mark.parametrize(
    "second",
    [
        "#loc+name,#population,#geo+lat,#geo+lon",
        "Geographic Area Name,Estimate!!Total,,",
        ",persons,°N,°E",
        "1,2,3,4",
        ",-,-,-",
        "----,----,---,---",
    ],
)
def test_a_second_header_is_no_place(project, second):
    scenario = project.load(lines(HEADERS, second, *VILLAGES, "(4 rows)"))
    assert_is_the_villages(scenario)
    assert "in row 2" in said(scenario)


def test_a_row_of_units_counts_as_part_of_the_header(project):
    demand = project.load(lines(HEADERS, ",thousands,°S,°W", "Alto")).demand
    assert demand[["weight", "lat", "lon"]].values.tolist() == [[137_000, -50.1, -8.2]]


def test_a_merged_header_means_the_total_below_it(project):
    table = "name,Population,,,lat,lon\n,Men,Women,Total,,\nAlto,70,80,150,50.1,8.2\n"
    assert project.load(table).demand["weight"].tolist() == [150]


def test_a_first_place_without_figures_is_no_header(project):
    faults = project.faults(lines(HEADERS, "Eira,suppressed,withheld,withheld", *VILLAGES))
    assert {fault.row for fault in faults} == {2}
    assert project.faults("population,WKT\nn/a,POINT (8.2 50.1)\n5,POINT (8.5 50.2)\n")[0].row == 2


@pytest.mark.parametrize(
    "rows",
    [
        ("North District,437,50.1,8.3", "Alto", "Brea", "South District,571,50.2,8.4", "Cova", "Duna"),
        ("Alto", "Brea", "North total,437,,", "Cova", "Duna", "South total,571,,", "Total,1008,,"),
        ("North,,,", "Alto", "Brea", "South,,,", "Cova", "Duna"),
        ("Alto", "Brea", "of which: old town,120,50.2,8.3", "Cova", "Duna"),
    ],
)
def test_rows_that_are_not_places_leave_both_tables(project, rows):
    scenario = project.load(lines(HEADERS, *rows), sites_file="demand.csv")
    assert_is_the_villages(scenario)
    assert scenario.sites["id"].tolist() == list(VILLAGES)
    assert "left out" in said(scenario).lower()


@pytest.mark.parametrize(
    ("header", "marks"),
    [("code", ["07", "08", "0701", "0702", "0801", "0802"]), ("level", ["upper"] * 2 + ["lower"] * 4)],
)
def test_wider_areas_are_found_in_any_order(project, header, marks):
    rows = ["North,437,50.1,8.3", "South,571,50.2,8.4", *VILLAGES.values()]
    scenario = project.load(lines(f"{HEADERS},{header}", *map(",".join, zip(rows, marks, strict=True))))
    assert_is_the_villages(scenario)
    assert "North (row 2), South (row 3)" in scenario.warnings[0].message


def test_sums_alone_remove_nothing(project):
    rows = ("North,437,50.1,8.3", "Alto", "Brea", "South,571,50.2,8.4", "Cova", "Duna")
    scenario = project.load(lines(HEADERS, *rows))
    assert len(scenario.demand) == 6
    assert "North (row 2), South (row 5)" in scenario.warnings[0].message
    by_chance = project.load(lines(HEADERS, "A,300,50.1,8.2", "B,100,50.2,8.3", "C,200,50.2,8.4", "Duna"))
    assert (len(by_chance.demand), by_chance.warnings) == (4, ())


def test_a_place_is_not_added_up_over_its_years(project):
    table = "name,year,population,lat,lon\nAlto,2010,100,50.1,8.2\nAlto,2020,137,50.1,8.2\n"
    (fault,) = project.faults(table)
    assert (fault.row, fault.message) == (3, "This place is already in row 2, with another 'year'.")
    counted = project.load(table, settings={"demand": 'columns = { id = "" }'})
    assert counted.demand["weight"].sum() == 237


def test_rows_without_ids_are_numbered(project):
    scenario = project.load("lat,lng,kind\n50.1,8.2,fall\n50.1,8.2,fire\n50.2,8.5,fall\n")
    assert scenario.demand["id"].tolist() == ["1", "2", "3"]
    assert "demand.csv: no id column, so the rows are numbered from 1." in scenario.notes
    assert "demand.csv: columns not used: kind." in scenario.notes


def test_travel_is_not_joined_to_row_numbers_while_a_column_could_be_the_ids(project):
    tables = "tract,weight\n2,10\n1,500\n", "id\nA\n", "demand,site,distance\n1,A,3\n2,A,9\n"
    (fault,) = project.faults(*tables)
    assert 'id = "tract"' in fault.remedy


def test_init_takes_no_area_for_an_id_and_names_what_it_leaves(project):
    project.write("t.csv", "AREA,FIRE_NAME,lat,lon\n274.625,North,50.1,8.2\n138.421,South,50.2,8.5\n")
    scenario = write_scenario(project.folder / "s.toml", {"file": "t.csv"}, {"file": "t.csv"})
    assert scenario.sites["id"].tolist() == ["North", "South"]
    assert "t.csv: columns not used: AREA." in scenario.notes
    chosen = project.load(demand_file="t.csv", settings={"demand": 'columns = { id = "AREA" }'})
    assert chosen.warnings[0].message == "These ids look like sizes."


def test_a_road_chart_names_its_places_by_its_headers(project):
    project.write("c.csv", "NUMMER,SITZ,ALTO,BREA\n01,ALTO,,30\n02,BREA,30,\n")
    scenario = write_scenario(project.folder / "s.toml", *[{"file": "c.csv"}] * 3)
    assert scenario.sites[["id", "name"]].values.tolist() == [["01", "ALTO"], ["02", "BREA"]]
    assert "not used" not in said(scenario)


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [("existing", "TRUE", "FALSE"), ("Open?", "x", ""), ("Bestand", "ja", "nein"), ("status", "1", "0")],
)
def test_yes_and_no_say_what_is_open_today(project, header, yes, no):
    assert project.load(sites=two_places(header, yes, no)).sites["status"].tolist() == [
        "existing",
        "candidate",
    ]


def test_other_columns_of_yes_and_no_are_only_named(project):
    scenario = project.load(sites=two_places("open_24h", "yes", "no"))
    assert not scenario.today
    assert "sites.csv: columns not used: open_24h." in scenario.notes


def test_unknown_statuses_are_one_fault_that_a_setting_mends(project):
    sites = "id,status,lat,lon\n" + "".join(
        f"s{at},{word},50.1,8.2\n"
        for at, word in enumerate(["required", "Operativa", "Cerrada", "OPERATIVA"])
    )
    (fault,) = project.faults(sites=sites)
    assert isinstance(fault, UnknownStatuses)
    assert (fault.file, fault.row, fault.column) == ("sites.csv", 3, "status")
    assert fault.values == ("Operativa", "Cerrada")
    mended = {"sites": 'statuses = { Operativa = "existing", cerrada = "excluded" }'}
    statuses = project.load(sites=sites, settings=mended).sites["status"]
    assert statuses.tolist() == ["required", "existing", "excluded", "existing"]


def test_frames_are_read_by_the_same_rules():
    demand = pd.DataFrame({"Population (thousands)": [1.5], "WKT": ["POINT (8.2 50.1)"]})
    sites = pd.DataFrame({"id": ["A", "B"], "existing": [True, False], "lat": 50.1, "lon": 8.3})
    scenario = Scenario(demand, sites)
    assert scenario.demand[["weight", "lat", "lon"]].values.tolist() == [[1500, 50.1, 8.2]]
    assert list(scenario.today) == ["A"]
    with pytest.raises(InputError, match="density"):
        Scenario(demand.set_axis(["Population (per ha)", "WKT"], axis=1), sites)


def test_groups_that_differ_only_in_case_are_named(project):
    (warning,) = project.load(two_places("group", "south", "South")).warnings
    assert (warning.row, warning.value) == (3, "South")
