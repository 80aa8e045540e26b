"""Keep an encoder's layers by key: in memory while they are few, and on disk beyond that."""

import sqlite3
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from camr.corpus.errors import TrainingError

_MEMORY_KB = 512 * 1024
_PATIENCE = 600  # Seconds to wait for another run that is writing to the same file.
_MARK = 0x43414D52  # So that a database of something else is never written to.


class LayerStore:
    """With no path it is a temporary database, which SQLite removes even if the process is killed."""

    def __init__(self, path: str = "") -> None:
        self._path = path and str(Path(path).expanduser())
        with self._explaining():
            self._database = database = sqlite3.connect(self._path, timeout=_PATIENCE, check_same_thread=False)
            weakref.finalize(self, database.close)
            database.execute("PRAGMA page_size = 65536")  # First, since the next is turned into a count of pages.
            database.execute(f"PRAGMA cache_size = -{_MEMORY_KB}")
            with database:
                database.execute("BEGIN IMMEDIATE")
                is_ours = database.execute("PRAGMA application_id").fetchone() == (_MARK,)
                if not is_ours and database.execute("SELECT 1 FROM sqlite_master").fetchone():
                    raise sqlite3.DatabaseError("it is a database of something else")
                database.execute(f"PRAGMA application_id = {_MARK}")
                database.execute("CREATE TABLE IF NOT EXISTS layers (key BLOB PRIMARY KEY, value BLOB)")

    def __contains__(self, key: bytes) -> bool:
        with self._explaining():
            return bool(self._database.execute("SELECT 1 FROM layers WHERE key = ?", (key,)).fetchone())

    def __getitem__(self, key: bytes) -> bytes:
        with self._explaining():
            return self._database.execute("SELECT value FROM layers WHERE key = ?", (key,)).fetchone()[0]

    def update(self, values: Mapping[bytes, bytes]) -> None:
        with self._explaining(), self._database:
            self._database.executemany("INSERT OR IGNORE INTO layers VALUES (?, ?)", values.items())

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            place = self._path or "the temporary folder (TMPDIR)"
            remedy = "Free some space, or set training.layer_cache to a new file in a folder that has room."
            raise TrainingError(f"The encoder's layers cannot be kept in {place}: {error}. {remedy}") from error
