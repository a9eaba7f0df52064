"""Write each scenario's demand.csv, sites.csv and outline.geojson; its scenario.toml is edited directly."""

import argparse
import json
from pathlib import Path

from . import hungary, malta, morocco, turkey
from .outlines import TOLERANCE_DEGREES, outline, read_atlas

RECIPES = {
    "turkey-depots": turkey,
    "morocco-ambulances": morocco,
    "hungary-clinics": hungary,
    "malta-ambulances": malta,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.make_scenarios", description=__doc__)
    parser.add_argument("--atlas", type=Path, help="the world-atlas .tgz; fetched with npm if left out")
    parser.add_argument(
        "--out", type=Path, default=Path(__file__).parents[2] / "scenarios", help="default: scenarios/"
    )
    arguments = parser.parse_args()

    atlas = read_atlas(arguments.atlas)
    for name, recipe in RECIPES.items():
        folder = arguments.out / name
        folder.mkdir(parents=True, exist_ok=True)
        demand, sites = recipe.tables()
        demand.to_csv(folder / "demand.csv", index=False, lineterminator="\n")
        sites.to_csv(folder / "sites.csv", index=False, lineterminator="\n")
        tolerance = getattr(recipe, "TOLERANCE_DEGREES", TOLERANCE_DEGREES)
        geojson = json.dumps(outline(atlas, recipe.COUNTRY, recipe.MAP_BOX, tolerance), separators=(",", ":"))
        (folder / "outline.geojson").write_text(geojson + "\n", encoding="utf-8", newline="\n")
        print(f"{name}: {len(demand)} places, {demand.weight.sum():,} people, {len(sites)} sites")


if __name__ == "__main__":
    main()
