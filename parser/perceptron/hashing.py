"""Turn features into places in a weight table, alike on every machine and in every run."""

import hashlib
import zlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np


@lru_cache(maxsize=1 << 16)
def atom(text: str) -> int:
    """A number that stands for a text. Python's own `hash` differs from run to run."""
    return zlib.crc32(text.encode("utf-8", "surrogatepass"))


class Templates:
    """Features that each join a few named atoms: `s0.word+b0.word`. White space parts two templates."""

    def __init__(self, group: str, atoms: Sequence[str], templates: str) -> None:
        joined = [template.split("+") for template in templates.split()]
        width = max(map(len, joined))
        self._atoms = np.zeros((width, len(joined)), np.intp)
        self._factors = np.zeros((width, len(joined)), np.uint64)
        self._salts = np.array([_odd_number(group, *names) for names in joined], np.uint64)
        for column, names in enumerate(joined):
            for row, name in enumerate(names):
                self._atoms[row, column] = atoms.index(name)
                self._factors[row, column] = _odd_number(group, *names, str(row))

    def places(self, atoms: np.ndarray | Sequence[Sequence[int]], bits: int) -> np.ndarray:
        """[examples, atoms] gives [examples, templates], each below 2 ** bits, by multiply-shift hashing."""
        values = np.asarray(atoms, np.int64).view(np.uint64)
        mixed = (values[:, self._atoms] * self._factors).sum(1) + self._salts
        return (mixed >> np.uint64(64 - bits)).view(np.int64)


def _odd_number(*names: str) -> int:
    return int.from_bytes(hashlib.blake2b(" ".join(names).encode(), digest_size=8).digest(), "little") | 1
