"""A made-up county, small enough to check by eye, and ways to write it to files."""

import pytest

from dss import InputError
from dss.scenario import load

CLEAN = {
    "demand": "id,weight,lat,lon\n01,1200,50.1,8.25\nNA,85,50.2,8.5\nÉvry,12345.5,50.3,8.75\n",
    "sites": "id,cost,lat,lon\nA,10,50.15,8.3\nB,20,50.25,8.6\n",
}


class Project:
    def __init__(self, folder):
        self.folder = folder

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def scenario(self, demand=None, sites=None, travel=None, *, settings=None, more="", **files):
        """Tables are given by content, or by name as `demand_file=...`; `settings` adds lines to sections."""
        lines = []
        for role, content in {"demand": demand, "sites": sites, "travel": travel}.items():
            content = CLEAN.get(role) if content is None else content
            name = files.get(f"{role}_file") or (
                content is not None and self.write(f"{role}.csv", content).name
            )
            lines += [f"[{role}]", f'file = "{name}"' if name else "", (settings or {}).get(role, "")]
        return self.write("scenario.toml", "\n".join([*lines, more]))

    def load(self, *tables, **options):
        return load(self.scenario(*tables, **options))

    def faults(self, *tables, **options):
        with pytest.raises(InputError) as caught:
            self.load(*tables, **options)
        return caught.value.faults

    def assert_is_the_county(self, scenario, tolerance=0):
        demand = scenario.demand
        assert demand["id"].tolist() == ["01", "NA", "Évry"]
        assert demand["weight"].tolist() == [1200, 85, 12345.5]
        assert demand["lat"].tolist() == pytest.approx([50.1, 50.2, 50.3], rel=0, abs=tolerance)
        assert demand["lon"].tolist() == pytest.approx([8.25, 8.5, 8.75], rel=0, abs=tolerance)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)
