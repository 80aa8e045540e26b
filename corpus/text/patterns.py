"""Patterns that are compiled at their first use. Each wide range of characters costs a command a millisecond."""

import re
from typing import Any, cast


def lazy_pattern(pattern: str, flags: int = 0) -> re.Pattern[str]:
    return cast(re.Pattern[str], _LazyPattern(pattern, flags))


class _LazyPattern:
    _source = "", 0  # Or a copy, which is made empty, would look for it for ever.

    def __init__(self, pattern: str, flags: int) -> None:
        self._source = pattern, flags

    def __getattr__(self, name: str) -> Any:
        value = vars(self)[name] = getattr(re.compile(*self._source), name)
        return value
