"""Find or download the Chinese Little Prince AMR bank (Li, Wen, Bu, Qu and Xue 2016)."""

import logging
from pathlib import Path

from camr.corpus.errors import TrainingError
from camr.parser.store.hub import announce

URL = (
    "https://raw.githubusercontent.com/tanglrHello/nlpnju/be78e5445c53dba9f87e25b4b8b3053692af45e7/"
    "data/chinese_little_princess_gold_align_annotation/"
)
SHA256 = {
    "blj_train.txt": "726f969d86713430a52accdc0237a9e0007e9cc3792ced9bcc1f8baca821b950",
    "blj_dev.txt": "c02ba7c31e814a435aa1d7d927f6790b5b08ab333b3a158bb75041c088d27b49",
    "blj_test.txt": "4c550455460dd3ba264f83ad2c9dae333b71907ff73befa07ca2a7634e46e96f",
}


def little_prince_files(data_dir: str) -> list[Path]:
    """The training, dev and test files, from the cache or from `data_dir`. Empty if that holds another corpus."""
    if not data_dir:
        return _download()
    root = Path(data_dir).expanduser()
    for folder in (root, root / "little-prince"):
        if all((folder / name).is_file() for name in SHA256):
            return [folder / name for name in SHA256]
    return []


def _download() -> list[Path]:
    import pooch

    store = pooch.create(pooch.os_cache("camr-parser") / "little-prince", URL, registry=SHA256)
    if not all((store.abspath / name).is_file() for name in SHA256):
        announce("the Little Prince bank", URL)
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        return [Path(store.fetch(name, downloader=pooch.HTTPDownloader(timeout=30))) for name in SHA256]
    except (OSError, ValueError) as error:
        reason = "a file has the wrong SHA-256" if type(error) is ValueError else type(error).__name__
        remedy = f"Save {', '.join(SHA256)} from {URL} in a folder, and pass it as --data-dir."
        raise TrainingError(f"Cannot download the Little Prince bank ({reason}). {remedy}") from error
    finally:
        logger.setLevel(level)
