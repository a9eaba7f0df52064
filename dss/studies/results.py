"""What a sweep found, cell by cell."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from dss.base.views import draw
from dss.decision import knee
from dss.front import Front
from dss.plan import Plan
from dss.question.remarks import unused_parameter_remark
from dss.scenario import Scenario
from dss.studies.grid import as_typed

if TYPE_CHECKING:
    import altair as alt


@dataclass(frozen=True, eq=False)
class Cell:
    """One combination of `values`, with its `front` or the `error` that it met.

    `reused` says that an earlier run had finished it, and saved it as `file`.
    """

    values: Mapping[str, Any]
    front: Front | None = None
    error: str | None = None
    file: Path | None = None
    reused: bool = False

    @property
    def label(self) -> str:
        return ", ".join(f"{name}={as_typed(value)}" for name, value in self.values.items())

    @property
    def status(self) -> str:
        """The front's status, or `failed`, or `pending` where it has not been solved."""
        if self.front is not None:
            return self.front.status
        return "pending" if self.error is None else "failed"

    @property
    def reason(self) -> str | None:
        return self.error if self.front is None else self.front.reason

    @property
    def plans(self) -> tuple[Plan, ...]:
        return () if self.front is None else self.front.plans

    @cached_property
    def knee(self) -> Plan | None:
        """The plan that stands for the cell: its knee, or its only plan."""
        return knee(self.front) if self.front is not None and self.plans else None


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The cells of a grid, with the last of the varied names changing fastest."""

    scenario: Scenario
    cells: tuple[Cell, ...]
    _in_limits: frozenset[str] = frozenset()
    interrupted: bool = False
    chart_error: str | None = None  # why the folder has the results but not the charts

    def __len__(self) -> int:
        return len(self.cells)

    def __iter__(self) -> Iterator[Cell]:
        return iter(self.cells)

    def __repr__(self) -> str:
        counts = ", ".join(f"{n} {status}" for status, n in Counter(cell.status for cell in self).items())
        return f"<Sweep over {' and '.join(self.names)}: {counts}>"

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.cells[0].values)

    @property
    def notes(self) -> tuple[str, ...]:
        """Any cell's warnings, and what holds for all that were solved, such as a needless parameter."""
        fronts = [cell.front for cell in self if cell.front is not None]
        acts_in_a_limit = set(map(unused_parameter_remark, self._in_limits))
        shared = [
            note
            for note in (fronts[0].notes if fronts else ())
            if all(note in front.notes for front in fronts) and note not in acts_in_a_limit
        ]
        return tuple(dict.fromkeys([*(text for front in fronts for text in front.warnings), *shared]))

    def to_frame(self) -> pd.DataFrame:
        """A row per plan of each cell, and one for each cell that has none."""
        keys = dict.fromkeys(key for cell in self if cell.front is not None for key in cell.front.measures)
        rows = []
        for cell in self:
            about = {name: as_typed(v) if isinstance(v, list) else v for name, v in cell.values.items()}
            about |= {"status": cell.status, "reason": cell.reason, "file": cell.file and cell.file.name}
            rows += [about | _plan_row(plan, cell) for plan in cell.plans] or [about]
        columns = [
            *self.names,
            "status",
            "plan",
            "knee",
            *keys,
            "proven",
            "gap",
            "open",
            "sites",
            *["site_units"] * self.scenario.has_units,
            "reason",
            "file",
        ]
        frame = pd.DataFrame(rows, columns=columns)
        frame[["knee", "proven"]] = frame[["knee", "proven"]].eq(True)
        return frame.astype({"plan": "Int64", "open": "Int64", "gap": float})

    def sites(self) -> pd.DataFrame:
        """A row per site, most chosen first, over the cells that have a plan.

        `cells` and `share` count those whose knee opens the site, and `always` says that all of them do.
        `share_of_plans` is the mean share of a cell's plans that open it, the empty plan aside.
        """
        solved = [cell for cell in self if cell.knee is not None]
        chosen = Counter(site for cell in solved if cell.knee for site in cell.knee.sites)
        shares: dict[str, float] = dict.fromkeys(self.scenario.sites["id"], 0.0)
        for cell in solved:
            plans = [plan for plan in cell.plans if plan.sites]
            for site, times in Counter(site for plan in plans for site in plan.sites).items():
                shares[site] += times / len(plans)
        frame = self.scenario.sites[["id", "name", "status"]].rename(columns={"id": "site"})
        frame["cells"] = [chosen[site] for site in shares]
        frame["share"] = frame["cells"] / max(len(solved), 1)
        frame["always"] = frame["share"] == 1
        frame["share_of_plans"] = [share / max(len(solved), 1) for share in shares.values()]
        return frame.sort_values(
            ["cells", "share_of_plans"], ascending=False, kind="stable", ignore_index=True
        )

    def chart(self, **look: Any) -> "alt.TopLevelMixin":
        """How the best value, or the front, moves across the grid. Takes `theme`, `width` and `caption`."""
        return draw("sweep", self, **look)

    def sites_chart(self, **look: Any) -> "alt.TopLevelMixin":
        """Which sites each cell's knee opens. Takes `most`, `theme`, `width` and `caption`."""
        return draw("sweep_sites", self, **look)


def _plan_row(plan: Plan, cell: Cell) -> dict[str, Any]:
    standing = {"plan": plan.id, "knee": plan is cell.knee, "proven": plan.proven, "gap": plan.gap}
    opened = {"open": len(plan.sites), "sites": list(plan.sites), "site_units": list(plan.typed)}
    return {**standing, **plan.values, **opened}
