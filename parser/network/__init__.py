"""The neural model: an encoder, a concept tagger and a scorer of actions."""

__all__: list[str] = []
