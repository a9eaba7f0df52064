"""Switching methods and reductions off by name, for the tests and the benchmark."""

import os

WITHOUT = "COVERFRONT_WITHOUT"  # names with commas between, which every solve in the process does without
REDUCTIONS = (
    "row_merging",  # places that the same sites reach share a row, and implied rows are dropped
    "cover_cuts",  # valid inequalities that deny multiple cover to a lone site
    "parity_cuts",  # a Chvátal-Gomory cut on two budgets whose sum is always even
    "reduced_cost_fixing",
    "restating",  # the model is stated again once many sites are fixed
    "budget_bisection",  # the least spending for some cover, by the most cover within each budget
    "gradient_start",  # a large relaxation starts from the duals of a first-order method
)


class Tuning:
    """As in `Tuning(local_search=False)`. No switch may change a proven answer."""

    def __init__(self, **switches: bool) -> None:
        off = [name for name, is_on in switches.items() if not is_on]
        self.off = frozenset(filter(None, [*off, *os.environ.get(WITHOUT, "").split(",")]))

    def allows(self, name: str) -> bool:
        return name not in self.off


class Plain(Tuning):
    """The textbook's methods, with none of ours but what a criterion cannot be solved without."""

    def allows(self, name: str) -> bool:
        return name in ("plain_epsilon_constraint", "plain_nsga2", "milp", "fleet_size")
