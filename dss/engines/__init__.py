"""Finding and proving fronts.

`strategy` says which of the `heuristics` and `methods` run, and `ledger` takes and audits what they claim.
"""
