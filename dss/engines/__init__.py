"""The two engines: `search` finds good plans fast, and `exact` proves or improves them."""
