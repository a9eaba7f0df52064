"""Advice as data: the ladder, the plan in which nobody loses, the roadmap, and how firm they are."""
