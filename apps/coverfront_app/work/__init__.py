"""Solving in worker processes, so that pages stay quick and any solve can be stopped."""
