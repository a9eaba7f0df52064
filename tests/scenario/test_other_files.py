import io
import json
import random
import struct
import sys
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from dss import InputError
from dss.base import size_limits
from dss.scenario import load

ROWS = [
    ["id", "weight", "lat", "lon"],
    ["01", 1200, 50.1, 8.25],
    ["NA", 85, 50.2, 8.5],
    ["Évry", 12345.5, 50.3, 8.75],
]
SITES = [["id", "lat", "lon"], [1, 50, 8], [2, 51, 9]]


def xlsx(sheets, edit=lambda sheet: None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 1, row)
        edit(sheet)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def ods(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="Towns">{body}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{table}</office:spreadsheet>",
        }
    )


def xls(rows):
    """The least that makes an Excel 97 file: a few BIFF8 records in a compound document."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(part):
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def cell(row, column, value):
        if isinstance(value, str):
            return record(
                0x204, struct.pack("<4HB", row, column, 0, len(value), 1) + value.encode("utf-16-le")
            )
        return record(0x203, struct.pack("<3Hd", row, column, 0, value))

    def entry(name, kind, child, start, size):
        fields = (name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, start, size)
        return struct.pack("<64sHBBiii36xiQ", *fields)

    cells = b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    book = begin(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"S") + record(0xA)
    stream = (book + begin(0x10) + cells + record(0xA)).ljust(4096, b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = [
        (header + bytes(4)).ljust(512, b"\xff"),
        chains.ljust(512, b"\xff"),
        directory.ljust(512, b"\0"),
    ]
    return b"".join(sectors) + stream


def geojson(shape=lambda lon, lat: {"type": "Point", "coordinates": [lon, lat, 100]}):
    features = [
        {"type": "Feature", "id": name, "properties": {"POP": weight}, "geometry": shape(lon, lat)}
        for name, weight, lat, lon in ROWS[1:]
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


FILES = {
    "towns.xlsx": xlsx(
        {"Read me": [["About this file"]], "Towns": [["Census"], [], *ROWS, ["Total", 13630.5]]}
    ),
    "towns.xls": xls(ROWS),
    "towns.ods": ods(ROWS),
    "towns.parquet": pd.DataFrame(ROWS[1:], columns=ROWS[0])
    .astype({"lat": "float32"})
    .set_index("id")
    .to_parquet(),
    "towns.geojson": geojson(),
    "misnamed.csv": xlsx({"Towns": ROWS}),
}


@pytest.mark.parametrize("name", FILES)
def test_each_kind_reads_as_the_clean_file(project, name):
    project.write(name, FILES[name])
    project.assert_is_the_county(project.load(demand_file=name))


@pytest.mark.parametrize("name", [*FILES, "towns.csv"])
def test_damaged_files_load_or_raise_our_error(project, name):
    whole = FILES.get(name, "\n".join(",".join(map(str, row)) for row in ROWS).encode())
    rng, refused = random.Random(1), 0
    for _ in range(12):
        at = rng.randrange(len(whole))
        project.write(name, rng.choice([whole[:at], whole[:at] + rng.randbytes(3) + whole[at + 3 :]]))
        try:
            assert np.isfinite(project.load(demand_file=name).demand["weight"]).all()
        except InputError as error:
            assert name in str(error)
            refused += 1
    assert refused


def test_stored_numbers_are_never_in_doubt_and_whole_ones_make_plain_ids(project):
    project.write("a.xlsx", xlsx({"S": [["id", "cost", "lat", "lon"], [1, 1.234, 50, 8], [2, "2,5", 50, 8]]}))
    sites = project.load(sites_file="a.xlsx").sites
    assert (sites["id"].tolist(), sites["cost"].tolist()) == (["1", "2"], [1.234, 2.5])


def test_one_workbook_for_both_tables_needs_its_sheets_named(project):
    both = {"demand_file": "a.xlsx", "sites_file": "a.xlsx"}
    project.write("a.xlsx", xlsx({"Towns": ROWS, "Depots": SITES}))
    assert "sheet" in project.faults(**both)[0].remedy
    assert len(project.load(**both, settings={"demand": "sheet = 1", "sites": 'sheet = "depots"'}).sites) == 2
    project.write("a.xlsx", xlsx({"Sites": SITES, "Demand": ROWS}))
    project.assert_is_the_county(project.load(**both))


def test_an_error_cell_is_not_taken_for_unreachable(project):
    rows = [["demand", "A", "B"], ["01", 1, 2]]
    project.write(
        "t.xlsx", xlsx({"T": rows}, lambda sheet: sheet.write_formula("D2", "=1/0", None, "#DIV/0!"))
    )
    (fault,) = project.faults(travel_file="t.xlsx")
    assert (fault.row, fault.column, fault.value) == (2, "B", "#DIV/0!")


def test_cells_merged_downwards_belong_to_each_row(project):
    rows = [[*ROWS[0], "group"], *ROWS[1:]]
    project.write("a.xlsx", xlsx({"T": rows}, lambda sheet: sheet.merge_range("F2:F4", "North")))
    assert project.load(demand_file="a.xlsx").demand["group"].tolist() == ["North"] * 3


def test_oversized_input_is_refused(project, monkeypatch):
    project.write("far.xlsx", xlsx({"T": ROWS}, lambda sheet: sheet.write("XFD1048576", "stray")))
    assert "Too many cells" in project.faults(demand_file="far.xlsx")[0].message
    assert "20,000" in project.faults(sites="id\n" + "\n".join(map(str, range(20_001))))[0].message
    assert "1,000,000" in project.faults("id\n" + "a\n" * 1_200_000)[0].message
    monkeypatch.setattr(size_limits, "UNPACKED_BYTES", 5_000)
    assert "unpacked" in project.faults(demand_file="far.xlsx")[0].message
    monkeypatch.setattr(size_limits, "PAIRS", 3)
    assert "Too many pairs" in project.faults(travel="demand,A,B\n01,1,2\nNA,3,4\n")[0].message


def square(lon, lat, half=0.01):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return {"type": "Polygon", "coordinates": [[[lon + half * x, lat + half * y] for x, y in corners]]}


def write_layer(path, crs="EPSG:3857", **options):
    raw, shapely = pytest.importorskip("pyogrio.raw"), pytest.importorskip("shapely")
    names, weights, lat, lon = map(np.array, zip(*ROWS[1:], strict=True))
    mercator = 6378137 * np.radians(lon), 6378137 * np.arcsinh(np.tan(np.radians(lat)))
    shapes = shapely.to_wkb(shapely.buffer(shapely.points(*mercator), 100, cap_style="square"))
    fields = [names.astype(object), weights]
    raw.write(path, shapes, fields, ["id", "pop"], geometry_type="Polygon", crs=crs, **options)


@pytest.mark.parametrize("name", ["towns.gpkg", "towns.shp", "towns.zip"])
def test_projected_polygons(project, name):
    write_layer(project.folder / name.replace("zip", "shp"))
    if name.endswith("zip"):
        project.write(
            name, zipped({f"data/{p.name}": p.read_bytes() for p in project.folder.glob("towns.*")})
        )
    project.assert_is_the_county(project.load(demand_file=name), tolerance=1e-9)


def test_layers_and_missing_parts(project):
    for layer in ("old", "new"):
        write_layer(project.folder / "a.gpkg", layer=layer)
    assert "layer =" in project.faults(demand_file="a.gpkg")[0].remedy
    assert len(project.load(demand_file="a.gpkg", settings={"demand": 'layer = "new"'}).demand) == 3
    write_layer(project.folder / "a.shp")
    (project.folder / "a.prj").unlink()
    named = project.load(demand_file="a.shp", settings={"demand": "crs = 3857"})
    project.assert_is_the_county(named, tolerance=1e-9)
    (project.folder / "a.dbf").unlink()
    assert ".dbf" in project.faults(demand_file="a.shp")[0].message


def test_projected_columns_in_a_plain_table(project):
    pytest.importorskip("pyproj")
    demand = project.load(
        "id,easting,northing\na,500000,0\n", settings={"demand": 'crs = "EPSG:32632"'}
    ).demand
    assert (demand["lon"][0], demand["lat"][0]) == pytest.approx((9, 0))


def test_a_ring_is_represented_by_a_point_on_it(project):
    pytest.importorskip("shapely")

    def ring(lon, lat):
        return {
            "type": "Polygon",
            "coordinates": square(8, 50, 2)["coordinates"] + square(8, 50, 1)["coordinates"],
        }

    project.write("a.geojson", geojson(ring))
    place = project.load(demand_file="a.geojson").demand.iloc[0]
    assert 1 < max(abs(place["lon"] - 8), abs(place["lat"] - 50)) < 2


def test_the_geo_extra_is_named_when_it_is_missing(project, monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely.errors", None)
    project.write("a.geojson", geojson(square))
    assert ".[geo]" in project.faults(demand_file="a.geojson")[0].remedy


@pytest.mark.parametrize("way", ["parent", "absolute", "link", "outline", "sidecar"])
def test_a_confined_scenario_reads_nothing_outside(project, way):
    inside = project.folder / "upload"
    outside = project.write("towns.geojson", geojson(square) if way == "outline" else geojson())
    project.write("upload/sites.csv", "id,lat,lon\nA,50,8\n")
    file = {"parent": "../towns.geojson", "absolute": outside.as_posix(), "outline": "sites.csv"}.get(
        way, "a.json"
    )
    if way in ("link", "sidecar"):
        with suppress(OSError):
            (inside / "a.json").symlink_to(outside)
        if not (inside / "a.json").is_symlink():
            pytest.skip("No symbolic links: Windows needs a privilege for them, and Wine makes none")
    if way == "sidecar":
        write_layer(inside / (file := "a.shp"))
        (inside / "a.prj").symlink_to((inside / "a.prj").rename(project.folder / "a.prj"))
    outline = '[map]\noutline = "../towns.geojson"' * (way == "outline")
    project.write(
        "upload/scenario.toml", f'[demand]\nfile = "{file}"\n[sites]\nfile = "sites.csv"\n{outline}'
    )
    assert len(load(inside).sites) == 1
    with pytest.raises(InputError, match="outside"):
        load(inside, confine_to=inside)


def test_virtual_layers_and_addresses_are_never_opened(project):
    layer = '<OGRVRTLayer name="sites"><SrcDataSource>sites.csv</SrcDataSource></OGRVRTLayer>'
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for name, content in {"a.vrt": virtual, "a.shp": virtual, "a.zip": zipped({"a.gpkg": virtual})}.items():
        project.write(name, content)
        assert project.faults(demand_file=name)[0].file == name
    assert "local" in project.faults(demand_file=project.folder.as_uri())[0].message
