"""The corpus that comes with the package. Its sentences and graphs are model-labelled; README.md here is its card."""

from pathlib import Path

__all__ = ["sample_files"]

FOLDER = Path(__file__).parent
# Programs pick files by position, so a new one goes after the first four.
_FILES = {
    "train": (
        *("news", "questions", "talk", "web", "school", "encyclopedia", "science", "technology", "medicine", "law"),
        *("finance", "sport", "notices", "stories"),
    ),
    "dev": ("dev",),
    "test": ("test",),
}


def sample_files(split: str = "train") -> list[Path]:
    """The files of CAMR text of the part `train`, `dev` or `test`."""
    if split not in _FILES:
        raise ValueError(f"the sample has no part {split!r}; choose from {', '.join(_FILES)}")
    return [FOLDER / f"{name}.txt" for name in _FILES[split]]
