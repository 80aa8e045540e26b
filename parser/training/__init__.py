"""The training loop, with the data, records and checkpoints of a run. It knows no model."""
