"""The question with one variable a site and nothing else, for any pymoo algorithm, and operators for it."""

from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from dss.engines.heuristics import operators
from dss.engines.heuristics.operators import ALL_LINKS, Random
from dss.errors import Fault, InputError
from dss.formulation.layout import UNITS, Layout
from dss.question.extent import permitted
from dss.question.problem import Problem

Config.warnings["not_compiled"] = False  # pymoo would print this on standard output
UNREACHED = 1e15  # stands for an infinite value, which pymoo cannot scale


class SiteProblem(PymooProblem):
    """It has no constraints where the question has none, since some algorithms take none."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._allowed = problem, permitted(problem.setting, problem.locks)
        least, most = self._allowed.least, self._allowed.most
        self._has_rules = bool(
            problem.allocation.chooses_links or least.any() or (most < problem.setting.max_units).any()
        )
        super().__init__(
            n_var=len(least),
            n_obj=problem.objective_count,
            n_ieq_constr=len(problem.rules) + self._has_rules,
            xl=least.astype(int),
            xu=most.astype(int),
            vtype=int if problem.scenario.has_units else bool,
        )

    def _evaluate(self, X: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        values, violations = zip(*(self._judge(units)[1:] for units in self._units(X)), strict=True)
        out["F"] = np.clip(np.array(values)[:, : self.n_obj], -UNREACHED, UNREACHED)
        if self.n_ieq_constr:
            out["G"] = np.array(violations)

    def _units(self, X: np.ndarray) -> np.ndarray:
        return np.rint(np.asarray(X, float)).clip(0, self._problem.setting.max_units).astype(np.int64)

    def _judge(self, units: np.ndarray) -> tuple[Layout, np.ndarray, list[float]]:
        """Each violation is a share of its limit, and 0 where that holds."""
        problem, allocation = self._problem, self._problem.allocation
        layout = allocation.layout(units)
        signed = np.array([each.sign * problem.value(each, layout) for each in problem.criteria])
        missed = dict.fromkeys((rule.text for rule in problem.rules), 0.0)
        for limit in (limit for limit in problem.limits if not limit.holds(signed)):
            value = float(signed[limit.index])
            bound = limit.worst if value > limit.worst else limit.best
            missed[limit.text] += min(abs(value - bound) / max(abs(bound), 1.0), UNREACHED) + 1e-9
        violations = [missed[rule.text] for rule in problem.rules]
        if self._has_rules:
            misplaced = np.abs(units - self._allowed.clipped(units)).sum()
            # More units are the way toward a plan that has links.
            room = 2 - units.sum() / max(problem.setting.max_units.sum(), 1)
            unlinked = allocation.faults(layout) or (
                layout.links is not None and allocation.beyond_limits(layout.links)
            )
            violations.append(float(misplaced + room * bool(unlinked)))
        return layout, signed, violations

    @cached_property
    def _sites(self) -> operators.Sites:
        return operators.Sites(self._problem, None)

    def _genomes(self, X: np.ndarray) -> np.ndarray:
        """As our own search has them: within the sites' ranges, and with a last gene for the links."""
        ranges = self._problem.ranges
        units = self._units(X).clip(ranges.least, ranges.most)
        return np.concatenate([units, np.full((*units.shape[:-1], 1), ALL_LINKS)], axis=-1).astype(UNITS)

    def _variables(self, genomes: np.ndarray) -> np.ndarray:
        return genomes[..., :-1].astype(self.vtype)


def _ours(problem: Any) -> SiteProblem:
    """Also from within a wrapper, such as pymoo's ConstraintsAsPenalty."""
    if not hasattr(problem, "_genomes"):
        raise InputError(Fault("These operators need a siting problem.", "Make one with dss.pymoo_problem."))
    return problem


class SiteSampling(Sampling):
    """Random plans of every size that the limits allow, small ones most often."""

    def _do(
        self, problem: Any, n_samples: int, *args: Any, random_state: Random, **kwargs: Any
    ) -> np.ndarray:
        ours, wider = _ours(problem), SimpleNamespace(n_var=problem.n_var + 1)
        sampling = operators.PlansOfEverySize(ours._sites)
        return ours._variables(sampling._do(wider, n_samples, random_state=random_state))


class SiteCrossover(Crossover):
    """One parent's sites near a random place, and the other's elsewhere."""

    def __init__(self, prob: float = 1.0) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=prob)

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Random, **kwargs: Any) -> np.ndarray:
        crossover = operators.RegionalCrossover((ours := _ours(problem))._sites)
        return ours._variables(crossover._do(problem, ours._genomes(X), random_state=random_state))


class SiteMutation(Mutation):
    """Moves a few neighbouring units, or adds or removes one."""

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Random, **kwargs: Any) -> np.ndarray:
        mutation = operators.SiteMutation((ours := _ours(problem))._sites)
        return ours._variables(mutation._do(problem, ours._genomes(X), random_state=random_state))


class SiteRepair(Repair):
    """For other operators' children: rounds them, keeps fixed sites, and meets any limit on their size."""

    def _do(self, problem: Any, X: np.ndarray, *, random_state: Random, **kwargs: Any) -> np.ndarray:
        genomes = (ours := _ours(problem))._genomes(X)
        for genome in genomes:
            genome[:-1] = ours._sites.fit_count(genome[:-1], None, random_state)
        return ours._variables(genomes)
