"""Splitting the map into parts that share no place, where every criterion adds up over places and sites.

A plan's values are then the sum of its parts' values. With one or two coordinates, `fronts` sums the parts'
whole fronts. With more, those are too large, and `bands` sums only what lies near the front at some prices.
"""
