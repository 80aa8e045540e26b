"""A released path of an error that `camr.corpus` also gives."""

from camr.corpus.errors import UnwritableError

__all__ = ["UnwritableError"]
