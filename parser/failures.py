"""Make sense of other libraries' errors, without importing them."""

_MEMORY_SIGNS = ("out of memory", "can't allocate memory", "cannot allocate memory", "not enough memory")


def first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0]


def is_out_of_memory(error: BaseException) -> bool:
    """torch has a class for this on a GPU, and only words for it on the CPU."""
    is_said = isinstance(error, RuntimeError) and any(sign in str(error).lower() for sign in _MEMORY_SIGNS)
    return is_said or type(error).__name__.endswith("MemoryError")
