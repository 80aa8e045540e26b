"""The files to search, given files and folders."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path

from camr.corpus.errors import InputError
from camr.corpus.formats.detection import DOCUMENT, holds_graphs
from camr.corpus.text.lines import scan_lines


def corpus_files(names: Iterable[str], encoding: str | None, note: Callable[[str], None]) -> Iterator[str]:
    """A folder gives the files of graphs at any depth, in the order of their names."""
    for name in names:
        if name == "-" or not Path(name).is_dir():
            yield name
            continue
        inside = (path for path in sorted(Path(name).rglob("*")) if path.is_file())
        shown = [path for path in inside if not any(part.startswith(".") for part in path.relative_to(name).parts)]
        reasons = {path: _why_not(path, encoding) for path in shown}
        if all(reasons.values()):
            raise InputError("the folder holds no graphs", "Check the path.", path=name)
        for path, reason in reasons.items():
            if reason:
                note(f"passed over {path}: {reason}")
            else:
                yield str(path)


def _why_not(path: Path, encoding: str | None) -> str:
    try:
        with closing(scan_lines(path, encoding, {})) as lines:
            return "" if not DOCUMENT.search(path.name.lower()) and holds_graphs(lines) else "it is no file of graphs"
    except InputError as error:
        return error.problem
