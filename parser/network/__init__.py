"""The neural model: an encoder, a concept tagger and a scorer of actions."""
