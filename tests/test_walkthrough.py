"""The walkthrough's commands, word for word, on packages laid out from the sample and behind a mirror on loopback."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hub import serving

from camr.corpus import read, write
from camr.corpus.sample import sample_files

DOCS = Path(__file__).parents[1] / "docs"
ENGLISH, CHINESE = (
    re.findall(r"^```sh\n(.*?)^```", (DOCS / page).read_text("utf-8").rpartition("## Walkthrough")[2], re.M | re.S)
    for page in ("training.md", "walkthrough.zh.md")
)


def test_both_languages_give_the_same_commands():
    assert ENGLISH == CHINESE != []


def lay_out(folder):
    graphs = [replace(graph, id=f"export_amr.{1 + 300 * n}") for n, graph in enumerate(read(sample_files()[2])[:20])]
    files = {"ldc2019t07/data/camr.txt": graphs}
    for split, part in (("dev", graphs[:4]), ("train", graphs[4:])):
        files |= {f"camrp2022/camr/camr_{split}.txt": part, f"camrp2022/camr_tuples/tuples_{split}.txt": part}
    for name, part in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write(part, folder / name, "tuples" if "tuples" in name else "camr")


@pytest.mark.parametrize(("package", "sizes"), [(0, "train 11, dev 5, test 4"), (1, "train 16, dev 4")])
def test_it_trains_scores_each_epoch_and_decodes(package, sizes, tiny_encoder, tmp_path):
    lay_out(tmp_path)
    script = "".join([ENGLISH[package], "ENCODER=lab/encoder EPOCHS=2\n", *ENGLISH[3:]])
    assert "HF_ENDPOINT" not in script
    with serving(tiny_encoder, tmp_path / "cache") as hub:
        env = hub.env | {"PATH": f"{Path(sys.executable).parent}:{hub.env['PATH']}", "HF_HUB_DISABLE_UPDATE_CHECK": "1"}
        result = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=env, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    assert f"Sentences: {sizes}." in result.stdout
    assert re.findall(r"^ +(\d)(?: +\d+\.\d+){5}", result.stdout, re.M) == ["1", "2"]
    assert "# ::snt 明天下雨的话，比赛就改在室内举行。".replace(" ", "") in result.stdout.replace(" ", "")
    assert {
        graph.id for graph in read(tmp_path / "predicted.tsv", lengths=dict.fromkeys(map(str, range(9999)), 99))
    } == ({"1501", "1801", "2101", "2401"} if package == 0 else {"1", "301", "601", "901"})
    assert re.search(r"^Align-Smatch +\d+\.\d\d +\d+\.\d\d to ", result.stdout, re.M)
