"""What is asked of a scenario: its syntax, the named models, and the problem that it poses."""
