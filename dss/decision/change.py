"""What a plan changes against today, and at what price: sites, money, and people."""

from dataclasses import dataclass

import numpy as np

from dss.analysis.comparing import Subject, resolved
from dss.base.measure import Measure
from dss.criteria.change import ONE_OFF_COLUMNS, ChangeCost
from dss.criteria.sites import Cost
from dss.decision.people import Impact, impact, losing_groups, people_text, where_text
from dss.evaluation import units_of
from dss.formulation.layout import Layout
from dss.front import Front
from dss.words.fleet import fleet_text
from dss.words.measures import amount
from dss.words.numbers import capital, counted, listed, percent, tally


@dataclass(frozen=True)
class Move:
    """One site whose number of units goes from `before` to `after`; 0 is closed."""

    site: str
    name: str
    before: int
    after: int


@dataclass(frozen=True, eq=False)
class Change:
    """`once` is the one-off cost, and `yearly` the rise in `cost`. Each is None where the data has none."""

    moves: tuple[Move, ...]
    once: float | None
    yearly: float | None
    impact: Impact

    @property
    def opens(self) -> list[Move]:
        return [move for move in self.moves if not move.before]

    @property
    def closes(self) -> list[Move]:
        return [move for move in self.moves if not move.after]


def change_from_today(front: Front, plan: Subject, name: str | None = None) -> Change:
    scenario, setting, plan = front.scenario, front.problem.setting, resolved(front, plan)
    before, after = units_of(scenario, "today"), units_of(scenario, plan)
    today, then = Layout(before), Layout(after)
    has_one_offs = any(column in scenario.sites for column in ONE_OFF_COLUMNS)
    once = ChangeCost(setting).value(then) if has_one_offs else None
    yearly = None
    if scenario.has_running_costs:
        cost = Cost(setting)
        yearly = cost.resolution.clean(cost.value(then) - cost.value(today))
    return Change(moves_between(front, before, after), once, yearly, impact(front, "today", plan, name))


def moves_between(front: Front, before: np.ndarray, after: np.ndarray) -> tuple[Move, ...]:
    sites = front.scenario.sites
    return tuple(
        Move(sites["id"].iloc[row], sites["name"].iloc[row], int(before[row]), int(after[row]))
        for row in np.flatnonzero(before != after)
    )


def moves_text(front: Front, moves: tuple[Move, ...], most_names: int = 0) -> str:
    """As in "open 5 clinics and close 4"; with few enough, "open Eger and close Pécs".

    With units: "open Eger (2 ambulances) and remove 1 ambulance from Pécs".
    """
    labels, several = front.scenario.labels, front.problem.setting.several
    named = most_names and (len(moves) <= most_names or most_names > 2)
    if several and moves and not named:
        return _fleet_moves_text(front, moves)

    def phrase(move: Move, link: str) -> str:
        fleet = fleet_text(front.scenario, abs(move.after - move.before))
        return f"{fleet} {link} {move.name}" if link else move.name + f" ({fleet})" * several

    parts: list[str] = []
    for verb, link, group in (
        ("open", "", [move for move in moves if not move.before]),
        ("add", "at", [move for move in moves if 0 < move.before < move.after]),
        ("remove", "from", [move for move in moves if 0 < move.after < move.before]),
        ("close", "", [move for move in moves if not move.after]),
    ):
        if not group:
            continue
        number = f"{len(group):,}" if parts else counted(len(group), labels.site, labels.sites)
        parts.append(
            f"{verb} {listed((phrase(move, link) for move in group), most_names) if named else number}"
        )
    joint = ", and " if any(" and " in part for part in parts) else " and "
    return joint.join(filter(None, [", ".join(parts[:-1]), *parts[-1:]])) or "change nothing"


def units_moved(moves: tuple[Move, ...]) -> tuple[int, int]:
    """How many are added, and how many removed."""
    rises = [move.after - move.before for move in moves]
    return sum(max(rise, 0) for rise in rises), sum(max(-rise, 0) for rise in rises)


