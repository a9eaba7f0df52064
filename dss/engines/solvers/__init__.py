"""Adapters that hand one mixed-integer program to one solver."""
