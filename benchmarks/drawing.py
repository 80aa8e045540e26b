"""How long a page and an error report of 2,000 sentences take to write, and to use in a browser.

    python benchmarks/drawing.py

The sentences are from the sample's training part. A prediction is its gold graph with every fifth role and every
seventh concept changed. The browser's figures need playwright, and `chromium` on the PATH.
"""

import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from pathlib import Path

from playwright.sync_api import sync_playwright

from camr.corpus import Graph, read
from camr.corpus.drawing import write_page
from camr.corpus.sample import sample_files
from camr.eval.report import write_report

SENTENCES = 2000

# Each figure is taken inside the page, and runs until the frame after the cards are drawn.
WATCH = """window.drawn = () => new Promise((done) => new MutationObserver((changes, observer) => {
    if (!changes.some((change) => change.target.id === "cards" && change.addedNodes.length)) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => done(performance.now())));
}).observe(document, { childList: true, subtree: true }));
window.opened = drawn();"""
CHANGE = """async ([id, event, value]) => {
    const [start, end, control] = [performance.now(), drawn(), document.getElementById(id)];
    control.value = value;
    control.dispatchEvent(new Event(event));
    return (await end) - start;
}"""


def spoil(graph: Graph) -> Graph:
    nodes = (node._replace(concept="thing") if place % 7 == 6 else node for place, node in enumerate(graph.nodes))
    edges = (edge._replace(role="mod") if place % 5 == 4 else edge for place, edge in enumerate(graph.edges))
    return replace(graph, nodes=tuple(nodes), edges=tuple(edges))


def time_writing(write: Callable[[Path], None], path: Path) -> None:
    start = time.process_time()
    write(path)
    print(f"{path.stem}: {time.process_time() - start:.1f} s of CPU to write, {path.stat().st_size / 1e6:.1f} MB")


def time_browsing(paths: list[Path], chromium: str) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.add_init_script(WATCH)
        for path in paths:
            page.goto(path.as_uri())
            opening = page.evaluate("opened")
            sorting = page.evaluate(CHANGE, ["sort", "change", "-size"])
            searching = page.evaluate(CHANGE, ["search", "input", "在 :arg2"])
            print(f"{path.stem}: {opening:.0f} ms to open, {sorting:.0f} ms to sort, {searching:.0f} ms to search")


def main() -> None:
    sample = [graph for path in sample_files("train") for graph in read(path)]
    gold = [replace(graph, id=str(number)) for number, graph in enumerate(islice(cycle(sample), SENTENCES), 1)]
    print(f"{SENTENCES} sentences of {sum(len(graph.words) for graph in gold) / SENTENCES:.1f} words on average")
    with tempfile.TemporaryDirectory() as folder:
        page, report = Path(folder, "page.html"), Path(folder, "report.html")
        time_writing(partial(write_page, gold), page)
        time_writing(partial(write_report, [spoil(graph) for graph in gold], gold), report)
        if chromium := shutil.which("chromium"):
            time_browsing([page, report], chromium)
        else:
            print("The browser was not timed: there is no chromium on the PATH.")


if __name__ == "__main__":
    main()
