"""The extract's file: its format, its size, and the key under which what is made from it is cached."""

import hashlib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from dss.base import globe, size_limits
from dss.base.cache import digest
from dss.errors import Fault, InputError

_XML_TO_PBF = 15  # about how much larger the same map is as plain XML


def extract_format(path: Path) -> str | None:
    """Osmium's name for the format, if the file starts as an extract does."""
    with path.open("rb") as stream:
        head = stream.read(1024)
    if b"OSMHeader" in head[:16]:
        return "pbf"
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and b"<osm" in head:
        return "osm"
    packed = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2"}.get(head[:2])
    return packed if ".osm" in path.name.lower() else None


@cache
def method() -> str:
    """Changes with the code of this package, so that the cache never serves what an older rule made."""
    return digest(*(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


@dataclass(frozen=True)
class Source:
    path: Path
    file: str  # as the scenario names it

    def check(self, places: np.ndarray | None = None) -> None:
        """Refuse at once what would take long to fail. The places give the box to clip to."""
        kind = extract_format(self.path)
        size, limit = (
            self.path.stat().st_size,
            size_limits.EXTRACT_BYTES * (_XML_TO_PBF if kind == "osm" else 1),
        )
        if size > limit:
            message = f"The extract is too large: {size / 1e9:,.1f} GB, and the limit is {limit / 1e9:g} GB."
            raise self.error(message, self.how_to_clip(places))
        if kind is None:
            remedy = "Give an .osm.pbf or .osm file. If it is one, download it again."
            raise self.error("This does not start as an OpenStreetMap extract does.", remedy)

    def how_to_clip(self, places: np.ndarray | None = None) -> str:
        box = "WEST,SOUTH,EAST,NORTH"
        if places is not None and len(places):
            box = ",".join(f"{value:.2f}" for value in globe.box_around(places, 20_000).ravel())
        command = f'osmium extract --bbox={box} "{self.file}" -o clipped.osm.pbf'
        return f"Download a smaller region, or clip it with osmium-tool: {command}"

    @cached_property
    def key(self) -> str:
        with self.path.open("rb") as stream:
            return digest(hashlib.file_digest(stream, "sha256").hexdigest(), method())

    def damaged(self, error: Exception) -> InputError:
        cause = str(error).partition("\n")[0][:200].rstrip(".")
        return self.error(f"The extract is cut short or damaged: {cause}.", "Download it again.")

    def error(self, message: str, remedy: str) -> InputError:
        return InputError(Fault(message, remedy, self.file))
