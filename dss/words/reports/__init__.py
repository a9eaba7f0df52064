"""What the commands print about a result. The command only lays it out."""
