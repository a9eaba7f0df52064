"""NSGA-II, and the local search that sharpens it."""
