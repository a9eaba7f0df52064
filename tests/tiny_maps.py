"""Made-up extracts and rasters. Positions are kilometres east and north of a spot on the equator."""

import json
import math
from xml.sax.saxutils import quoteattr

import numpy as np
import osmium
import pandas as pd
import rasterio

import dss

KM = 180 / math.pi / 6371.0088  # in degrees
EAST = 20


def degrees(x, y):
    return round(EAST + x * KM, 7), round(y * KM, 7)


def places(spots, **columns):
    """From {"id": (x, y)}."""
    lon, lat = zip(*(degrees(*spot) for spot in spots.values()), strict=True)
    return pd.DataFrame({"id": list(spots), "lat": lat, "lon": lon, **columns})


def square(x, y, half):
    return [
        (x + east * half, y + north * half) for east, north in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    ]


def write_area(path, corners):
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [[degrees(*spot) for spot in corners]]}))


class Map:
    def __init__(self, folder):
        self.folder, self.nodes, self.tags, self.ways, self.relations = folder, {}, {}, [], []

    def node(self, spot, **tags):
        number = self.nodes.setdefault(spot, len(self.nodes) + 1)
        self.tags.setdefault(number, {}).update(tags)
        return number

    def way(self, *spots, **tags):
        self.ways.append(([self.node(spot) for spot in spots], tags))
        return len(self.ways)

    def road(self, *spots, **tags):
        """At 60 km/h by car, so that a kilometre takes a minute."""
        return self.way(*spots, **{"highway": "primary", "maxspeed": "75", **tags})

    def restrict(self, rule, start, via, end):
        middle = ("way", via) if isinstance(via, int) else ("node", self.node(via))
        members = [("way", start, "from"), (*middle, "via"), ("way", end, "to")]
        self.relations.append((members, {"type": "restriction", "restriction": rule}))

    def write(self, name="map.osm", clipped=()):
        def tagged(tags):
            return "".join(
                f"<tag k={quoteattr(k.replace('__', ':'))} v={quoteattr(v)}/>" for k, v in tags.items()
            )

        lines = ['<osm version="0.6">']
        for spot, number in self.nodes.items():
            lon, lat = degrees(*spot)
            lines += [
                f'<node id="{number}" lat="{lat:.7f}" lon="{lon:.7f}">{tagged(self.tags[number])}</node>'
            ] * (spot not in clipped)
        for number, (nodes, tags) in enumerate(self.ways, start=1):
            members = "".join(f'<nd ref="{node}"/>' for node in nodes)
            lines.append(f'<way id="{number}">{members}{tagged(tags)}</way>')
        for number, (parts, tags) in enumerate(self.relations, start=1):
            members = "".join(
                f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in parts
            )
            lines.append(f'<relation id="{number}">{members}{tagged(tags)}</relation>')
        path, text = self.folder / name, "\n".join([*lines, "</osm>"]).encode()
        if name.endswith(".osm"):
            path.write_bytes(text)
        else:
            with osmium.SimpleWriter(str(path), overwrite=True) as writer:
                osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(text, "osm")), writer)
        return path

    def scenario(self, points, sites, **options):
        named = (
            {f"{letter}{n}": spot for n, spot in enumerate(spots)}
            for letter, spots in (("p", points), ("s", sites))
        )
        return dss.Scenario(*map(places, named), osm=options.pop("osm", None) or self.write(), **options)

    def minutes(self, start, *ends, **options):
        return self.scenario(ends, [start], **options).travel.between(range(len(ends)), 0).tolist()


def write_raster(path, cells, crs="EPSG:4326", corner=(EAST, 0), size=KM, **options):
    """By default each cell is a square kilometre, and the first lies south-east of the origin."""
    bands = np.array(cells, dtype=options.pop("dtype", "float32"), ndmin=3)
    count, height, width = bands.shape
    transform = rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, bands.dtype, **options
    ) as raster:
        raster.write(bands)
    return path


def write_region(folder):
    """region.osm.pbf and people.tif: one short street with a hospital."""
    town = Map(folder)
    town.road((0, -1), (1, -1), (2, -1))
    town.node((0, -1.1), amenity="hospital")
    town.write("region.osm.pbf")
    write_raster(folder / "people.tif", [[10, 20]])


def load(folder, demand, sites="", travel="", more=""):
    """A scenario from the lines of its sections. Without lines for the sites, there is one at the origin."""
    if not sites:
        places({"S": (0, 0)}).to_csv(folder / "one-site.csv", index=False)
    sites = sites or 'file = "one-site.csv"'
    (folder / "scenario.toml").write_text(
        f"[demand]\n{demand}\n[sites]\n{sites}\n[travel]\n{travel}\n{more}", "utf-8"
    )
    return dss.load(folder)
