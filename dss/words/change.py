"""A change to today's network in words: what opens and closes, what that costs, and who loses."""

from collections.abc import Mapping

import pandas as pd

from dss.analysis.change import Change, Move, much_longer, units_moved
from dss.analysis.people import Impact, losing_groups
from dss.base.measure import Measure
from dss.front import Front
from dss.words.fleet import fleet_text, sites_text
from dss.words.labels import as_sentence
from dss.words.measures import amount
from dss.words.numbers import capital, listed, percent, precise, tally, whole
from dss.words.people import displaced_text, length_text, on_its_day, people_text, where_text
from dss.words.templates import paragraph, say, say_n


def changes_text(number: float) -> str:
    return say_n("{number} change", "{number} changes", number, number=whole(number))


def moves_text(front: Front, moves: tuple[Move, ...], most_names: int = 0) -> str:
    """As in "open 5 clinics and close 4"; with few enough, "open Eger and close Pécs".

    With units: "open Eger (2 ambulances) and remove 1 ambulance from Pécs".
    """
    if not moves:
        return say("change nothing")
    if most_names and (len(moves) <= most_names or most_names > 2):
        return _named_moves(front, moves, most_names)
    opened, closed = sum(not move.before for move in moves), sum(not move.after for move in moves)
    if front.problem.setting.several:
        return _fleet_moves(front, moves, opened, closed)
    sites = sites_text(front.scenario, opened or closed)
    if opened and closed:
        return say("open {sites} and close {number}", sites=sites, number=whole(closed))
    return say("open {sites}", sites=sites) if opened else say("close {sites}", sites=sites)


def _named_moves(front: Front, moves: tuple[Move, ...], most: int) -> str:
    opens, adds, removes, closes = groups = list[str](), list[str](), list[str](), list[str]()
    for move in moves:
        fleet, site = fleet_text(front.scenario, abs(move.after - move.before)), move.name
        if move.before and move.after > move.before:
            adds.append(say("{fleet} at {site}", fleet=fleet, site=site))
        elif move.before and move.after:
            removes.append(say("{fleet} from {site}", fleet=fleet, site=site))
        else:
            named = say("{site} ({fleet})", site=site, fleet=fleet) if front.problem.setting.several else site
            (closes if move.before else opens).append(named)
    phrases = (
        say("open {sites}", sites=listed(opens, most)),
        say("add {fleets}", fleets=listed(adds, most)),
        say("remove {fleets}", fleets=listed(removes, most)),
        say("close {sites}", sites=listed(closes, most)),
    )
    parts = [phrase for phrase, group in zip(phrases, groups, strict=True) if group]
    if len(parts) > 1 and any(len(group) > 1 for group in groups):
        return say("{others}, and {final}", others=", ".join(parts[:-1]), final=parts[-1])
    return listed(parts)


def _fleet_moves(front: Front, moves: tuple[Move, ...], opened: int, closed: int) -> str:
    """As in "move 3 ambulances and add 1, opening 2 stations and closing 1"."""
    scenario, (added, removed) = front.scenario, units_moved(moves)
    moved, net = min(added, removed), abs(added - removed)
    rest = whole(net) if moved else fleet_text(scenario, net)
    units = [say("move {fleet}", fleet=fleet_text(scenario, moved))] if moved else []
    if net:
        units.append(
            say("add {fleets}", fleets=rest) if added > removed else say("remove {fleets}", fleets=rest)
        )
    sites = [say("opening {sites}", sites=sites_text(scenario, opened))] if opened else []
    if closed:
        sites.append(say("closing {sites}", sites=whole(closed) if opened else sites_text(scenario, closed)))
    return say("{units}, {sites}", units=listed(units), sites=listed(sites)) if sites else listed(units)


def money_measure(front: Front) -> Measure:
    return Measure("cost", say("Cost"), "min", "money", front.scenario.labels.currency)


def money(front: Front, value: float) -> str:
    return amount(money_measure(front), value)


def money_text(front: Front, change: Change) -> str:
    """As in "It costs EUR 3 million once and saves EUR 200,000 each year.". Empty without costs."""
    once, yearly, parts = change.once, change.yearly, []
    if once:
        size = money(front, abs(once))
        parts.append(say("costs {sum} once", sum=size) if once > 0 else say("brings in {sum} once", sum=size))
    elif once is not None:
        parts.append(say("has no one-off cost"))
    if yearly is not None:
        size = money(front, abs(yearly)) if yearly else say("nothing")
        if yearly < 0:
            parts.append(say("saves {sum} each year", sum=size))
        elif once and once > 0:
            parts.append(say("{sum} more each year", sum=size))
        else:
            parts.append(say("costs {sum} more each year", sum=size))
    return say("It {costs}.", costs=listed(parts)) if parts else ""


