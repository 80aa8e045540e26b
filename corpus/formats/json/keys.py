"""Which key of a JSON record holds its sentence."""

import re
from collections.abc import Iterable
from typing import Any

from camr.corpus.errors import WholeFileError
from camr.corpus.formats.tables.header import TEXT_NAME, Table
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import has_chinese, shortened, to_json

_NO_SENTENCE = re.compile("(?:.*_)?(?:amr|camr|graph|penman|nodes|edges|word|token|lemmas?)", re.IGNORECASE)
_REMEDY = "Put the sentence under the key 'text', or name its key with --column KEY of camr predict."


def sentence_key(fields: dict[str, Any], source: Source, place: Place) -> str:
    """The key that `--column` names; else `words`, `text`, or the only one that could be it, as in a table."""
    if source.column:
        keys = [source.column] if source.column in fields else [k for k in fields if k.lower() == source.column.lower()]
    else:
        keys = [key for key in ("words", "text") if fields.get(key) is not None][:1] or _likely_keys(fields)
    if len(keys) > 1:
        problem = f"the sentence could be under the key {_named(keys, ' or ')}"
        raise source.fault(problem, _REMEDY, place, WholeFileError)
    if not keys:
        lack = f"there is no key {source.column!r}" if source.column else "no key holds a sentence"
        raise source.fault(f"{lack}: the record has {_named(fields, ', ') or 'no text'}", _REMEDY, place)
    return keys[0]


def _likely_keys(fields: dict[str, Any]) -> list[str]:
    texts = {
        key: text
        for key, value in fields.items()
        if key and (text := _text(value)) is not None and not _NO_SENTENCE.fullmatch(key)
        if has_chinese(text) or TEXT_NAME.fullmatch(key.lower())
    }
    # A text and its words are one sentence, and the words say more.
    by_spelling = {
        "".join(texts[key].split()): key
        for key in sorted(texts, key=lambda key: (isinstance(fields[key], list), len(texts[key].split())))
    }
    row = list(texts.values())
    likely = [row[at] for at in Table(list(texts), [row]).text_columns()]
    return list(dict.fromkeys(by_spelling["".join(text.split())] for text in likely))


def _text(value: object) -> str | None:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return " ".join(value)
    if isinstance(value, list) and all(isinstance(item, list) for item in value):
        return to_json(value)
    return value if isinstance(value, str) else None


def _named(keys: Iterable[str], joint: str) -> str:
    return joint.join(map(shortened, list(keys)[:10]))
