"""Train a parser and decode with it."""
