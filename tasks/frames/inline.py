"""The inline notation, a sentence a line: `<spkr-np-subj 他 r > <tgt=陈述 说 v > <null 了 u > 。 w`."""

import re
from collections import deque

from camr.corpus.errors import InputError
from camr.tasks.frames.sentence import TAG, TARGET, Sentence, Span, split_label

# The space after a label may be missing before a Chinese word, as in `<manr-ap-adva集中 aq >`.
_OPENING = re.compile(r"<(?:tgt=(?P<frame>[^<>]*)|(?P<label>[A-Za-z0-9_-]+)(?P<word>.*))")
_ESCAPED = ("<", ">", "\\")


def parse_inline(text: str, path: str = "", line: int = 0) -> Sentence:
    def error(problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, path=path, line=line, text=text)

    tokens = deque(text.split())
    words: list[str] = []
    tags: list[str] = []
    spans: list[Span] = []
    labels: list[str] = []
    start, frame = 0, ""
    while tokens:
        token = tokens.popleft()
        if token.startswith(">"):
            if not labels:
                raise error("'>' closes no span", "Remove it, or write \\> if it is a word.")
            spans.append(Span(start, len(words), *labels))
            labels, rest = [], token[1:]
        elif token.startswith("<"):
            opening = _OPENING.fullmatch(token)
            if not opening:
                raise error(f"'{token}' has no label", "Open a span as <spkr-np-subj, or write \\< if < is a word.")
            if labels:
                raise error(f"'{token}' opens inside the span '{labels[0]}'", "Close that with '>': spans do not nest.")
            labels, start = split_label(opening["label"] or TARGET, path, line), len(words)
            frame, rest = opening["frame"] or frame, opening["word"]
        else:
            tag, closing, rest = (tokens.popleft() if tokens else "").partition(">")
            if not TAG.fullmatch(tag):
                raise error(
                    f"the word '{token}' has no part-of-speech tag",
                    "Follow each word with a space and its tag in Latin letters, as in: 他 r <tgt=陈述 说 v >",
                )
            words.append(token[1:] if token[0] == "\\" and token[1:].startswith(_ESCAPED) else token)
            tags.append(tag)
            rest = closing + rest
        if rest:
            tokens.appendleft(rest)
    if labels:
        raise error(f"the span '{labels[0]}' is not closed", "End it with '>', and keep each sentence on one line.")
    return Sentence(tuple(words), tuple(tags), tuple(spans), frame, path, line)


def format_inline(sentence: Sentence) -> str:
    items = [
        f"\\{word} {tag}" if word.startswith(_ESCAPED) else f"{word} {tag}"
        for word, tag in zip(sentence.words, sentence.tags, strict=True)
    ]
    for span in sentence.spans:
        label = f"{TARGET}={sentence.frame}" if span.element == TARGET and sentence.frame else "-".join(span.labels)
        items[span.start] = f"<{label} {items[span.start]}"
        items[span.end - 1] += " >"
    return " ".join(items)
