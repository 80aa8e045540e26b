"""The corpus that comes with the package. Its sentences and graphs are model-labelled; docs/corpus.md is its card."""

from pathlib import Path

__all__ = ["sample_files"]

FOLDER = Path(__file__).parent
# The 610 sentences as format 1 shipped them, without which a run begun on them could not go on.
FIRST_EDITION = FOLDER / "first_edition.txt.gz"
# Programs pick files by position, so a new one goes after the first four.
_FILES = {
    "train": ("news", "questions", "talk", "web", "school", "encyclopedia"),
    "dev": ("dev",),
    "test": ("test",),
}


def sample_files(split: str = "train") -> list[Path]:
    """The files of CAMR text of the part `train`, `dev` or `test`."""
    if split not in _FILES:
        raise ValueError(f"the sample has no part {split!r}; choose from {', '.join(_FILES)}")
    return [FOLDER / f"{name}.txt" for name in _FILES[split]]
