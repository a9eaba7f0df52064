"""What a user should know about a problem that is valid but may not mean what they think."""

from dss.criteria.coverage import WithinRadius
from dss.criteria.levels import Fading
from dss.question.problem import Problem

_DISTANCES = {"total_distance", "mean_distance", "max_distance"}


def remarks_on(problem: Problem) -> list[str]:
    setting, allocation = problem.setting, problem.question.allocation
    names = {criterion.name for criterion in problem.criteria}
    sites, remarks = problem.scenario.sites, []
    if "capacity" in sites and allocation != "capacitated":
        remarks.append(
            f"The sites' capacity column is ignored under the allocation {allocation}. "
            "Use --allocation capacitated to respect it."
        )
    if allocation == "capacitated" and (blind := _blind_to_links(problem)):
        remarks.append(
            f"Under capacitated, {' and '.join(blind)} {'counts' if len(blind) == 1 else 'count'} the open "
            "sites within the radius, whatever their capacity and links. "
            "Use served for the people who find room within the radius."
        )
    if allocation == "free" and not names & {"served", "service_level"}:
        remarks.append("Under free, no place needs a link, and no criterion here rewards one.")
    if allocation not in ("nearest", "capacitated") and names & _DISTANCES:
        remarks.append(
            f"Under {allocation}, distance criteria measure the nearest open sites, not the links."
        )
    if names & {"opened", "closed"} and not setting.today.any():
        remarks.append("No site has the status existing or required, so every site counts as newly opened.")
    for name in setting.overrides.keys() - setting.used_parameters:
        remarks.append(f"The parameter {name} has no effect on this problem.{_HINTS.get(name, '')}")
    return sorted(remarks)


def _blind_to_links(problem: Problem) -> list[str]:
    binding = problem.binding_links
    covering = [c for c in problem.criteria if isinstance(c, WithinRadius | Fading) and c not in binding]
    return list(dict.fromkeys(criterion.name for criterion in covering))


_HINTS = {
    "p": ' To fix the number of sites, add a limit such as "count == 5".',
    "split": " It applies under the allocation capacitated.",
    "share": " It applies under the allocations cooperative and reliable.",
}
