"""Files as other programs and other countries write them. All data is made up."""

import io
import re
import sqlite3
import struct
import zipfile
from contextlib import closing

import pytest
from scenario.test_other_files import ROWS, ods, write_layer, xls, xlsx, zipped

TRIPS = [["demand", "A", "B"], ["01", 1, 2], ["NA", 3, 4]]
SPELLINGS = {
    "prefixes": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "type first": lambda xml: xml.replace('r="D3" t="e"', 't="e" r="D3"'),
    "indented": lambda xml: re.sub(r"(<[cfv][ >]|</c>)", r"\n  \1", xml),
    "no formula": lambda xml: xml.replace("<f>NA()</f>", ""),
    "no places": lambda xml: re.sub(r' r="\w+"', "", xml),
}


def respelt(content, member, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return zipped(members | {member: change(members[member].decode())})


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_an_error_cell_is_found_however_it_is_spelt(project, spelling):
    book = xlsx({"T": TRIPS}, lambda sheet: sheet.write_formula("D3", "=NA()", None, "#N/A"))
    project.write("t.xlsx", respelt(book, "xl/worksheets/sheet1.xml", SPELLINGS[spelling]))
    (fault,) = project.faults(travel_file="t.xlsx")
    assert (fault.row, fault.column, fault.value) == (3, "B", "#N/A")


@pytest.mark.parametrize("value", ["", "<v/>", "\n<v> </v>"])
def test_a_formula_needs_its_value(project, value):
    book = xlsx({"T": TRIPS}, lambda sheet: sheet.write_formula("D3", "=2+2", None, 4))
    project.write("t.xlsx", book)
    assert project.load(travel_file="t.xlsx").travel.between(1, 1) == 4
    bare = respelt(book, "xl/worksheets/sheet1.xml", lambda xml: xml.replace("</f><v>4</v>", f"</f>{value}"))
    project.write("t.xlsx", bare)
    assert "never calculated" in project.faults(travel_file="t.xlsx")[0].value


def test_error_cells_in_ods_and_xls(project):
    def with_error(xml):
        spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
        error = """"string" office:string-value="" calcext:value-type='error'><text:p>#DIV/0!"""
        xml = xml.replace("<office:spreadsheet>", f"<office:spreadsheet {spaces}>")
        return xml.replace('"float" office:value="4"><text:p>4', error)

    project.write("t.ods", respelt(ods(TRIPS), "content.xml", with_error))
    (fault,) = project.faults(travel_file="t.ods")
    assert (fault.row, fault.column, fault.value) == (3, "B", "#DIV/0!")
    four = struct.pack("<5Hd", 0x203, 14, 2, 2, 0, 4)
    error = struct.pack("<5H2BHH2x", 0x205, 8, 2, 2, 0, 0x2A, 1, 0x999, 2)
    for content, warned in ((xls(TRIPS), False), (xls(TRIPS).replace(four, error), True)):
        project.write("t.xls", content)
        assert ("hold an error" in str(project.load(travel_file="t.xls").warnings)) == warned


NAMES = [
    ("cp949", "북부소방서 중앙119안전센터 해운대구 광주"),
    ("cp949", "서울 부산"),
    ("cp949", "제1센터 A동지점 햇빛마을 숲속"),
    ("gb18030", "北京市 上海市 广州市 深圳市"),
    ("gb18030", "朝阳区（东） 海淀区 第１消防站 A区医院"),
    ("cp950", "臺北市 高雄市 新竹縣 花蓮"),
    ("cp950", "中正區 大安區 信義分隊"),
    ("cp932", "中央消防署 第１分団 コミュニティーセンター 代々木（北）"),
    ("cp932", "札幌 仙台 横浜"),
    ("euc_jp", "さいたま市 東京都 消防センター 横浜市"),
    ("cp1251", "Омск Тула Орёл Сочи"),
    ("cp874", "กรุงเทพ เชียงใหม่ ภูเก็ต"),
]


@pytest.mark.parametrize(("encoding", "names"), NAMES)
def test_east_asian_code_pages(project, encoding, names):
    content = "id,lat,lon\n" + "".join(f"{name},50,8\n" for name in names.split())
    assert project.load(content.encode(encoding)).demand["id"].tolist() == names.split()


def test_full_width_digits_are_digits_and_raised_ones_are_not(project):
    content = (
        "id,weight,lat,lon\n01,１２００,５０．１,８．２５\nNA,٨٥,50.2,8.5\nÉvry,１２，３４５．５,50.3,8.75\n"
    )
    project.assert_is_the_county(project.load(content))
    assert project.faults(content.replace("٨٥", "85¹"))[0].value == "85¹"


def test_a_shapefile_that_names_no_code_page(project):
    write_layer(project.folder / "a.shp")
    (project.folder / "a.cpg").unlink()
    records = (project.folder / "a.dbf").read_bytes()
    project.write("a.dbf", records.replace("Évry".encode().ljust(10), "북부소방서".encode("cp949")))
    assert project.load(demand_file="a.shp").demand["id"][2] == "북부소방서"


def kml(shape="<Point><coordinates> {lon}, {lat},0 </coordinates></Point>"):
    marks = [
        f"<Placemark><name>{name}</name><ExtendedData><Data name='pop'><value>{weight}</value></Data>"
        f"</ExtendedData>{shape.format(lon=lon, lat=lat)}</Placemark>"
        for name, weight, lat, lon in ROWS[1:]
    ]
    folders = (
        f"<Folder><name>West</name>{marks[0]}{marks[1]}</Folder><Folder><name>East</name>{marks[2]}</Folder>"
    )
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'


def test_kml_and_kmz(project):
    for name, content in {"a.kml": kml(), "a.kmz": zipped({"doc.kml": kml()})}.items():
        project.write(name, content)
        project.assert_is_the_county(project.load(demand_file=name))
    assert project.load(demand_file="a.kml", settings={"demand": 'layer = "East"'}).demand["id"][0] == "Évry"
    project.write("a.kml", "<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>")
    assert "no placemarks" in project.faults(demand_file="a.kml")[0].message


def test_kml_polygons(project):
    pytest.importorskip("shapely")
    ring = "<LinearRing><coordinates>8,50 9,50\n9,51 8,51 8,50</coordinates></LinearRing>"
    project.write("a.kml", kml(f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"))
    assert project.load(demand_file="a.kml").demand.loc[0, ["lat", "lon"]].tolist() == [50.5, 8.5]


@pytest.mark.parametrize(
    ("statement", "is_read"),
    [
        ("CREATE VIRTUAL TABLE [more] USING RTREE (id, a, b)", True),
        ('CREATE VIRTUAL TABLE "using rtree(" USING fts5(a)', False),
        ("CREATE VIRTUAL TABLE more /* using rtree( */ USING fts5(a)", False),
    ],
)
def test_a_geopackage_may_have_a_spatial_index_and_no_other_virtual_table(project, statement, is_read):
    write_layer(project.folder / "a.gpkg", layer="virtual_wards")
    with closing(sqlite3.connect(project.folder / "a.gpkg")) as database:
        database.execute(statement)
    if is_read:
        project.assert_is_the_county(project.load(demand_file="a.gpkg"), tolerance=1e-9)
    else:
        assert "virtual tables" in project.faults(demand_file="a.gpkg")[0].message
