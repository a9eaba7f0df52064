"""The settings that call for a map extract, and those that cannot go with one."""

from dss.base.findings import Findings
from dss.errors import Fault, InputError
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
        message = "defaults under [sites] is for the sites that osm and candidates add, and there are none."
        raise InputError(Fault(message, "Remove it, and add columns to the table."))
    if not travel.osm:
        given = {
            "osm under [sites]": sites.osm, "candidates under [sites]": sites.candidates,
            "profile under [travel]": "profile" in travel.model_fields_set,
            "speeds under [travel]": travel.speeds,
            "walk_to_road under [travel]": not travel.walk_to_road,
            "skip_cut_off under [travel]": travel.skip_cut_off,
        }  # fmt: skip
        remedy = 'Name one under [travel]: osm = "region.osm.pbf".'
        if faults := [Fault(f"{key} needs a map extract.", remedy) for key, value in given.items() if value]:
            raise InputError(*faults)
        return None
    if has_table or travel.file or travel.network:
        raise InputError(
            Fault("There is both a map extract and a table of travel or roads.", "Keep one of them.")
        )
    if travel.speed is not None or travel.detour != 1:
        remedy = "Remove them from [travel]. For roads, set speeds, as in speeds = { residential = 30 }."
        raise InputError(Fault("speed and detour apply to straight lines only.", remedy))
    if travel.symmetric:
        remedy = "Remove it. direction says which way trips go."
        raise InputError(Fault("symmetric applies to travel tables only.", remedy))
    parse_tags(sites.osm)
    return open_region(travel, folder)


def check_before_raster(region: Region, settings: Settings, folder: Folder) -> None:
    """A continent's raster takes long to read, so the extract beside it is refused first."""
    request = Request(folder, settings.demand.file or "", "demand", settings.demand, Findings())
    if request.file and is_raster(request.path):
        region.source.check(glance(request).box)
