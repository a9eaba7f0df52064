"""Extracts as editors, Overpass and histories hold them, and the sites in them."""

import gzip
import re
import tempfile

import osmium
import pytest
from pytest import approx
from tiny_maps import KM, degrees, load, places, square

import dss

TRIP = (-1, 0), (3, 0)


@pytest.fixture
def text(town):
    """Way 2 is a short cut, which makes the trip 4 km in place of 8. Node 7 is its middle."""
    town.road((-1, 0), (0, 0), (0, 2), (2, 2), (2, 0), (3, 0))
    town.road((0, 0), (1, 0), (2, 0))
    return town.write().read_text()


def km(town, text, name="edited.osm"):
    (town.folder / name).write_bytes((gzip.compress if name.endswith(".gz") else bytes)(text.encode()))
    return town.minutes(*TRIP, osm=town.folder / name, unit="km")[0]


def position(x, y):
    return 'lon="{}" lat="{}"'.format(*degrees(x, y))


GATE = f'<node id="7" {position(1, 0)}><tag k="barrier" v="gate"/><tag k="access" v="no"/></node>'


@pytest.mark.parametrize(
    ("old", "new", "right"),
    [
        ('<way id="2"', "<way action='delete' id=\"2\"", 8),
        ('<way id="2"', '<way action="modify" id="2"', 4),
        ('<node id="7"', '<node id="7" action="delete"', 8),
        ("</osm>", '<way id="2" version="2" visible="false"/></osm>', 8),
        ("</osm>", '<way uid="5" id="2" version="2"><nd ref="2"/><nd ref="7"/></way></osm>', 8),
        ('<way id="2"', '<way id="2" version="1" visible="false"/><way version="2" id="2"', 4),
        ('<node id="7"', GATE.replace("<node", '<node version="1"') + '<node version="2" id="7"', 4),
        ('<node id="1"', GATE + '<node id="1"', 8),  # Overpass repeats a node without its tags
    ],
)
def test_only_what_is_there_now_counts(town, text, old, new, right):
    assert km(town, text.replace(old, new)) == approx(right, abs=0.001)


def test_a_packed_file_is_tidied_too(town, text):
    assert km(town, text.replace('<way id="2"', '<way id="2" action="delete"'), "a.osm.gz") == approx(
        8, abs=0.001
    )


@pytest.mark.parametrize("ref", ['ref="{}"', ""])
def test_positions_inside_the_ways(town, text, ref):
    spots = {str(number): spot for spot, number in town.nodes.items()}
    inline = re.sub(r'ref="(\d+)"', lambda nd: f"{ref.format(nd[1])} {position(*spots[nd[1]])}", text)
    assert km(town, re.sub("<node.*", "", inline)) == approx(4, abs=0.001)


def test_a_pbf_with_positions_inside_its_ways(town, text):
    path = town.folder / "ways.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,locations_on_ways=true")) as writer:
        for way in osmium.FileProcessor(town.write()).with_locations():
            if way.is_way():
                writer.add(way)
    assert town.minutes(*TRIP, osm=path, unit="km") == approx([4], abs=0.001)


def test_what_is_no_whole_map_is_refused(town, text):
    with pytest.raises(dss.InputError, match=r"cut short.*timed out"):
        km(town, text.replace("</osm>", "<remark> runtime error: Query timed out </remark></osm>"))
    with pytest.raises(dss.InputError, match="cut short"):
        km(town, text.replace("<way ", '<way visible="false" ')[:-30])
    with pytest.raises(dss.InputError, match="list of changes"):
        km(town, f'<osmChange version="0.6"><delete>{text[19:-6]}</delete></osmChange>')
    history = osmium.io.Header()
    history.has_multiple_object_versions = True
    with osmium.SimpleWriter(str(town.folder / "all.osh.pbf"), header=history) as writer:
        osmium.apply(str(town.write()), writer)
    with pytest.raises(dss.InputError, match="osmium time-filter"):
        town.minutes(*TRIP, osm=town.folder / "all.osh.pbf")


def test_folders_and_files_may_have_any_letters(town, text, monkeypatch):
    (town.folder / "José 中").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(town.folder / "José 中"))
    assert km(town, text, "José 中/Győr.osm") == approx(4, abs=0.001)


def hospitals(town, more=""):
    town.road((-1, 0), (9, 0))
    path = town.write()
    path.write_text(path.read_text("utf-8").replace("</osm>", f"{more}</osm>"), "utf-8")
    places({"p": (0, 0)}).to_csv(town.folder / "places.csv", index=False)
    scenario = load(town.folder, 'file = "places.csv"', 'osm = "amenity=hospital"', 'osm = "map.osm"')
    east = ((scenario.sites["lon"] - 20) / KM).round(2)
    overlaps = [warning.message for warning in scenario.warnings if warning.kind == "overlapping-sites"]
    return dict(zip(scenario.sites["name"], east, strict=True)), overlaps


def test_each_campus_is_a_site_and_swallows_nothing_between_them(town):
    parts = [square(0, 0.3, 0.1), square(8, 0.3, 0.1), square(8.3, 0.3, 0.1)]
    members = [("way", town.way(*part), "outer") for part in parts]
    town.relations.append((members, {"type": "multipolygon", "amenity": "hospital", "name": "Royal"}))
    town.node((0, 0.31), amenity="hospital", name="Royal")
    between = town.node((3, 0.3), amenity="hospital")
    assert hospitals(town) == ({f"Hospital n{between}": 3, "Royal": 8.15, "Royal, campus 2": 0}, [])


def test_spellings_of_one_name_are_one_site_and_other_overlaps_are_warned_of(town):
    town.way(*square(0, 0.3, 0.1), amenity="hospital", name="St. Anne's Hospital")
    town.node((0, 0.31), amenity="hospital", name="Saint Annes hospital")
    town.node((0, 0.45), amenity="hospital", name="Hôpital Sainte-Anne", name__en="St Anne’s Hospital")
    town.node((0.05, 0.3), amenity="hospital", name="Eye Unit")
    town.node((5, 0.3), amenity="hospital", name="St. Anne's Hospital", disused="yes")
    for east, name in ((3, "Mercy Clinic"), (3.01, "Mersy Clinic"), (3.02, "Dr Ito")):
        town.node((east, 0.3), amenity="hospital", name=name)
    sites, (overlap,) = hospitals(town)
    assert list(sites.values()) == [0.05, 3, 3.01, 3.02, 0]
    assert overlap.endswith(": St. Anne's Hospital with Eye Unit, Mercy Clinic with Mersy Clinic.")


def test_sites_as_overpass_gives_them(town):
    def tagged(kind, name, inner):
        tags = f'<tag k="amenity" v="hospital"/><tag k="name" v="{name}"/>'
        return f'<{kind} id="{ord(name)}">{inner}{tags}</{kind}>'

    ring = "".join(f"<nd {position(*corner)}/>" for corner in square(4, 0.3, 0.1))
    more = [
        tagged("way", "A", f'<center {position(1, 0.3)}/><nd ref="70"/><nd ref="71"/>'),
        tagged("relation", "B", f'<center {position(2, 0.3)}/><member type="way" ref="80" role="outer"/>'),
        tagged("relation", "C", f'<member type="way" ref="81" role="outer">{ring}</member>'),
    ]
    assert hospitals(town, "".join(more)) == ({"A": 1, "B": 2, "C": 4}, [])
