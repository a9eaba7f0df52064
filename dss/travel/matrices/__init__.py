"""Reads the travel tables and replies of routing tools, and joins them to the points and sites."""
