"""Parse a stream of sentences a chunk at a time, in this process or in several."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from camr.corpus.graph import Graph
from camr.corpus.text.origin import offsets_of
from camr.parser.loading import Loaded, ModelSource
from camr.parser.model import Placement, Utterance
from camr.parser.text.splitting.dates import with_whole_dates
from camr.parser.text.splitting.look_alikes import as_written, with_usual_characters

# Enough text to sort into full batches, and little enough that memory does not grow with the input.
_CHUNK_CHARS = 1 << 16
_CPU_CHUNK_CHARS = 1 << 15  # Its batches are smaller.
_SHARED_CHUNK_CHARS = 1 << 14  # So that the processes end together.
# The search is two fifths of the work and needs Python, so threads keep under three cores busy.
_FEWEST_JOBS, _MOST_JOBS = 4, 16
_FEWEST_SHARED_CHUNKS = 4


def useful_jobs(placement: Placement) -> int:
    """A process that is not forked would load a model of its own."""
    from camr.eval.processes import forks, usable_cores

    threads = os.environ.get("OMP_NUM_THREADS", "")
    jobs = min(usable_cores(), int(threads) if threads.isdecimal() else _MOST_JOBS, _MOST_JOBS)
    return jobs if jobs >= _FEWEST_JOBS and placement.device == "cpu" and forks() else 1


@dataclass(frozen=True)
class ChunkParser:
    """All that another process needs to be sent."""

    source: ModelSource
    beam: int | None
    joins_dates: bool

    def stream(self, loaded: Loaded, utterances: Iterable[Utterance], batched: bool, jobs: int) -> Iterator[Graph]:
        if not batched:
            return (graph for utterance in utterances for graph in self._parse(loaded, [[utterance]]))
        is_cpu = loaded.model.placement.device == "cpu"
        most = (_CPU_CHUNK_CHARS if jobs == 1 else _SHARED_CHUNK_CHARS) if is_cpu else _CHUNK_CHARS
        chunks = _chunks(utterances, min(_CHUNK_CHARS // (self.beam or 1), most))
        first = list(islice(chunks, _FEWEST_SHARED_CHUNKS)) if jobs > 1 else []
        if len(first) < _FEWEST_SHARED_CHUNKS:
            return self._parse(loaded, chain(first, chunks))
        from camr.eval.processes import stream_in_processes

        # A GPU cannot be used after a fork.
        parsed = stream_in_processes(self._parse_elsewhere, chain(first, chunks), jobs, 2 * jobs, may_fork=is_cpu)
        return (graph for graphs in parsed for graph in graphs)

    def _parse_elsewhere(self, chunk: list[Utterance]) -> list[Graph]:
        return list(self._parse(self.source.received(), [chunk]))

    def _parse(self, loaded: Loaded, chunks: Iterable[list[Utterance]]) -> Iterator[Graph]:
        waiting: deque[tuple[Utterance, Utterance]] = deque()

        def shown(chunk: list[Utterance]) -> list[Utterance]:
            usual = [each._replace(words=with_usual_characters(each.words)) for each in chunk]
            waiting.extend(zip(chunk, usual, strict=True))
            return usual

        for graph in chain.from_iterable(loaded.model.parse_chunks(map(shown, chunks), self.beam)):
            utterance, usual = waiting.popleft()
            if loaded.calibration:
                graph = loaded.calibration.apply(graph)
            if utterance.raw and self.joins_dates:
                graph = with_whole_dates(graph, usual.words)
            if usual.words != utterance.words:
                graph = as_written(graph, "".join(utterance.words))
            if places := utterance.places:
                text = utterance.line[places[0] : places[-1] + 1]
                graph = replace(graph, offsets=offsets_of(graph.words, places), text=text)
            yield graph


def _chunks(utterances: Iterable[Utterance], room: int) -> Iterator[list[Utterance]]:
    chunk, size = [], 0
    for utterance in utterances:
        chunk.append(utterance)
        size += sum(map(len, utterance.words))
        if size >= room:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk
