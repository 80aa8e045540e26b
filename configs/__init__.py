"""TOML recipes, found by name or by path."""

__all__: list[str] = []
