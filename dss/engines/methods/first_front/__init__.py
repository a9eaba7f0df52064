"""A first front from relaxations alone: a plan and a bound at each of a spread of budgets.

The loop is the same whichever relaxation serves. Each says only where to look next, coarsely first and then
ever more finely, so that the whole front has gained whenever time runs out.
"""
