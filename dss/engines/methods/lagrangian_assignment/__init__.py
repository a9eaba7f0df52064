"""Lagrangian relaxation of the assignment constraints, for criteria under which each place pays for a site.

"Each place takes one site" is dropped, and the place is paid a multiplier instead. The problem then falls
apart by site, into a knapsack under capacities. Its optimum is a bound for any multipliers, so no error in
the subgradient method can make a proof false. Branch and bound on those bounds closes the rest.
"""
