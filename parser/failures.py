"""Make sense of other libraries' errors, without importing them."""

from collections.abc import Iterator

_MEMORY_SIGNS = (
    "out of memory",
    "can't allocate memory",
    "cannot allocate memory",
    "not enough memory",
    "_status_alloc_failed",  # cuBLAS and cuDNN.
)


def first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0]


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error, then what led to it."""
    while error is not None:
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)


def with_cause(error: BaseException) -> str:
    """A download's error is wrapped several times, and only the innermost says what failed."""
    *_, root = causes(error)
    said, cause = first_line(error), first_line(root)
    return said if cause in said else f"{said} (caused by {type(root).__name__}: {cause})"


def is_out_of_memory(error: BaseException) -> bool:
    """torch has a class for this on a GPU, and only words for it on the CPU."""
    is_said = isinstance(error, RuntimeError) and any(sign in str(error).lower() for sign in _MEMORY_SIGNS)
    return is_said or type(error).__name__.endswith("MemoryError")
