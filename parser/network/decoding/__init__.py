"""From scores to graphs: every Shift first, then a search over a batch of states."""
