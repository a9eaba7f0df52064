"""`compare`: several models on one scenario, each judged by the same indicators and the same failures."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from dss.base.files import write_atomically
from dss.base.measure import Measure
from dss.base.views import draw
from dss.decision import Stress, stress
from dss.errors import Fault, InputError, suggest
from dss.evaluation import Evaluation, settled
from dss.evaluation.indicators import Indicator
from dss.exports.csv_file import csv_bytes
from dss.formulation import Setting
from dss.places.placing import as_typed
from dss.plan import named_units
from dss.question.extent import size_key
from dss.question.named_models import MODELS, as_texts, pose
from dss.question.problem import Problem
from dss.scenario import Scenario
from dss.studies.folder import save_charts
from dss.studies.results import Sweep
from dss.studies.sweeping import sweep
from dss.words import studies as words

if TYPE_CHECKING:
    import altair as alt

SHARES_FAILED = (0.2, 0.5)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """`solved` has a cell per model. The mappings go by model, then `today`, and lack models with no plan.

    `stresses` is empty where there is no radius, and `units` where the sites have no `max_units`.
    """

    solved: Sweep
    sites: Mapping[str, tuple[str, ...]]
    indicators: Mapping[str, Mapping[str, Indicator]]
    stresses: Mapping[str, Stress] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    units: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.statuses)}>"

    @property
    def statuses(self) -> dict[str, str]:
        return {cell.values["model"]: cell.status for cell in self.solved}

    @property
    def measures(self) -> dict[str, Measure]:
        """What each row of `to_frame` means, and which way is better."""
        return {key: each.measure for found in self.indicators.values() for key, each in found.items()}

    def to_frame(self) -> pd.DataFrame:
        """A row per indicator and a column per model. NaN is not defined, or the model has no plan."""
        values = {
            name: {key: each.value for key, each in self.indicators.get(name, {}).items()}
            for name in dict.fromkeys([*self.statuses, *self.sites])
        }
        return pd.DataFrame(values, pd.Index(self.measures, name="indicator"), dtype=float)

    def best(self, indicator: str) -> list[str]:
        """The models that do best on an indicator; today's network is not one."""
        if indicator not in self.measures:
            raise InputError(
                Fault(f"There is no indicator {indicator!r}.", suggest(indicator, self.measures))
            )
        signed = {
            name: self.measures[indicator].sign * found[indicator].value
            for name, found in self.indicators.items()
            if name in self.statuses and indicator in found and math.isfinite(found[indicator].value)
        }
        least = min(signed.values(), default=0.0)
        return [name for name, value in signed.items() if math.isclose(value, least, rel_tol=1e-9)]

    def chart(self, **look: Any) -> "alt.TopLevelMixin":
        """A panel of bars for each indicator. Takes `theme`, `width` and `caption`."""
        return draw("indicators", self, **look)

    def disruption_chart(self, **look: Any) -> "alt.TopLevelMixin":
        """Cover as more and more sites fail at random. Takes `theme`, `width` and `caption`."""
        return draw("disruption", self, **look)


def compare(
    scenario: Scenario,
    models: Iterable[str],
    *,
    limits: str | Iterable[str] = (),
    then: str | Iterable[str] = (),
    parameters: Mapping[str, Any] | None = None,
    method: str = "auto",
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    on_update: Callable[[Sweep], object] | None = None,
) -> Comparison:
    """Solve each model, and set its plan (the knee, if it has several) beside the others and today's network.

    This is a sweep over the models, and takes its arguments as `sweep` does.
    """
    names = list(dict.fromkeys(as_texts(models)))
    faults = [Fault(f"There is no model {n!r}.", suggest(n, MODELS)) for n in names if n not in MODELS]
    if faults or not names:
        raise InputError(*faults or [Fault("There is no model to compare.", "`dss models` lists them.")])
    solved = sweep(
        scenario, {"model": names}, limits=limits, then=then, parameters=parameters, method=method,
        solver=solver, time_limit=time_limit, seed=seed, jobs=jobs, out=out, on_update=on_update,
    )  # fmt: skip
    comparison = _judged(solved, parameters, seed)
    return comparison if out is None else _written(comparison, Path(out))


def _judged(solved: Sweep, parameters: Mapping[str, Any] | None, seed: int) -> Comparison:
    scenario = solved.scenario
    sites = {cell.values["model"]: cell.knee.placing for cell in solved if cell.knee is not None}
    sites |= {"today": named_units(scenario, scenario.today_units)} if scenario.today else {}
    # One yardstick for all, whatever radius or allocation a model brings.
    criteria = dict.fromkeys(["count", size_key(Setting(scenario)), *["cost"] * scenario.has_costs])
    yardstick = pose(scenario, criteria, allocation="nearest", parameters=parameters)
    yardstick = settled(yardstick)
    setting = yardstick.setting
    indicators = {name: _static(yardstick, opened) for name, opened in sites.items()}
    stresses, notes = {}, [*solved.notes, words.ties_note()]
    if setting.has_radius and setting.total_weight:
        levels = min(max(setting.parameters.get("Q", 1), setting.parameters.get("K", 2), 2), 6)
        for name, opened in sites.items():
            stresses[name] = stress(scenario, opened, parameters=setting.overrides, levels=levels, seed=seed)
            indicators[name] |= _disrupted(scenario, stresses[name])
    elif not setting.has_radius:
        notes.append(words.no_radius_note())
    if any(cell.front is not None and cell.front.question.allocation != "nearest" for cell in solved):
        notes.append(words.nearest_note())
    ids = {name: tuple(units) for name, units in sites.items()}
    return Comparison(solved, ids, indicators, stresses, tuple(notes), sites if scenario.has_units else {})


def _static(yardstick: Problem, sites: Mapping[str, int]) -> dict[str, Indicator]:
    scored = Evaluation(yardstick, sites)
    return {
        key: Indicator(scored.measures[key], value) for key, value in scored.values.items()
    } | scored.indicators


def _disrupted(scenario: Scenario, stressed: Stress) -> dict[str, Indicator]:
    labels, size, found = scenario.labels, len(stressed.sites), {}

    def add(key: str, label: str, share: float) -> None:
        found[key] = Indicator(Measure(key, label, "max", "share", ""), share)

    for failed in (1, 2, 3):
        left = stressed.worst[failed - 1].share if failed <= size else 0.0
        add(f"worst({failed})", words.after_worst_loss(scenario, failed), left)
    once = stressed.random.query("k == 1").set_index("failed")["mean"]
    for share in SHARES_FAILED:
        left = float(once[math.floor(share * size + 0.5)])
        add(f"random({round(100 * share)}%)", words.after_random_loss(labels, share), left)
    if stressed.own is not None:
        add("expected", words.at_own_chances(labels), float(stressed.own["mean"].iloc[0]))
    return found


def _written(comparison: Comparison, folder: Path) -> Comparison:
    table = comparison.to_frame().T.rename_axis("model").reset_index()
    table.insert(1, "status", table["model"].map(comparison.statuses))
    table["sites"] = [comparison.sites.get(name) for name in table["model"]]
    if comparison.units:
        table["site_units"] = [as_typed(comparison.units.get(name, {})) for name in table["model"]]
    write_atomically(folder / "comparison.csv", csv_bytes(table, comparison.solved.scenario.caveat))
    charts = {"comparison": comparison.chart(), "disruption": comparison.disruption_chart()}
    return replace(comparison, solved=save_charts(comparison.solved, folder, **charts))
