"""Cover against a budget at sizes that no solver can hold, by sweeping the budget's price from high to low.

At one price, multipliers on the places bound every budget at once. They also single out the few sites worth
trying, among which a local search finds the plans.
"""
