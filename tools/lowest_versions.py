"""Print, as requirements for pip, the lowest version that pyproject.toml allows of all that the tests use."""

import tomllib
from pathlib import Path

# The linters would only raise the versions of the libraries that they share with us.
LEFT_OUT = ("coverfront", "import-linter", "mypy", "ruff")

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["geo"] + extras["cluster"] + extras["dev"]:
    if not requirement.startswith(LEFT_OUT):
        print(requirement.replace(">=", "=="))
