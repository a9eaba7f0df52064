"""A compiled branch and bound on a warm-started dual simplex method, for the many small proofs of a front.

Once good plans are known, a step takes a few hundred pivots, and a general solver spends far longer
starting than pivoting. Nothing here is trusted: a branch is dropped only on a bound that `duality`
recomputes from scratch, and a plan is accepted only on its true score.
"""
