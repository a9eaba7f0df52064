"""Tables to demand points and sites, with our column names and checked values."""
