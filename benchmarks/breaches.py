"""Where a graph is untrue to its text. This shares no code with the laws of decoding, so that it can check them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator

from camr.corpus import Graph, Node
from camr.corpus.graph import anchored_text

Breach = tuple[str, str]  # Its kind, and what shows it.

_VALUE = re.compile(r"-?\d+(?:(?:[.:/~-]|~-)\d+)*")
_NUMERALS = "零〇○一二两兩三四五六七八九十百千万萬亿億廿卅壹贰叁肆伍陆柒捌玖拾佰仟半"
_AS_FIGURES = str.maketrans("一二两兩三四五六七八九壹贰叁肆伍陆柒捌玖廿卅", "1222345678912345678923")
_DATE_PARTS = {"era", "century", "decade", "year", "season", "month", "day", "weekday", "dayperiod"}
_SUFFIXES = {"年": "year", "月": "month", "日": "day", "世纪": "century", "年代": "decade"}
_MEASURES = {
    "percentage-entity": "%|‰",
    "mass-quantity": "[kmμ]?g|公斤|千克|毫克|吨",
    "distance-quantity": "[kcm]m|公里|厘米|毫米|英里",
    "temperature-quantity": "°c|摄氏度",
    "monetary-quantity": "美元|欧元|英镑",
}
_SYMBOL = re.compile(r"(?<![\w.:/~-])(?:\d+[-~])?\d+(?:\.\d+)? ?(?:%|‰|[km]g|[kcm]m|°c)(?![a-z/\d])|[$€£] ?\d+(?= |$)")


def attested(graphs: Iterable[Graph]) -> set[tuple[str, str]]:
    """Each label of a corpus with its text, and with the first word of that."""
    return {
        (anchored_text(anchor, graph.words), node.label)
        for graph in graphs
        for node in graph.nodes
        for anchor in (node.anchor, node.anchor[:1])
        if anchor
    }


def breaches(graph: Graph, had: Container[tuple[str, str]]) -> Iterator[Breach]:
    """`had` is what is `attested` in the model's training data."""
    for node in graph.nodes:
        yield from _of_concept(node, graph, had)
    yield from _of_values(graph)
    yield from _of_structure(graph)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()


def _of_concept(node: Node, graph: Graph, had: Container[tuple[str, str]]) -> Iterator[Breach]:
    text = anchored_text(node.anchor, graph.words) if node.anchor else "".join(graph.words)
    shown, stem = f"{text} = {node.label}", re.sub(r"(?<=.)-\d\d+$", "", node.label)
    if node.label == text == "-" and (text, text) not in had and len(graph.nodes) > 1:
        yield "invented negation", shown
    if (
        node.label == text
        or (text, node.label) in had
        or (anchored_text(node.anchor[:1], graph.words), node.label) in had
    ):
        return
    if _VALUE.fullmatch(node.label):
        if not (_spells(_plain(text), node.label) if node.anchor else node.label in graph.words):
            yield "invented number", shown
    elif stem != node.label and text.startswith(stem) and node.anchor:
        if not re.search(r"[^\W\d_]", stem) or re.fullmatch(f"[{_NUMERALS[:-1]}\\d.]{{3,}}", stem):
            yield "sense on a number or mark", shown
    elif node.parts or not stem.isascii():
        is_country = len(text) == 1 and stem.startswith(text)
        if not is_country and not all(part in text for part in [each.text for each in node.parts] or [stem]):
            yield "word from elsewhere", shown
    elif node.anchor and re.search(r"\d", text) and stem not in text:
        yield "number replaced", shown


def _spells(text: str, value: str) -> bool:
    """Whether the value's digits come from the text, in order. Ten adds a 1, and a time's minutes may be worked out."""
    if not re.search(f"[\\d{_NUMERALS}]", text):
        return (text, value) == ("元年", "1")
    if re.search("[差半刻]", text):
        return True
    figures = re.sub("[十拾百佰千仟万萬亿億]", "1", text.translate(_AS_FIGURES))
    digits = iter(figures)
    ends = value.split("/")[::-1] if "分之" in text else [value]
    return all(digit in digits for digit in re.sub("[^1-9]", "", re.sub("/1000$", "", "".join(ends))))


def _of_values(graph: Graph) -> Iterator[Breach]:
    used = {word for node in graph.nodes for word, _ in node.anchor}
    for place, word in enumerate(graph.words, 1):
        if re.search(f"\\d|^[二三四五六七八九][十百千][{_NUMERALS[:-1]}]+$", word) and place not in used:
            yield "number lost", word
    outside_titles = _plain(re.sub("《[^《》]*》", "", " ".join(graph.words)))
    measured = sum(node.concept in _MEASURES or bool(_SYMBOL.search(_plain(node.label))) for node in graph.nodes)
    if measured < len(symbols := _SYMBOL.findall(outside_titles)):
        yield "unit lost", " ".join(symbols)
    for source, role, target, *_ in (edge.normalized() for edge in graph.edges):
        head, node = graph.nodes[source].concept, graph.nodes[target]
        is_measure = head.endswith(("-quantity", "percentage-entity"))
        if (is_measure or head == "date-entity") and re.fullmatch(r"(arg|op|snt)\d+|name", role):
            yield "argument of a date or an amount", f"{head} :{role}"
        if not node.anchor or not _VALUE.fullmatch(node.concept):
            continue
        text = anchored_text(node.anchor, graph.words)
        shown = f"{head} :{role} {text}"
        parts = [part for suffix, part in _SUFFIXES.items() if text.endswith(suffix)]
        if role in _DATE_PARTS and (":" in node.concept or parts not in ([], [role])):
            yield "wrong part of a date", shown
        if role in ("quant", "value") and is_measure:
            last, chars = node.anchor[-1]
            rest = graph.words[last - 1][chars[-1] :] if chars else "".join(graph.words[last : last + 1])
            unit = _plain(text[-1] if text[-1] in "%％‰" else rest)
            if any(re.fullmatch(units, unit) and head != measure for measure, units in _MEASURES.items()):
                yield "wrong measure", f"{shown} {unit}"
            if head == "percentage-entity" and "/" in node.concept:
                yield "wrong measure", shown


def _of_structure(graph: Graph) -> Iterator[Breach]:
    children: dict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
    for source, role, target, *_ in (edge.normalized() for edge in graph.edges):
        if found := re.fullmatch(r"(op|snt)(\d+)", role):
            children[source, found[1]].append((int(found[2]), target))
        elif role == "name" or role in _DATE_PARTS or (role, graph.nodes[source].concept) == ("time", "date-entity"):
            children[source, role].append((1, target))
    for (source, role), own in children.items():
        numbers, shown = sorted(number for number, _ in own), f"{graph.nodes[source].label} :{role}"
        places = [min(anchor).word for _, target in sorted(own) if (anchor := graph.nodes[target].anchor)]
        if len(set(numbers)) < len(numbers):
            yield "role repeated", shown
        elif places != sorted(places) or (numbers != list(range(1, len(own) + 1)) and (role, numbers) != ("op", [2])):
            yield "operands out of order", shown
