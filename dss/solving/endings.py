"""How a solve ended: its status, the reason for that, and what to try next."""

import math
from dataclasses import dataclass

from dss.engines.claims import Contradiction
from dss.engines.run import Options, Run, is_continuous
from dss.front.file_format import Status
from dss.messages import Aside, Flag, Message, joined
from dss.question.problem import Problem

MANY_PLANS, POINTS = 40, 20
_IN_PYTHON = Aside(" In Python, start= goes on from this result.")


@dataclass(frozen=True)
class Ending:
    status: Status
    reason: Message | None = None
    remedy: Message | None = None


def of_finished(run: Run, shown: int) -> Ending:
    if run.points and (run.options.points or not is_continuous(run.problem)):
        return Ending("sampled")
    if run.points and (len(run.ledger.zones) or shown < len(run.archive.members)):
        reason = "Split links make this front continuous, so it has no finite list of points."
        return Ending("sampled", Message(reason, kind="continuous"))
    return Ending("complete")


def of_request() -> Ending:
    remedy = Message("Solve again to finish the proof.", _IN_PYTHON, kind="solve_again")
    return Ending("partial", Message("Stopped on request.", kind="stopped"), remedy)


def of_search(problem: Problem, options: Options, found_none: bool) -> Ending | None:
    """None if a proof was tried."""
    if options.only_searches:
        return Ending("heuristic", Message("NSGA-II proves nothing.", _none(found_none), kind="search_only"))
    for criterion in problem.criteria:
        if not criterion.is_linear:
            reason = f"{criterion.name} can only be searched: {criterion.why_not_linear}."
            return Ending("heuristic", Message(reason, _none(found_none), kind="search_only"))
    return None


def of_failure(error: Exception, options: Options) -> Ending:
    other = Flag("solver", "glpk" if options.solver == "highs" else "highs")
    if isinstance(error, Contradiction):
        reason = (
            f"{error} That is a fault in Coverfront, so every proof is withdrawn. The plans' values are true."
        )
        remedy = Message("Please report it. Meanwhile try ", other, ".", kind="other_solver")
        return Ending("partial", Message(reason, kind="contradiction"), remedy)
    remedy = Message("Try ", other, ".", kind="other_solver")
    return Ending("partial", Message(str(error), kind="solver_failed"), remedy)


def of_time_limit(options: Options, seconds: float, plans: int, unproven: int) -> Ending:
    """A solver may also stop a little early, since GLPK counts in whole seconds."""
    reason = Message("The solver stopped before the proof was finished.", kind="solver_stopped")
    tries = [Message("Solve again.")]
    if math.isfinite(seconds):
        reason = Message(f"Stopped at the time limit of {seconds:g} s.", _none(not plans), kind="time_limit")
        tries = [
            Message("Allow more time, as with ", Flag("time-limit", max(math.ceil(5 * seconds), 60)), ".")
        ]
    if not plans:
        tries.append(Message("Or give all the time to the search, with ", Flag("method", "nsga2"), "."))
    if unproven > MANY_PLANS and not options.points:
        tries.append(Message("Or prove only a spread of the plans, with ", Flag("points", POINTS), "."))
    if options.solver != "auto" and options.method != "plain-epsilon":
        tries.append(Message("Or let quicker methods help, with ", Flag("solver", "auto"), "."))
    where = Aside(" --verbose shows where the time goes.")
    return Ending("partial", reason, Message(joined(tries), where, kind="more_time"))


def _none(found_none: bool) -> str:
    return " It found no feasible plan, though one may exist." * found_none
