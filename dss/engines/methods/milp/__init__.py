"""A general mixed-integer solver, as the last resort for any box."""
