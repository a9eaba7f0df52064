"""Reads routing services' JSON replies. They have no ids, so they follow the order of the two tables."""
