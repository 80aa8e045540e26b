"""What a run shows of itself: its card, its plot and its log."""
