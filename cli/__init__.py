"""The command line: options, progress and printing."""

__all__: list[str] = []
