import csv
import io
import random
import unicodedata

import pytest

from dss import InputError

CLEAN = "id,weight,lat,lon\n01,1200,50.1,8.25\nNA,85,50.2,8.5\nÉvry,12345.5,50.3,8.75\n"
GERMAN = "id;weight;lat;lon\n01;1.200;50,1;8,25\nNA;85;50,2;8,5\nÉvry;12.345,5;50,3;8,75\n"
ROWS = CLEAN.partition("\n")[2]
FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " , "),
    "space before a quote": CLEAN.replace(",1200", ', "1,200"'),
    "sep line": "sep=;\n" + GERMAN,
    "decimal comma": GERMAN,
    "quoted thousands": CLEAN.replace("1200", '"1,200"').replace("12345.5", '"12,345.5"'),
    "spaced thousands": GERMAN.replace("1.200", "1\u202f200").replace("12.345", "12\xa0345"),
    "swiss thousands": CLEAN.replace("12345", "12'345"),
    "titles": "Towns, villages, and farms\nCensus of 2020\n\n" + CLEAN,
    "padded titles": "Population;;;\n;;;\n" + GERMAN + ";;;\n;;;\n",
    "empty rows": CLEAN.replace("\n", "\n\n"),
    "empty columns": "".join(f",{line.replace(',', ',,', 1)},\n" for line in CLEAN.splitlines()),
    "footnotes": CLEAN + "\nSource: the census, 2020\n* provisional figures\n",
    "totals": CLEAN + "Total,13630.5,,\n",
    "totals first": CLEAN.replace("\n", "\nTOTAL,13630.5,,\n", 1),
    "unlabelled totals": CLEAN + ",13630.5,,\n",
    "subtotal": CLEAN.replace("Évry", "North total,1285,,\nÉvry"),
    "repeated headers": CLEAN.replace("NA,", "id,weight,lat,lon\nNA,"),
    "pandas index": ",id,weight,lat,lon\n" + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS.split())),
    "r row names": "id,weight,lat,lon\n" + "".join(f'"{n}",{row}\n' for n, row in enumerate(ROWS.split(), 1)),
    "ids as index": CLEAN.replace("id,", ",", 1),
    "guarded zeros": CLEAN.replace("01", '="01"'),
    "synonyms": " ID ,Population (2020),LATITUDE,Lng\n" + ROWS,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(project, form):
    project.assert_is_the_county(project.load(FORMS[form]))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Besançon", "Málaga", "Køge", "Zürich"]),
        ("cp1250", ["Łódź", "Wrocław", "Gdańsk", "Białystok"]),
        ("cp1250", ["Győr", "Pécs", "Gödöllő", "Fűzfő"]),
        ("cp1250", ["Plzeň", "Třebíč", "České Budějovice"]),
        ("cp1254", ["İzmir", "Muğla", "Şanlıurfa", "Ağrı"]),
        ("cp1251", ["Москва", "Казань", "Омск", "Тверь"]),
        ("cp1253", ["Αθήνα", "Πάτρα", "Λάρισα", "Βόλος"]),
        ("cp1256", ["فاس", "مكناس", "تازة", "صفرو"]),
        ("cp932", ["東京", "さいたま", "大阪", "札幌"]),
    ],
)
def test_code_pages_are_told_apart(project, encoding, names):
    scenario = project.load(("id,lat,lon\n" + "".join(f"{name},50,8\n" for name in names)).encode(encoding))
    assert scenario.demand["id"].tolist() == names
    assert any(encoding in note for note in scenario.notes)


def test_settings_override_what_would_be_inferred(project):
    content = "a:b\nid:weight:lat:lon\nGyőr:1,200:50:8\n".encode("cp1250")
    settings = 'encoding = "cp1250"\nseparator = ":"\ndecimal = ","\nheader_row = 2'
    demand = project.load(content, settings={"demand": settings}).demand
    assert (demand["id"][0], demand["weight"][0]) == ("Győr", 1.2)


@pytest.mark.parametrize(
    "content",
    [
        "id;weight;lat;lon\na;1.200;50;8\nb;3.456;51;8\n",
        'id,weight,lat,lon\na,"1,200",50,8\n',
        "id;weight;lat;lon\na;1.200;50.5;8.5\nb;3.456;51.5;8.5\n",
        "id,weight,lat,lon\na,1.200,50.5,8.5\nb,850,51.5,8.5\n",
    ],
)
def test_a_number_with_two_readings_names_the_setting(project, content):
    (fault,) = project.faults(content)
    assert (fault.file, fault.row, fault.column) == ("demand.csv", 2, "weight")
    assert "decimal" in fault.remedy


