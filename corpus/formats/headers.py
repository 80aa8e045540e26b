"""The `# ::key value` lines above a graph, in CAMR text and in PENMAN."""

import ast
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from camr.corpus.formats.blocks import Block, iter_blocks
from camr.corpus.graph import Graph
from camr.corpus.limits import MAX_WORDS
from camr.corpus.text.source import Place, SentenceEntry, Source
from camr.corpus.text.strings import has_chinese, shortened, split_words, to_json, with_plain_spaces, without_invisible

# `::camr` holds, as JSON, whatever the rest of a sentence's text cannot say.
EXTRAS = "camr"
# The fields that describe one graph's tree, and are wrong for any other.
ALIGNMENT_KEYS = frozenset({"alignments", "node", "root", "edge"})
# These run to the end of their line, since a word can be `::id`.
_WHOLE_LINE = frozenset({"snt", "tok", "wid", EXTRAS})
# The shared task's converter needs a field after an id of its kind. Failing any other, that is the LDC's copy of it.
_SECOND_ID = "cid"
_NUMBERED_ID = re.compile(r"export_amr\..+|(?:\w+_amr\.)?[0-9][0-9.]*")
_LIST = re.compile(r"""\[\s*(?:["']|\]$)""")
_KEY = re.compile(r"::(?<![^\s#]::)(\S+)")
_NUMBERED_WORD = re.compile(r"[xX][0-9]+_")
_LABELS = [f"x{place}_" for place in range(1, MAX_WORDS + 1)]
_UNWRITABLE = re.compile("[\0\ud800-\udfff]")


class Header(NamedTuple):
    id: str
    words: tuple[str, ...] | None
    metadata: tuple[tuple[str, str], ...]
    extras: dict[str, Any]
    lists_words: bool = True  # Otherwise they are the runs of its sentence.


def read_sentences(lines: Iterator[str], source: Source) -> Iterator[SentenceEntry]:
    """The graphs are not looked at."""
    return source.read_each(iter_blocks(lines, source), _sentence, Block.header_lines)


def _sentence(block: Block, source: Source) -> SentenceEntry:
    header, line = read_header(block, source), block.place.line
    if header.words is None:
        remedy = "Add a line '# ::snt WORDS' above it, or pass --from text if the file is plain sentences."
        raise source.fault("the graph has no sentence", remedy, block.place)
    return sentence_under(header, block, line)._replace(metadata=header.metadata)


def sentence_under(header: Header, graph: Block, line: int) -> SentenceEntry:
    """A sentence with no space is one word for sure if its graph has that word."""
    entry = SentenceEntry.of(header.id, line, header.words or (), line)
    text = entry.sentence.text
    is_one_word = text.isalnum() and any(text in row for row in graph.body)
    return entry._replace(may_be_raw=not header.lists_words and not is_one_word and has_chinese(text))


def read_header(block: Block, source: Source) -> Header:
    if block.error and not 0 < block.body_line <= block.error.line:
        raise block.error
    sentence_id, metadata = "", []
    special: dict[str, tuple[str, Place]] = {}
    for place in block.header:
        for key, value in header_fields(place.text):
            name = key.lower()
            if name in _WHOLE_LINE:
                special[name] = value, place
            elif name == "id":
                sentence_id = value
            else:
                metadata.append((key, value))
                if name == "tokens":
                    special[name] = value, place
    words = _words(special, source)
    lists_words = words is not None
    if metadata == [(_SECOND_ID, sentence_id)]:
        metadata = []
    elif "tokens" in special and not special.keys() & {"wid", "tok"}:
        metadata = [(key, value) for key, value in metadata if key.lower() != "tokens"]
    if "snt" in special:
        sentence = split_words(special["snt"][0])
        if words is None:
            words = sentence
        elif sentence != words and sentence != tuple(filter(None, words)):
            metadata.append(("snt", " ".join(sentence)))
            if "wid" in special and source.on_warning and "".join(sentence) != "".join(words):
                source.warn("::snt and ::wid differ, and ::wid is used", "Make them agree.", special["snt"][1])
    header = Header(sentence_id, words, tuple(metadata), {}, lists_words)
    if EXTRAS in special:
        header = _with_extras(header, *special[EXTRAS], source)
    source.check_size(block.place, words=len(header.words or ()))
    return header


def header_fields(line: str) -> list[tuple[str, str]]:
    line = without_invisible(line)
    fields = []
    found = _KEY.search(line)
    while found:
        following = None if found[1].lower() in _WHOLE_LINE else _KEY.search(line, found.end())
        fields.append((found[1], line[found.end() : following.start() if following else None].strip()))
        found = following
    return fields


