"""The settings that call for a map extract, and those that cannot go with one."""

from dss.base.findings import Findings
from dss.errors import Fault, InputError
from dss.messages import Key, Message
from dss.scenario.schema import Settings
from dss.tables.readers import Request
from dss.tables.readers.access import Folder
from dss.tables.readers.raster import glance
from dss.tables.readers.raster_file import is_raster
from dss.travel.extract.building import open_region
from dss.travel.extract.region import Region
from dss.travel.extract.tagged import parse_tags


def read_extract(settings: Settings, folder: Folder, *, has_table: bool = False) -> Region | None:
    """The extract, if there is one. Its content is read when it is needed."""
    travel, sites = settings.travel, settings.sites
    if sites.defaults and not (sites.osm or sites.candidates):
        message = Message(
            Key("defaults", section="sites"), " is for the sites that an extract adds, and there are none."
        )
        raise InputError(Fault(message, "Remove it, and add columns to the table."))
    if not travel.osm:
        given = {
            ("osm", "sites"): sites.osm, ("candidates", "sites"): sites.candidates,
            ("profile", "travel"): "profile" in travel.model_fields_set, ("speeds", "travel"): travel.speeds,
            ("walk_to_road", "travel"): not travel.walk_to_road,
            ("skip_cut_off", "travel"): travel.skip_cut_off,
        }  # fmt: skip
        remedy = Message("Name one: ", Key("osm", "region.osm.pbf", "travel"), ".")
        keys = [Key(name, section=section) for (name, section), value in given.items() if value]
        if faults := [Fault(Message(key, " needs a map extract."), remedy) for key in keys]:
            raise InputError(*faults)
        return None
    if has_table or travel.file or travel.network:
        raise InputError(
            Fault("There is both a map extract and a table of travel or roads.", "Keep one of them.")
        )
    if travel.speed is not None or travel.detour != 1:
        remedy = Message("Remove them. For roads, set ", Key("speeds", {"residential": 30}, "travel"), ".")
        message = Message(Key("speed"), " and ", Key("detour"), " apply to straight lines only.")
        raise InputError(Fault(message, remedy))
    if travel.symmetric:
        remedy = Message("Remove it. ", Key("direction"), " says which way trips go.")
        raise InputError(Fault(Message(Key("symmetric"), " applies to travel tables only."), remedy))
    parse_tags(sites.osm)
    return open_region(travel, folder)


def check_before_raster(region: Region, settings: Settings, folder: Folder) -> None:
    """A continent's raster takes long to read, so the extract beside it is refused first."""
    request = Request(folder, settings.demand.file or "", "demand", settings.demand, Findings())
    if request.file and is_raster(request.path):
        region.source.check(glance(request).box)
