"""Decomposition into the connected components of the graph of which sites reach which places.

Where every criterion adds up over places and sites, a plan's values are the sum of its parts' values, so the
front lies in the Minkowski sum of the parts' fronts. With one or two coordinates, `fronts` sums them whole.
With more, they are too large, and `bands` sums only what lies near the front at some prices.
"""
