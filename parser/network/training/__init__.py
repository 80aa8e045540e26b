"""The network's side of training: its examples, its optimiser and an epoch."""
