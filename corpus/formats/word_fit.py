"""Whether a graph's ids count the words that it came with. If not, its anchors would silently be implicit nodes."""

from collections.abc import Mapping, Sequence

from camr.corpus.errors import WholeFileError
from camr.corpus.graph import Node, without_sense
from camr.corpus.ids import parse_anchor
from camr.corpus.text.source import Place, Source
from camr.corpus.text.strings import shortened


def check_segmented(
    nodes: Sequence[Node], ids: Mapping[str, int], words: Sequence[str], source: Source, place: Place
) -> None:
    """Refuse a sentence whose words hold the concepts of ids that lie past its end."""
    if not source.needs_anchors:
        return
    strays = [at for at, node in enumerate(nodes) if not node.anchor and (node.parts or not node.concept.isascii())]
    if not strays:
        return
    text = " ".join(words)
    within_reach = {at for node_id, at in ids.items() if 0 < parse_anchor(node_id)[0].word <= len(text)}
    lost = [lemma for at in strays if at in within_reach and (lemma := without_sense(nodes[at].label)) in text]
    if lost and (pieces := _telling_pieces(lost, [node for node in nodes if node.anchor], words)):
        held = "its one word" if len(words) == 1 else f"its {len(words)} words"
        problem = f"the sentence {shortened(text)} is not segmented: "
        problem += f"concepts such as {shortened(pieces[0])} are pieces of {held}"
        raise source.fault(problem, "Part its words by spaces, as the graph's ids count them.", place)


def _telling_pieces(lost: list[str], anchored: list[Node], words: Sequence[str]) -> list[str]:
    """The concepts that are only pieces of words, if there are too many for implicit nodes to explain."""
    text = " ".join(words)
    on_words = [without_sense(node.label) for node in anchored if not any(chars for _, chars in node.anchor)]
    whole = sum(lemma in words for lemma in on_words)
    pieces = [lemma for lemma in lost if lemma not in words]
    cramped = [lemma for lemma in on_words if not lemma.isascii() and lemma in text and lemma not in words]
    # A graph that anchors on characters may well know that its word holds several concepts.
    allowed = whole + (len(words) > 2 or len(on_words) < len(anchored))
    is_telling = len(pieces) > allowed or len(pieces + cramped) > max(whole, 1) + whole
    return pieces + cramped if is_telling else []


def check_not_foreign(nodes: Sequence[Node], words: Sequence[str], source: Source, place: Place) -> None:
    """Words from another file may be those of another sentence. A few graphs rewrite every word, but not most."""
    text, chinese = "".join(words), 0
    for node in nodes if text else ():
        if not (lemma := node.label).isascii():
            if without_sense(lemma) in text:
                source.fitting[True] += 1
                return
            chinese += 1
    if chinese > 1:
        source.fitting[False] += 1
        problem = f"no concept of the graph is in its sentence, {shortened(' '.join(words))}"
        remedy = "Check that the ids of the two files name the same sentences."
        if source.refuses_doubt and source.fitting[False] > max(source.fitting[True], 2):
            raise source.fault(f"{problem}, as with most graphs above", remedy, place, WholeFileError)
        source.notify(problem, remedy, place)
