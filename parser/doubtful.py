"""Choose the parses that are most worth correcting."""
