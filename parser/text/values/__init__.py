"""Numbers, times, dates and units: how they are spelt, and what they stand for."""
