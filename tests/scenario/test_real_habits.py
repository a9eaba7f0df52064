"""What registries, census offices and download sites do to their tables, on made-up ones."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio

import dss
from dss.base import size_limits, units
from dss.messages import Key
from dss.scenario import write_scenario
from dss.tables.lengths import read_lengths
from dss.tables.statements import length_unit
from dss.tables.table import Table
from dss.travel.matrices.headings import read_heading

TOWNS = "id,weight,lat,lon\n01,1200,50.1,8.25\nNA,85,50.2,8.5\nÉvry,12345.5,50.3,8.75\n"
TRIPS = "demand,site,distance\n01,A,1\nNA,A,2\nÉvry,B,3\n"


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def write_raster(path, cells, step):
    shape = {"height": cells.shape[0], "width": cells.shape[1], "count": 1, "dtype": cells.dtype}
    corner = rasterio.Affine(step, 0, 8.3, 0, -step, 50.2)
    with rasterio.open(path, "w", driver="GTiff", crs="EPSG:4326", transform=corner, **shape) as raster:
        raster.write(cells, 1)


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("towns.csv.gz", gzip.compress),
        ("towns.csv", gzip.compress),
        ("towns.csv.bz2", lambda content: bz2.compress(content, 3)),
        ("towns.csv.xz", lzma.compress),
        ("towns.zip", lambda content: zipped({"../data/towns.csv": content, "README.txt": "Made up."})),
        ("towns.zip", lambda content: zipped({"demand.csv": content, "sites.csv": "id\nA"})),
    ],
)
def test_compressed_tables_open(project, name, pack):
    project.write(name, pack(TOWNS.encode()))
    project.assert_is_the_county(project.load(demand_file=name))


def test_compressed_layers_and_rasters_open(project):
    towns = pd.read_csv(io.StringIO(TOWNS), dtype={"id": str}, keep_default_na=False)
    shapes = geopandas.points_from_xy(towns.pop("lon"), towns.pop("lat"), crs=4326)
    geopandas.GeoDataFrame(towns, geometry=shapes).to_crs(3857).to_file(project.folder / "towns.gpkg")
    write_raster(project.folder / "people.tif", np.full((2, 2), 5.0), 0.01)
    for name in ("towns.gpkg", "people.tif"):
        project.write(f"{name}.gz", gzip.compress((project.folder / name).read_bytes()))
    project.assert_is_the_county(project.load(demand_file="towns.gpkg.gz"), 1e-7)
    assert project.load(demand_file="people.tif.gz").demand["weight"].sum() == 20


def test_what_cannot_be_unpacked_is_named(project, monkeypatch):
    project.write("two.zip", zipped({"a.csv": "id\n1", "b.csv": TOWNS}))
    assert project.faults(demand_file="two.zip")[0].remedy.keys == (Key("layer", "a", "demand"),)
    project.assert_is_the_county(project.load(demand_file="two.zip", settings={"demand": 'layer = "b"'}))
    project.write("cut.gz", gzip.compress(TOWNS.encode())[:-12])
    assert project.faults(demand_file="cut.gz")[0].kind == "damaged"
    project.write("towns.7z", b"7z\xbc\xaf\x27\x1c\0\4")
    assert "7-Zip" in project.faults(demand_file="towns.7z")[0].message
    project.write("large.gz", gzip.compress(b"1" * 10_000))
    monkeypatch.setattr(size_limits, "UNPACKED_BYTES", 5_000)
    assert "when unpacked" in project.faults(demand_file="large.gz")[0].message


def test_a_geodataframe_brings_its_coordinate_system():
    def layer(lon, crs, **columns):
        return geopandas.GeoDataFrame(
            columns, geometry=geopandas.points_from_xy(lon, [0] * len(lon), crs=4326)
        ).to_crs(crs)

    towns, sites = layer([9.1, 9.2], 32632, id=["a", "b"]), layer([9], 3857, id=["s"])
    plain = pd.DataFrame({"id": ["s"], "x": sites.geometry.x, "y": sites.geometry.y})
    for scenario in (dss.Scenario(towns, sites), dss.Scenario(towns, plain, crs=3857)):
        assert scenario.travel.between([0, 1], 0) == pytest.approx([11.1195, 22.239], abs=1e-3)
        assert not scenario.warnings
    assert [warning.kind for warning in dss.Scenario(towns, sites, crs=27700).warnings] == ["no effect"]


def test_a_grid_reference_serves_where_the_exact_position_is_turned_off(project):
    towns = "id,E,N,Latitude,Longitude\na,500000,5550000,NULL,NULL\n"
    keys = 'crs = "EPSG:32632"\ncolumns = { x = "E", y = "N", lat = "", lon = "" }'
    assert project.load(towns, settings={"demand": keys}).demand["lon"][0] == pytest.approx(9)


def test_x_and_y_are_degrees_beside_a_raster_and_no_other_lands_grid_is_proposed(project):
    write_raster(project.folder / "people.tif", np.full((2, 2), 5.0), 0.01)
    assert project.load(None, "X,Y,NAME\n8.3,50.1,Base\n", demand_file="people.tif").sites["lat"][0] == 50.1
    for position, code in (("100.5,13.7", "EPSG:4326"), ("450000,5550000", "EPSG:...")):
        assert project.faults(None, f"id,x,y\nA,{position}\n")[0].remedy.keys == (Key("crs", code, "sites"),)


def test_people_per_hectare(project):
    write_raster(project.folder / "abc_pph_2020.tif", np.full((10, 10), 10.0), 0.001)
    assert Key("values", "per ha") in project.load(demand_file="abc_pph_2020.tif").warnings[0].remedy.keys
    hectares = 1.11195**2 * np.cos(np.radians(50.195)) * 100
    scenario = write_scenario(
        project.folder / "new.toml", {"file": "abc_pph_2020.tif"}, {"file": "sites.csv"}
    )
    assert scenario.demand["weight"].sum() == pytest.approx(10 * hectares, rel=1e-4)


def test_blank_names_are_no_ids(project):
    sites = project.load(None, "name,lat,lon\nNorth,50.1,8.3\n,50.2,8.4\nSouth,50,8.3\n").sites
    assert sites["id"].tolist() == ["1", "2", "3"] and sites["name"].tolist() == ["North", "2", "South"]


def test_open_and_closed_are_read_and_no_meaning_is_proposed_for_other_words(project):
    sites = "id,status,lat,lon\nA,CLOSED,50.1,8.3\nB,OPEN,50.2,8.4\n"
    assert project.load(None, sites).today == ("B",)
    assert project.faults(None, sites.replace("CLOSED", "Razed"))[0].remedy.keys[0].value == {"Razed": "..."}


@pytest.mark.parametrize("code", [-1, -9999, -2147483646])
def test_a_grids_code_for_nobody(project, code):
    cells = "".join(f"{50 + n / 100},8.3,{code if n % 3 else 17 + n}\n" for n in range(9))
    scenario = project.load("lat,lon,population\n" + cells)
    assert scenario.demand["weight"].tolist() == [17, 20, 23] and "6 of 9" in scenario.warnings[0].message
    named = "name,lat,lon,population\n" + "".join(f"T{n},{row}\n" for n, row in enumerate(cells.split()))
    assert len(project.faults(named)) == 6


def areas(*rows):
    return "admin_level,name,population,lat,lon\n" + "".join(
        f"{level},Area {n},{people},{50 + n / 100},8.3\n" for n, (level, people) in enumerate(rows)
    )


def test_levels_that_cover_part_of_the_land_are_not_added(project):
    provinces, wards = [(4, 5100), (4, 3200), (4, 1700)], [(9, 310), (9, 420), (9, 150), (9, 275)]
    assert project.load(areas((2, 10_000), *wards, *provinces)).demand["weight"].tolist() == [
        5100,
        3200,
        1700,
    ]
    unproven = areas(*wards, *provinces)
    key = project.faults(unproven)[0].remedy.keys[0]
    assert (
        project.load(unproven, settings={"demand": str(Key(key.name, key.value))}).demand["weight"].sum()
        == 10_000
    )
    both = project.load(unproven, settings={"demand": "only = { admin_level = [4, 9] }"})
    both.save(project.folder / "saved")
    assert len(dss.load(project.folder / "saved").demand) == 7


def test_a_fault_that_repeats_is_counted_and_one_setting_leaves_its_rows_out(project):
    rows = [f"F{n},{'?' if n == 1 else 5},{50 + n / 1000 if n % 4 else ''},8.3" for n in range(60)]
    sites = "id,cost,lat,lon\n" + "\n".join(rows)
    last = project.faults(None, sites)[-1]
    assert "15 of 60" in last.message and last.remedy.keys == (Key("skip_faulty", True, "sites"),)
    scenario = project.load(None, sites, settings={"sites": "skip_faulty = true"})
    assert scenario.sites["id"].tolist() == [f"F{n}" for n in range(2, 60) if n % 4]
    assert "16 of 60" in scenario.warnings[0].message


def test_rows_left_out_keep_their_travel_table_but_not_by_row_numbers(project):
    only = {"demand": 'only = { id = ["01", "Évry"] }'}
    assert project.load(TOWNS, None, TRIPS, settings=only).travel.between([0, 1], [0, 1]).tolist() == [1, 3]
    by_row = "demand,site,distance\n1,1,1\n2,1,2\n3,2,3\n"
    assert (
        "numbers of its rows"
        in project.faults(TOWNS, None, by_row, settings=only | {"travel": 'join_by = "row"'})[0].message
    )
    assert "No row holds 'Z'" in project.faults(settings={"sites": 'only = { id = "Z" }'})[0].message


@pytest.mark.parametrize(
    ("section", "key", "trips"),
    [
        ("demand", 'sheet = "Towns"', None),
        ("demand", 'layer = "towns"', None),
        ("demand", 'time_zone = "UTC"', None),
        ("demand", 'date_order = "dmy"', None),
        ("sites", 'statuses = { Operativa = "existing" }', None),
        ("sites", 'columns = { node = "cost" }', None),
        ("travel", "symmetric = true", None),
        ("travel", "no_route = 9999", None),
        ("travel", 'decimal = ","', None),
        ("travel", 'join_by = "name"', None),
        ("travel", 'coordinate_unit = "m"', None),
        ("travel", 'crs = "EPSG:27700"', TRIPS),
        ("travel", 'columns = { distance = "A" }', "id,A,B\n01,1,2\nNA,3,4\n"),
        ("travel", 'origins = "sites"', TRIPS),
        ("travel", 'no_route = "moved"', TRIPS),
    ],
)
def test_no_setting_is_ignored_in_silence(project, section, key, trips):
    warnings = project.load(None, None, trips, settings={section: key}).warnings
    assert [w.message.keys[0].name for w in warnings if w.kind == "no effect"] == [
        key.removeprefix("columns = {").split()[0]
    ]


def test_a_raster_takes_no_keys_of_tables(project):
    write_raster(project.folder / "people.tif", np.full((2, 2), 5.0), 0.01)
    keys = 'columns = { weight = "pop" }\nonly = { a = 1 }\nskip_rows = [2]'
    warnings = project.load(demand_file="people.tif", settings={"demand": keys}).warnings
    assert {warning.message.keys[0].name for warning in warnings} == {"columns", "only", "skip_rows"}


def test_a_travel_tables_other_numbers_are_named(project):
    notes = project.load(None, None, "demand,site,distance,toll\n01,A,1,7\nNA,B,2,9\n").notes
    assert "travel.csv: columns of numbers not used: toll." in notes


def replied(project, reply):
    project.write("reply.json", json.dumps(reply))
    towns = "id,lat,lon\nhill,0.006,10.02\nlane,0,10.021\nfar,0,10.05\n"
    return project.load(
        towns, "id,lat,lon\nS,0,10\n", travel_file="reply.json", settings={"travel": 'unit = "min"'}
    )


def test_a_graphhopper_job(project):
    scenario = replied(project, {"status": "finished", "solution": {"times": [[180, 186, 420]]}})
    assert scenario.travel.between([0, 1, 2], 0).tolist() == [3, 3.1, 7]
    with pytest.raises(dss.InputError, match="not finished"):
        replied(project, {"status": "processing"})


def test_a_place_moved_to_its_neighbours_road_is_still_in_order(project):
    def reply(*lons):
        trips = [[{"time": time} for time in (180, 186, 420)]]
        return {"sources_to_targets": trips, "targets": [{"lat": 0, "lon": lon} for lon in lons]}

    assert replied(project, reply(10.02, 10.021, 10.05)).travel.between([0, 1, 2], 0).tolist() == [3, 3.1, 7]
    with pytest.raises(dss.InputError, match="order of the request"):
        replied(project, reply(10.02, 10.05, 10.021))


def test_a_word_is_the_same_unit_in_every_header_and_cell():
    for word, (unit, size) in units.SIZES.items():
        heading = read_heading(f"cost ({word})")
        assert length_unit(f"Radius ({word})") == (heading.unit, heading.scale) == (unit, size), word
        table = Table.from_frame(pd.DataFrame({"reach": [f"4 {word}"]}), "sites")
        assert read_lengths(table, "reach", np.array([0]), unit).tolist() == [float(4 * size)], word
    assert units.length_in("s", "2 mn") == 120