def test_currency_and_percent_signs(project):
    sites = project.load(
        sites="id;cost;Failure probability;lat;lon\nA;1.250,50 €;4,7 %;50;8\nB;€ 20;0;50;8\n"
    ).sites
    assert sites["cost"].tolist() == [1250.5, 20]
    assert sites["failure_probability"].tolist() == [0.047, 0]
    assert "currencies" in project.faults(sites="id,cost,lat,lon\nA,$5,50,8\nB,£5,50,8\n")[0].message


def test_what_was_left_out_is_said(project):
    notes = " ".join(project.load("Towns\n" + CLEAN + "Total,13630.5,,\nSource: the census\n").notes)
    assert "row 1 above" in notes and "totals in row 6" in notes and "row 7 below" in notes


def test_places_that_resemble_totals_or_footnotes_stay(project):
    assert project.load(CLEAN + "Sum,7,50,8\nTotal Garage,5,50,8\n").demand["id"].tolist()[3:] == [
        "Sum",
        "Total Garage",
    ]
    sites = "id,status\nA,existing\n\nNorth\n"
    assert project.load(None, sites, "demand,A,North\n01,1,2\n").sites["id"].tolist() == ["A", "North"]


@pytest.mark.parametrize(
    ("content", "row", "words"),
    [
        (CLEAN.replace("1200", "1,200"), 2, "5 cells"),
        (CLEAN.replace("NA", '"NA'), 3, "quote"),
        (CLEAN.replace("85", "8,5").replace("Évry", "Evry"), 3, "5 cells"),
        (CLEAN.replace("85", '"8,5"'), 3, "decimal mark"),
        ("Title\n\n" + CLEAN.replace("85", "85k"), 5, "Not a number"),
        (CLEAN.encode() + b"Caf\xe9,1,50,8\nN\xc3\xaemes,1,50,8\n", 5, "UTF-8"),
        ("id,weight,weight,lat,lon\na,1,2,50,8\n", 1, "More than one"),
        ("id,population,people,lat,lon\na,1,2,50,8\n", None, "Both"),
        ("id,weight\n", None, "no rows"),
        ("", None, "empty"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(project, content, row, words):
    fault = project.faults(content)[0]
    assert (fault.file, fault.row) == ("demand.csv", row)
    assert words in fault.message


@pytest.mark.parametrize("seed", range(20))
def test_random_styles_give_the_right_values_or_ask(project, seed):
    rng = random.Random(seed)
    decimal, group = rng.choice([(".", ","), (".", ""), (",", "."), (",", " "), (",", "")])
    places, sign = rng.choice([0, 1, 2]), rng.choice(["{}", "€{}", "{} EUR"])
    weights = [round(10 ** rng.uniform(0, 7), places) for _ in range(rng.randint(1, 6))]
    ids = rng.sample(["007", "7", "NA", "null", "a, b", 'the "x"', "1e3", "c;d", "1.50"], len(weights))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=rng.choice(";\t" if group == "." else ",;\t"))
    writer.writerows([*[["A title"], []][: rng.randint(0, 2)], ["id", "weight", "lat", "lon"]])
    for name, weight in zip(ids, weights, strict=True):
        written = f"{weight:,.{places}f}".translate({ord(","): group, ord("."): decimal})
        writer.writerow([name, sign.format(written), 50, 8])
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-16", "cp1252"]))
    try:
        demand = project.load(content).demand
    except InputError as error:
        assert "decimal =" in str(error)
        demand = project.load(content, settings={"demand": f'decimal = "{decimal}"'}).demand
    assert (demand["id"].tolist(), demand["weight"].tolist()) == (ids, weights)


def test_a_header_may_carry_the_unit_or_the_percent_sign(project):
    content = "id,Radius (m),Threat (%),lat,lon\na,1500,4.7,50,8\nb,,0.5,50,8\n"
    demand = project.load(content).demand
    assert (demand["radius"][0], demand["threat"].tolist()) == (1.5, [0.047, 0.005])
    assert "percentage or a fraction" in project.faults(content.replace("4.7", "0.9"))[0].message
