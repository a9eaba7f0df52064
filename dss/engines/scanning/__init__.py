"""Dynamic programming across the map, for covering proofs that branching cannot finish.

Branching multiplies the cases of districts that barely touch. A scan adds them up instead: partial plans
that cover the same places ahead have the same future, so only the best of them goes on.
"""
