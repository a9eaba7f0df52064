"""The methods that only find plans: Pareto local search, NSGA-II, and a search on the simulation."""
