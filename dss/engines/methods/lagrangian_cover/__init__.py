"""Lagrangian relaxation of the covering rows and the budget, at sizes that no solver can hold.

At one price on the budget, the method of multipliers finds a multiplier for each place. By weak duality any
multipliers bound every budget at once. They also single out the few sites worth trying, among which
simulated annealing finds the plans.
"""
