"""A message keeps its parts and its kind, whatever it goes through."""

import pickle
import tomllib

from dss.errors import Fault, InputError
from dss.messages import Aside, Flag, Key, Message, for_a_form, joined, kind_of, warning

REMEDY = Message("Set ", Key("crs", "EPSG:4326", "demand"), Aside(", or pass --crs"), ".")


def test_a_remedy_reads_right_in_a_file_and_in_a_form():
    text = str(InputError(Fault("x = 3 is far.", REMEDY, file="a.csv")))
    assert text == 'a.csv: x = 3 is far. Set crs = "EPSG:4326" under [demand], or pass --crs.'
    assert for_a_form(text) == "a.csv: x = 3 is far. Set “Crs”: EPSG:4326."


def test_a_form_sends_a_field_that_it_lacks_elsewhere():
    assert for_a_form(REMEDY, ["id"]) == 'Set crs = "EPSG:4326" under [demand] in the scenario file.'
    assert for_a_form(Message(Flag("jobs", 1)), []) == "--jobs 1 on the command line"


def test_a_key_is_written_as_toml():
    value = {'say "Győr"': ["a\\b", 2, 0.5, True]}
    assert tomllib.loads(str(Key("only", value))) == {"only": value}


def test_parts_and_kind_survive_adding_joining_and_pickling():
    note = pickle.loads(pickle.dumps(warning(REMEDY) + " Now."))
    assert kind_of(note) == "warning" and kind_of("Warning: only words") == "note"
    assert joined(["A", "", "B " + note]).keys == REMEDY.keys
