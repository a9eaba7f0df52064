"""The epsilon-constraint method, for any number of objectives."""
