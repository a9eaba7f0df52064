"""The speed-ups, each with a switch so that tests can show that none changes an answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    local_search: bool = True  # find plans first, so that the solver only has to prove
    merge: bool = True  # share rows between points that the same sites reach, and drop implied rows
    branch: bool = True  # branch on a warm linear relaxation before calling a mixed-integer solver
    cuts: bool = True  # add the rows that tighten multiple cover, where they are violated
    parity: bool = True  # round down the total of two budgets that always add up to an even number
    price: bool = True  # bound and branch by a price on each place, where a criterion adds up links
    fix: bool = True  # fix sites by reduced cost
    narrow: bool = True  # state the model again once many sites are fixed
    by_size: bool = True  # under busy=auto, branch on the size of the fleet outside the solver
    split: bool = True  # solve the parts of the map that share no place alone, and add them up
    sweep: bool = True  # on very large tables, bound and search by sweeping the budget's price
    scan: bool = True  # where branching is slow on single cover, add up the map's best partial plans
    turn: bool = True  # find the least spending for some cover by asking for the most cover within budgets
    warm: bool = True  # start a large relaxation from the duals that gradients find
