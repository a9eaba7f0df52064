"""Print, as constraints for pip, the lowest version that pyproject.toml allows of all that the tests use."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [
    each
    for name, listed in project["optional-dependencies"].items()
    if name not in ("bench", "scenarios")
    for each in listed
]
for requirement in project["dependencies"] + extras:
    if bound := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")
