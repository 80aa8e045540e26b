"""An annotator's slips: what reads well, but cannot be what was meant."""