def _words(special: dict[str, tuple[str, Place]], source: Source) -> tuple[str, ...] | None:
    if "wid" in special:
        return _numbered_words(*special["wid"], source)
    if "tok" in special:
        return split_words(special["tok"][0])
    return (listed_words(*special["tokens"], source) or None) if "tokens" in special else None


def listed_words(value: str, place: Place, source: Source) -> tuple[str, ...]:
    """`::tokens` is a list as JSON or Python writes it, or else words parted by spaces."""
    if not _LIST.match(value):
        return split_words(value)
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            words = tuple(parse(with_plain_spaces(value)))
            "".join(words)  # All must be text.
            return words
    raise source.fault("::tokens is no list of words", 'Write it as JSON: ["我", "来"].', place)


def _numbered_words(value: str, place: Place, source: Source) -> tuple[str, ...]:
    tokens = value.split()
    in_order = len(tokens) <= len(_LABELS) and all(map(str.startswith, tokens, _LABELS))
    words = list(map(str.removeprefix, tokens, _LABELS)) if in_order else _untidy_words(tokens, place, source)
    # The LDC's files number the space that ends the line.
    return tuple(words[:-1] if words and not words[-1] else words)


def _untidy_words(tokens: list[str], place: Place, source: Source) -> list[str]:
    words: list[str] = []
    for token in tokens:
        label, underscore, word = token.partition("_")
        if underscore and label[1:] == str(len(words) + 1) and label[0] in "xX":
            words.append(word)
        elif words and not _NUMBERED_WORD.match(token):
            words[-1] += token  # The word holds white space.
        else:
            raise source.fault(
                f"::wid has {shortened(token)} where word x{len(words) + 1} should be",
                "Number the words in order, as in 'x1_我 x2_来'.",
                place._replace(column=place.text.find(token) + 1),
            )
    return words


def _with_extras(header: Header, value: str, place: Place, source: Source) -> Header:
    try:
        extras = json.loads(with_plain_spaces(value))
        sentence_id = extras.get("id", header.id)
        words = tuple(extras["words"]) if "words" in extras else header.words
        metadata = tuple((key, value) for key, value in extras.get("metadata", header.metadata))
        "".join((sentence_id, *(words or ()), *(key + value for key, value in metadata)))  # All must be text.
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise damaged_extras(source, place) from None
    return Header(sentence_id, words, metadata, extras, header.lists_words or "words" in extras)


def without_alignments(metadata: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    return tuple((key, value) for key, value in metadata if key.lower() not in ALIGNMENT_KEYS)


def damaged_extras(source: Source, place: Place) -> Exception:
    return source.fault(f"the ::{EXTRAS} line is damaged", "Remove it, or convert the original file again.", place)


def format_header(graph: Graph, extras: dict[str, Any], *, numbered: bool) -> str:
    """The lines above a graph. The words go in `::wid` if `numbered`, otherwise in `::tok`."""
    words, metadata = graph.words, graph.metadata
    sentence = " ".join(words)
    if split_words(sentence) != words or _UNWRITABLE.search(sentence):
        extras["words"] = words
        words = tuple(_UNWRITABLE.sub("_", "_".join(split_words(word))) or "_" for word in words)
        sentence = " ".join(words)
    tokens = " ".join([f"x{place}_{word}" for place, word in enumerate(words, 1)]) if numbered else sentence
    fields = [f"::id {graph.id}"] if graph.id and _is_plain(graph.id) else []
    if graph.id and not fields:
        extras["id"] = graph.id
    if metadata and metadata[-1][0] == "snt" and metadata[-1][1] != sentence and _is_plain(metadata[-1][1]):
        sentence, metadata = metadata[-1][1], metadata[:-1]
    would_be_lost = metadata == ((_SECOND_ID, graph.id),) or (
        not words and any(k.lower() == "tokens" for k, _ in metadata)
    )
    if not would_be_lost and all(_is_plain_key(key) and _is_plain(value) for key, value in metadata):
        fields += [f"::{key} {value}".rstrip() for key, value in metadata]
    else:
        extras["metadata"] = graph.metadata
    if numbered and fields == [f"::id {graph.id}"] and _NUMBERED_ID.fullmatch(graph.id):
        fields.append(f"::{_SECOND_ID} {graph.id}")
    lines = [" ".join(fields)] if fields else []
    if sentence or words or numbered:
        lines.append(f"::snt {sentence}".rstrip())
        lines.append(f"::{'wid' if numbered else 'tok'} {tokens}".rstrip())
    if extras:
        lines.append(f"::{EXTRAS} {to_json(extras)}")
    return "".join([f"# {line}\n" for line in lines])


def _is_plain(value: str) -> bool:
    return value.isprintable() and "::" not in value and " ".join(value.split()) == value


def _is_plain_key(key: str) -> bool:
    return _is_plain(key) and " " not in key and key.lower() not in ("", "id", *_WHOLE_LINE)
