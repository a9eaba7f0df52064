"""The prose of a briefing, a module for each part. `dss.briefing` arranges it.

A function that returns a `Passage` gives a paragraph with the words that lead it in.
"""
