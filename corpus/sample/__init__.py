"""The sample corpus that comes with the package. Its sentences and graphs are model-labelled."""

from pathlib import Path

__all__ = ["sample_files"]


def sample_files() -> list[Path]:
    """The sample's files of CAMR text, in the order of their names."""
    return sorted(Path(__file__).parent.glob("*.txt"))
