"""The manual's round of annotation, word for word, with a tiny model for zh-base."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from manual import tiny_model

from camr.corpus import read, write
from camr.corpus.sample import sample_files
from camr.parser import Parser
from camr.parser.doubtful import expected_errors, most_doubtful

ROOT = Path(__file__).parents[1]
STEPS = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs" / "annotating.md").read_text("utf-8"), re.M | re.S)
SHORT = [graph for graph in read(sample_files("dev")[0]) if 3 < len(graph.words) < 10]


@pytest.mark.skipif(
    not shutil.which("chromium"), reason="the figure needs the font that .ci/run installs with chromium"
)
def test_a_round(tiny_encoder, tmp_path):
    def run(*steps, **variables):
        env = os.environ | variables | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
        result = subprocess.run(["bash", "-ec", "".join(steps)], cwd=tmp_path, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return result.stdout

    shutil.copytree(tiny_model(tiny_encoder), tmp_path / "zh-base")
    shutil.copytree(tiny_encoder, tmp_path / "google-bert/bert-base-chinese")
    gold = {"".join(graph.words): graph for graph in SHORT[:12]}
    (tmp_path / "text.txt").write_text("\n".join([*gold] * 2), "utf-8")
    write(SHORT[12:15], tmp_path / "dev.txt")
    run(STEPS[0])
    batch = read(tmp_path / "mine.txt")
    assert sorted("".join(graph.words) for graph in batch) == sorted(gold)

    # The annotators arrive at the gold graphs, but the first joins two words.
    mine = [replace(gold["".join(graph.words)], id=graph.id) for graph in batch]
    write(mine[:5], tmp_path / "theirs.txt")
    mine[0] = replace(mine[0], metadata=(("snt", " ".join(mine[0].words).replace(" ", "", 1)),))
    write(mine, tmp_path / "mine.txt")
    (tmp_path / "text.txt").write_text("\n".join([*gold, "这句话还没有人标过。"]), "utf-8")
    shown = run(*STEPS[1:], ID=batch[0].id, XDG_CACHE_HOME=str(tmp_path / "cache"))
    assert "0 errors, 0 warnings" in shown
    assert re.search(r"^Align-Smatch +100.00 +100.00 +100.00", shown, re.M)
    assert re.search(r"^Words +9\d\.\d\d", shown, re.M)
    assert "Graphs left out: 7 of corrected.txt, 0 of theirs.txt" in shown
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert ["".join(graph.words) for graph in read(tmp_path / "next-batch.txt")] == ["这句话还没有人标过。"]


def test_the_most_doubtful_come_first_with_ids_that_no_other_batch_has():
    parser = Parser.load(ROOT / "tests" / "released" / "format_1" / "perceptron")
    batches = [list(parser.parse_text("\n".join("".join(g.words) for g in part))) for part in (SHORT[:9], SHORT[9:18])]
    first, second = (most_doubtful(parser, batch, 99) for batch in batches)
    assert {graph.id for graph in first}.isdisjoint(graph.id for graph in second)
    errors = [len(g.nodes) + len(g.edges) - sum(g.confidence.nodes) - sum(g.confidence.edges) for g in batches[0]]
    assert list(map(expected_errors, most_doubtful(parser, batches[0], 3))) == pytest.approx(sorted(errors)[:-4:-1])
