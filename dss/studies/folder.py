"""A sweep's output folder. Each result records its own inputs, so no index can fall out of step."""

import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from dss.base.files import write_atomically
from dss.base.version import VERSION
from dss.criteria import Criterion
from dss.errors import ChartError, Fault, InputError
from dss.exports.csv_file import csv_bytes
from dss.front import Front, file_format
from dss.scenario import Scenario
from dss.studies import own_criteria
from dss.studies.grid import digest, file_name
from dss.studies.results import Cell, Sweep

PROVEN = ("complete", "sampled", "infeasible")


class Folder:
    def __init__(self, path: Path, scenario: Scenario, criteria: list[type[Criterion]]) -> None:
        require_writable(path)
        self.path, self.scenario, self.packed = path, scenario, scenario.to_dict()
        code = [own_criteria.essence(criterion) for criterion in criteria]
        self._shared_inputs = digest([VERSION, _data_of(self.packed), code])

    def recall(self, cell: Cell, arguments: Mapping[str, Any]) -> Cell:
        """The cell with its saved result, if that is whole and its inputs are the same."""
        file = self.path / file_name(cell.values)
        content = _ours(file)
        if content is None or content["sweep"].get("inputs") != self._inputs(arguments):
            return cell
        try:
            front = replace(Front.from_dict(content), scenario=self.scenario)
        except InputError:
            return cell
        # More time cannot improve a proof, but it can a search.
        same_search = front.status == "heuristic" and front.options["time_limit"] == arguments["time_limit"]
        return Cell(cell.values, front, file=file, reused=front.status in PROVEN or same_search)

    def keep(self, cell: Cell, arguments: Mapping[str, Any]) -> Cell:
        file = self.path / file_name(cell.values)
        if cell.front is None:
            if (earlier := _ours(file)) and earlier["sweep"].get("inputs") != self._inputs(arguments):
                with suppress(OSError):
                    file.unlink()  # it answers an earlier question, and would pass for this one's answer
            return cell
        record = {"values": dict(cell.values), "inputs": self._inputs(arguments)}
        content = cell.front.to_dict(with_scenario=False) | {"sweep": record, "scenario": self.packed}
        file_format.write(file, content)
        return replace(cell, file=file)

    def summarise(self, sweep: Sweep) -> Sweep:
        for name, table in (("sweep", sweep.to_frame()), ("sweep_sites", sweep.sites())):
            write_atomically(self.path / f"{name}.csv", csv_bytes(table, self.scenario.caveat))
        return save_charts(sweep, self.path, sweep=sweep.chart(), sweep_sites=sweep.sites_chart())

    def _inputs(self, arguments: Mapping[str, Any]) -> str:
        asked = {name: value for name, value in arguments.items() if name not in ("jobs", "time_limit")}
        return digest([self._shared_inputs, asked])


def save_charts(result: Sweep, folder: Path, /, **charts: Any) -> Sweep:
    """A chart that cannot be drawn is noted on the result, which may have taken hours."""
    from dss.charts import save_chart

    try:
        for name, chart in charts.items():
            for suffix in ("html", "svg"):
                save_chart(chart, folder / f"{name}.{suffix}")
    except ChartError as error:
        return replace(result, chart_error=str(error))
    return result


def require_writable(folder: Path) -> None:
    """Before any solve, so that a slip in a path does not cost its result."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        message = f"Cannot be used as a folder: {error.strerror}."
        raise InputError(Fault(message, "Choose another path.", file=str(folder))) from error


def _ours(file: Path) -> dict[str, Any] | None:
    """The content of a file that a sweep wrote."""
    try:
        content = file_format.read(file)
    except InputError:
        return None
    return content if isinstance(content, dict) and isinstance(content.get("sweep"), dict) else None


def _data_of(packed: dict[str, Any]) -> dict[str, Any]:
    """Without the names of files, which change with the folder that a sweep is run from."""
    tables = {role: packed[role]["columns"] for role in ("demand", "sites")}
    return {**packed, **tables, "notes": None, "warnings": None}
