"""Pricing the assignment: bounds, proofs and plans for criteria under which each place pays for a site."""