def winners_text(front: Front, change: Change) -> str:
    """As in "704,000 people gain cover and 241,000 lose it"."""
    who = change.impact
    if who.gained is None or who.lost is None:
        nearer, farther = (people_text(front, w) if w else say("nobody") for w in (who.nearer, who.farther))
        both = say(
            "a shorter journey for {nearer} and a longer one for {farther}", nearer=nearer, farther=farther
        )
        return on_its_day(front, both, who)
    gainers, losers = (
        people_text(front, who.gained),
        tally(who.lost) if who.gained else people_text(front, who.lost),
    )
    gains = say_n("{people} gains cover", "{people} gain cover", who.gained, people=gainers)
    losses = say_n("{people} loses it", "{people} lose it", who.lost, people=losers)
    both = listed(
        [gains if who.gained else say("nobody gains cover"), losses if who.lost else say("nobody loses it")]
    )
    return on_its_day(front, both, who)


def price_text(front: Front, change: Change) -> str:
    """Who gains and who loses, and then what it costs."""
    who, winners = change.impact, winners_text(front, change)
    first = say("It means {journeys}.", journeys=winners) if who.lost is None else sentence(winners)
    return paragraph(first, _room_text(front, who), money_text(front, change))


def _room_text(front: Front, who: Impact) -> str:
    if who.displaced is None:
        return ""
    if not who.displaced:
        return say("There is still room for all who are served today.")
    return say(
        "There is no room for {people} who are served today.", people=people_text(front, who.displaced)
    )


def much_longer_text(front: Front, who: Impact) -> str:
    """Those whose journey grows most, whether or not they stay covered. Empty if there are none."""
    margin, weight = much_longer(front, who)
    if not weight.any():
        return ""
    length, people = length_text(front, precise(margin, 3)), where_text(front, who.places, weight)
    return say("The journey gets over {length} longer for {people}.", length=length, people=people)


def losers_text(front: Front, change: Change) -> str:
    """Who is worse off, by place and by group."""
    who = change.impact
    if not who.lost:
        people = where_text(front, who.places, who.places["farther"]) if who.farther else say("nobody")
        return paragraph(
            "" if who.lost is None else sentence(on_its_day(front, say("nobody loses cover"), who)),
            displaced_text(front, who),
            say("The journey gets longer for {people}.", people=people),
        )
    losers = on_its_day(front, where_text(front, who.places, who.places["lost"]))
    farther = people_text(front, who.farther)
    return paragraph(
        say("It takes cover from {people}.", people=losers),
        _falls_text(who),
        displaced_text(front, who),
        say("The journey gets longer for {people} in all.", people=farther) if who.farther else "",
    )


def _falls_text(who: Impact) -> str:
    if (groups := losing_groups(who)).empty:
        return ""
    falls = (groups["covered_before"] - groups["covered_after"]).sort_values(ascending=False, kind="stable")
    named = [
        say(
            "{group} (from {before} to {after})",
            group=group_name(str(name)),
            before=percent(row["covered_before"]),
            after=percent(row["covered_after"]),
        )
        for name, row in groups.loc[falls.index].iterrows()
    ]
    return say("The share covered falls in {groups}.", groups=listed(named, 3))


def group_name(name: str) -> str:
    return name or say("the places without a group")


def emptied_text(groups: list[str]) -> str:
    return say("It leaves {groups} with no cover at all.", groups=listed(map(group_name, groups), 5))


def likely_losses_text(front: Front, who: Impact, losses: pd.Series) -> str:
    return say(
        "Nobody falls outside the standard on a typical journey, but journeys vary: by our estimate, "
        "{people} "
        "would no longer be reached in time.",
        people=where_text(front, who.places, losses),
    )


def other_days_text(front: Front, losses: Mapping[str, float]) -> list[str]:
    """A sentence for each situation's loss of cover."""
    return [
        say_n(
            "In the {situation} situation, {people} who is covered today loses that cover.",
            "In the {situation} situation, {people} who are covered today lose that cover.",
            lost,
            situation=name,
            people=people_text(front, lost),
        )
        for name, lost in losses.items()
    ]


def sentence(clause: str) -> str:
    return as_sentence(capital(clause))