def _fleet_moves_text(front: Front, moves: tuple[Move, ...]) -> str:
    """As in "move 3 ambulances and add 1, opening 2 stations and closing 1"."""
    labels, (added, removed) = front.scenario.labels, units_moved(moves)

    def actions(numbers: dict[str, int], one: str, many: str) -> str:
        made = [(verb, number) for verb, number in numbers.items() if number > 0]
        return listed(
            f"{verb} {f'{number:,}' if later else counted(number, one, many)}"
            for later, (verb, number) in enumerate(made)
        )

    units = {"move": min(added, removed), "add": added - removed, "remove": removed - added}
    sites = {"opening": sum(not m.before for m in moves), "closing": sum(not m.after for m in moves)}
    parts = actions(units, labels.unit, labels.units), actions(sites, labels.site, labels.sites)
    return ", ".join(filter(None, parts))


def money_text(front: Front, change: Change) -> str:
    """To follow "it": "costs EUR 3 million once and saves EUR 200,000 each year". Empty without costs."""
    once, yearly, parts = change.once, change.yearly, []
    if once is not None:
        verb = "costs" if once > 0 else "brings in"
        parts.append(f"{verb} {money(front, abs(once))} once" if once else "has no one-off cost")
    if yearly is not None and yearly < 0:
        parts.append(f"saves {money(front, -yearly)} each year")
    elif yearly is not None:
        verb = "" if once and once > 0 else "costs "
        parts.append(f"{verb}{money(front, yearly) if yearly else 'nothing'} more each year")
    return " and ".join(parts)


def winners_text(front: Front, change: Change) -> str:
    """As in "704,000 people gain cover and 241,000 lose it"."""
    who = change.impact
    if who.gained is None or who.lost is None:
        good, bad, words = who.nearer, who.farther, ("a shorter journey for", "a longer one for")
        return " and ".join(
            f"{phrase} {people_text(front, weight) if weight else 'nobody'}"
            for phrase, weight in zip(words, (good, bad), strict=True)
        )
    gain = f"{people_text(front, who.gained)} gain{'s' * (who.gained == 1)}" if who.gained else "nobody gains"
    losers = tally(who.lost) if who.gained else people_text(front, who.lost)
    lose = f"{losers} lose{'s' * (who.lost == 1)}" if who.lost else "nobody loses"
    return f"{gain} cover and {lose} it"


def price_text(front: Front, change: Change) -> str:
    """The gain and the price, in two sentences at most."""
    cost = money_text(front, change)
    winners = winners_text(front, change)
    winners = capital(winners) if change.impact.gained is not None else f"It means {winners}"
    return f"{winners}." + f" It {cost}." * bool(cost)


def losers_text(front: Front, change: Change) -> str:
    """Who is worse off, by place and by group."""
    who = change.impact
    if not who.lost:
        where = where_text(front, who.places, who.places["farther"]) if who.farther else "nobody"
        return "Nobody loses cover. " * (who.lost is not None) + f"The journey gets longer for {where}."
    longer = f" The journey gets longer for {people_text(front, who.farther)} in all." * bool(who.farther)
    text = f"It takes cover from {where_text(front, who.places, who.places['lost'])}."
    if len(groups := losing_groups(who)):
        falls = (groups["covered_before"] - groups["covered_after"]).sort_values(
            ascending=False, kind="stable"
        )
        named = [
            f"{name or 'the places without a group'} (from {percent(row['covered_before'])} "
            f"to {percent(row['covered_after'])})"
            for name, row in groups.loc[falls.index].iterrows()
        ]
        text += f" The share covered falls in {listed(named, 3)}."
    return text + longer


def money(front: Front, value: float) -> str:
    return amount(Measure("cost", "Cost", "min", "money", front.scenario.labels.currency), value)
