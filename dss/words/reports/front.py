"""What `dss front` says around its table of plans."""

from functools import reduce

from dss.front import Front
from dss.words.labels import labelled
from dss.words.numbers import fixed, listed, whole
from dss.words.proof import plans_text, scope_text
from dss.words.templates import paragraph, say


def heading(front: Front) -> str:
    aims = reduce(lambda aims, aim: say("{aims} against {aim}", aims=aims, aim=aim), front.objectives)
    limits = front.question.limits
    asked = say("{aims}, with {limits}", aims=aims, limits=listed(limits)) if limits else aims
    return labelled(front.scenario.name, asked)


def outcome(front: Front) -> str:
    plans, proven = plans_text(len(front)), whole(sum(plan.proven for plan in front))
    status = {
        "complete": say("Complete: {plans}, proven, and no other trade-off exists", plans=plans),
        "sampled": say("Sampled: {plans} from along the front, each proven", plans=plans),
        "partial": say("Partial: {plans}, {proven} of them proven", plans=plans, proven=proven),
        "heuristic": say("Heuristic: {plans}, none proven", plans=plans),
        "infeasible": say("Infeasible"),
    }[front.status]
    return paragraph(
        say("{status} ({seconds} s).", status=status, seconds=fixed(front.seconds)), front.reason
    )


def closing(front: Front) -> list[str]:
    return list(filter(None, [outcome(front), scope_text(front), front.scenario.caveat, front.remedy]))


def some_shown(shown: int, front: Front) -> str:
    return say(
        "Showing {shown} of {plans}; --all lists them all.", shown=whole(shown), plans=plans_text(len(front))
    )


def gap_note(aim: str) -> str:
    return say("A gap is how far {aim} could at most improve, with the other objectives no worse.", aim=aim)
