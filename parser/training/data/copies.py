"""Count each graph once, however many files of a split hold it."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from camr.corpus.checking import iter_checked
from camr.corpus.errors import InputError, TrainingError
from camr.corpus.formats.detection import sniff
from camr.corpus.graph import Graph
from camr.corpus.ids import short_id
from camr.corpus.text.lines import scan_lines
from camr.corpus.text.source import Source
from camr.parser.training.data.finding import DataFile, PassedOver

COPIES = "as copies"
# The share of a file of tuples that must be like the text's graphs for it to be their copy.
_FAITHFUL = 0.9


def has_words(file: DataFile, encoding: str | None) -> bool:
    quiet = Source(file.name, on_warning=str)
    with suppress(InputError):  # Reading the file will report it.
        return not file.path.is_file() or sniff(scan_lines(file.path, encoding, {}), quiet)[0].has_words
    return True


def repeats_text(tuples: DataFile, texts: Sequence[DataFile], encoding: str | None, passed_over: PassedOver) -> bool:
    """Whether tuples are the graphs of other files over again, as in the shared task's package."""
    groups: defaultdict[object, dict[str, Graph]] = defaultdict(dict)
    for file in texts:
        if file.split == tuples.split or (file.is_named and not tuples.is_named):  # A flag may have moved the text.
            groups[_group(file)].update((short_id(graph.id), graph) for graph in file.graphs)
    for by_id in groups.values():
        unread: list[InputError] = []
        words = {name: graph.words for name, graph in by_id.items()}
        with suppress(InputError):
            graphs = list(iter_checked(tuples.path, unread.append, str, sentences=words, encoding=encoding))
            # Another converter may spell some concepts otherwise, and another corpus may use the same ids.
            alike = sum(_are_alike(graph, by_id.get(short_id(graph.id))) for graph in graphs)
            if graphs and alike >= _FAITHFUL * (len(graphs) + len(unread)):
                rest = len(graphs) + len(unread) - alike
                passed_over[COPIES].append(tuples.name + f" (but for {rest} of its graphs)" * bool(rest))
                return True
    return False


def without_copies(files: Sequence[DataFile], passed_over: PassedOver) -> list[DataFile]:
    """A sentence may recur within a file, or under another id in a file that is mostly its own."""
    seen: defaultdict[object, dict[tuple[str, ...], list[Graph]]] = defaultdict(lambda: defaultdict(list))
    owners: dict[int, DataFile] = {}
    groups: dict[object, object] = {}
    copies = []
    # Largest first, so that the parts of a whole are found to be copies, wherever they stand.
    for file in sorted(files, key=lambda file: -len(file.graphs)):
        # Two test sets of the very same sentences are one.
        known = seen[groups.setdefault((file.split, frozenset(graph.words for graph in file.graphs)), _group(file))]
        repeated = [graph for graph in file.graphs if graph.words in known]
        is_copy = 2 * len(repeated) > len(file.graphs)
        differing = [graph for graph in repeated if _content(graph) not in map(_content, known[graph.words])]
        if is_copy and differing:
            _refuse_unless_named(file, owners[id(known[differing[0].words][0])], differing)
        again = (g for g in repeated if is_copy or (g.id and any(g.id == old.id for old in known[g.words])))
        dropped = set(map(id, again)) - set(map(id, differing))
        file.graphs = [graph for graph in file.graphs if id(graph) not in dropped]
        if dropped:
            passed_over[COPIES].append(f"{len(dropped):,} sentences of " * bool(file.graphs) + file.name)
            copies += [] if file.graphs or file.faults else [file]
        for graph in file.graphs:
            known[graph.words].append(graph)
            owners[id(graph)] = file
    return [file for file in files if file not in copies]


def _group(file: DataFile) -> object:
    return file.test_set if file.split == "test" else file.split


def _refuse_unless_named(file: DataFile, other: DataFile, differing: list[Graph]) -> None:
    """One may be older, unaligned or a parser's output. Two that the user named are two annotations."""
    if not (file.is_named and other.is_named):
        problem = f"{file.path} and {other.path} hold different graphs for the same sentences"
        count = f"{len(differing):,} of them, such as {differing[0].id or ' '.join(differing[0].words)!r}"
        raise TrainingError(f"{problem} ({count}). Move one away, or pass the right one as --{file.split}.")


def _content(graph: Graph) -> object:
    """What every format keeps, whatever order it gives the nodes and edges."""
    nodes = [(node.label, node.anchor) for node in graph.nodes]
    edges = (edge.normalized() for edge in graph.edges)
    return nodes[graph.top], sorted(nodes), sorted((nodes[e.source], e.role, nodes[e.target], e.anchor) for e in edges)


def _are_alike(graph: Graph, other: Graph | None) -> bool:
    ours, theirs = ({node.label for node in each.nodes} if each else set() for each in (graph, other))
    return 2 * len(ours & theirs) >= len(ours)
