"""A plan as users see it: sites and links by their ids."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dss.base.views import draw
from dss.errors import Fault, InputError, suggest
from dss.formulation.layout import NOBODY, Links
from dss.places.placing import as_typed
from dss.scenario import Scenario


@dataclass(frozen=True)
class Link:
    """`share` of a point's weight goes to a site. A backup link names the primary site that it `backs_up`."""

    point: str
    site: str
    share: float = 1.0
    backs_up: str | None = None

    def to_dict(self) -> dict[str, Any]:
        backup = {} if self.backs_up is None else {"backs_up": self.backs_up}
        return {"demand": self.point, "site": self.site, "share": self.share, **backup}


@dataclass(frozen=True)
class Plan:
    """One point of a front. `values` holds the objectives and tie-breaks, keyed as they were typed.

    `proven` says that no plan is better, and `gap` is then 0. Otherwise `gap`, where known, is how far
    `gap_objective` could at most improve, as a share of its value, with the other objectives no worse.
    Where the sites have `max_units`, `units` maps the id of each open site to its units. `situation_links`
    holds the links that were decided anew in each situation that the question measures.
    """

    id: int
    sites: tuple[str, ...]
    values: Mapping[str, float] = field(hash=False)
    proven: bool
    gap: float | None = None
    gap_objective: str | None = None
    links: tuple[Link, ...] | None = field(default=None, repr=False)
    units: Mapping[str, int] | None = field(default=None, hash=False, repr=False)
    situation_links: Mapping[str, tuple[Link, ...]] = field(default_factory=dict, hash=False, repr=False)

    def __post_init__(self) -> None:
        # A copy that is no longer proven must not keep the gap of its proof.
        if self.proven or (self.gap == 0 and self.gap_objective is None):
            object.__setattr__(self, "gap", 0.0 if self.proven else None)

    def _repr_html_(self) -> str:
        return str(draw("plan_html", self))

    @property
    def placing(self) -> Mapping[str, int]:
        """`units`, or one at each open site."""
        return dict.fromkeys(self.sites, 1) if self.units is None else self.units

    @property
    def typed(self) -> tuple[str, ...]:
        """As `evaluate` reads it: `("A*2", "B")`."""
        return as_typed(self.placing)

    def to_dict(self) -> dict[str, Any]:
        content = {
            "id": self.id,
            "sites": list(self.sites),
            **({} if self.units is None else {"units": dict(self.units)}),
            "values": json_values(self.values),
            "proven": self.proven,
        }
        if self.gap is not None and not self.proven:
            content |= {"gap": self.gap, "gap_objective": self.gap_objective}
        if self.links is not None:
            content["links"] = [link.to_dict() for link in self.links]
        if self.situation_links:
            content["situation_links"] = {
                name: [link.to_dict() for link in links] for name, links in self.situation_links.items()
            }
        return content


def plain_number(value: float) -> float:
    """A whole value as an int, so that a count of sites reads 3 and not 3.0."""
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)


def json_values(values: Mapping[str, float]) -> dict[str, float | None]:
    return {key: value if math.isfinite(value) else None for key, value in values.items()}


def named_units(scenario: Scenario, units: np.ndarray) -> dict[str, int]:
    """By the id of each open site."""
    rows = np.flatnonzero(units)
    return dict(
        zip(
            scenario.site_ids[rows].tolist(),
            units[rows].astype(int).tolist(),
            strict=True,
        )
    )


def named_links(scenario: Scenario, links: Links | None) -> tuple[Link, ...] | None:
    if links is None:
        return None
    points = scenario.demand["id"].to_numpy(object)
    sites = np.append(scenario.site_ids, np.array([None]))  # NOBODY is the last
    links = links.take(np.lexsort((links.site, links.backs_up, links.point)))
    columns = (points[links.point], sites[links.site], links.share, sites[links.backs_up])
    return tuple(map(Link, *(column.tolist() for column in columns)))


def numbered_links(scenario: Scenario, links: Iterable[Link]) -> Links:
    listed = list(links)
    point = _row_numbers([link.point for link in listed], scenario.demand["id"].tolist(), "place")
    site_ids = scenario.sites["id"].tolist()
    site = _row_numbers([link.site for link in listed], site_ids, "site")
    backs_up = _row_numbers([link.backs_up for link in listed], site_ids, "site")
    share = np.array([link.share for link in listed], float)
    return Links(point, site, scenario.travel.between(point, site), share, backs_up)


def _row_numbers(ids: list[Any], known: list[str], noun: str) -> np.ndarray:
    rows: dict[str | None, int] = {None: NOBODY, **{name: row for row, name in enumerate(known)}}
    if unknown := [name for name in dict.fromkeys(ids) if name not in rows]:
        raise InputError(
            *(Fault(f"A link names the unknown {noun} {n!r}.", suggest(str(n), known)) for n in unknown[:5])
        )
    return np.array([rows[name] for name in ids], np.int64)
