"""Three neighbouring semantic tasks: dependencies, frames and database questions."""

__all__: list[str] = []
