"""Relaxed and restricted decision diagrams, for covering proofs that branching cannot finish.

Branching multiplies the cases of districts that barely touch. A diagram adds them up by dynamic programming:
partial plans that cover the same places ahead have the same future, so only the best of them goes on. One
pass across the map, which builds the diagram a layer at a time, is a scan.

A restricted diagram drops what exceeds its width, and finds plans. A relaxed one merges those into a stand-in
that is at least as good as each of them, so its shortest path is a true bound at any width.
"""
