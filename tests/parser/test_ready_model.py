"""zh-base: what ships, how it gets its encoder, and, where that is cached, what it parses."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hub import serving
from huggingface_hub import try_to_load_from_cache
from outline import tree

from camr.configs.loading import load_config
from camr.corpus import TrainingError, read
from camr.corpus.graph import Edge, anchored_text, without_sense
from camr.corpus.io import dumps, loads
from camr.corpus.sample import sample_files
from camr.eval import compare, score
from camr.parser import Parser, train
from camr.parser.config import Config
from camr.parser.ready import READY_FOLDER
from camr.parser.store.folder import PRUNING, amend_manifest
from camr.parser.store.hub import cached_revision, locate_model
from camr.parser.store.learnt import sentence_hash

MANIFEST = json.loads((READY_FOLDER / "model.json").read_text("utf-8"))
ENCODER = MANIFEST["encoder"]["source"]
PERCEPTRON = Path(__file__).parents[1] / "released" / "format_1" / "perceptron"
# Under CI a missing encoder is a failure: a skip would leave the model that ships untested.
needs_encoder = pytest.mark.skipif(
    not os.environ.get("CI")
    and not isinstance(try_to_load_from_cache(ENCODER, "model.safetensors", revision=cached_revision(ENCODER)), str),
    reason="the encoder is not cached; camr predict zh-base fetches it",
)


@pytest.fixture(scope="module")
def ready():
    return Parser.load("zh-base", device="cpu")


def test_it_is_small_and_plain_data():
    sizes = {path.name: path.stat().st_size for path in READY_FOLDER.iterdir()}
    assert sizes.keys() == {"README.md", "config.json", "model.json", "model.safetensors", "tokenizer.json", PRUNING}
    assert sum(sizes.values()) <= 25_000_000


def test_it_is_its_recipes_and_knows_only_the_samples_training_part():
    recipe = load_config("zh-base", Config)
    assert MANIFEST["settings"] == recipe.network.model_dump()
    assert (recipe.data.corpus, recipe.rules.dictionary, MANIFEST["lexicon"]["frames"]) == ("sample", "", {})
    words = [word for path in sample_files("train") for graph in read(path) for word in graph.words]
    tallies = MANIFEST["vocabulary"]["word_layouts"]
    assert tallies.keys() == set(words)
    assert sum(count for tally in tallies.values() for _, count in tally) == len(words)
    hashes = {sentence_hash(graph.words) for path in sample_files("train") for graph in read(path)}
    assert MANIFEST["learnt"] == {"hashes": " ".join(sorted(hashes)), "is_complete": True}


def test_a_folder_of_its_name_wins_but_a_file_does_not(tmp_path, monkeypatch, camr):
    monkeypatch.chdir(tmp_path)
    Path("zh-base").write_text("notes")
    assert locate_model("zh-base") == READY_FOLDER
    Path("zh-base").unlink()
    shutil.copytree(PERCEPTRON, "zh-base")
    result = camr("predict", "zh-base", stdin="他来了。我走了。\n")
    assert (result.stderr, len(loads(result.stdout))) == ("Device: cpu, fp32.\n", 1)


def test_another_encoder_is_refused_from_a_folder_and_from_a_mirror(tiny_encoder, tmp_path, camr):
    with serving(tiny_encoder, tmp_path / "hub") as hub:
        # Without TQDM_POSITION, the Hub's client draws its bars only on a terminal.
        bars = {"HF_HUB_DISABLE_PROGRESS_BARS": "0", "TQDM_POSITION": "-1"}
        env = hub.env | bars | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
        given = camr("predict", "zh-base", "--encoder", tiny_encoder, stdin="他来了。\n", cwd=tmp_path, env=env)
        assert (given.returncode, given.stdout, hub.asked) == (1, "", [])
        code = "from camr.parser import Parser; Parser.load('zh-base')"
        fetched = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path, env=env)
    assert all("another SHA-256" in result.stderr for result in (given, fetched))
    assert fetched.stderr.startswith("Fetching the encoder google-bert/bert-base-chinese from 127.0.0.1.\n")
    assert re.search(r"model\.safetensors: +100%", fetched.stderr)


@needs_encoder
def test_it_parses_a_pasted_paragraph_offline(camr, tmp_path):
    lines = [
        "\u3000他把書放在桌子上😀。Tom說：「請看https://example.org/?a=1」",
        "own.1\t他来了。我走了。",
        "他 来 了 。 好 。",
    ]
    env = os.environ | {"HF_HUB_OFFLINE": "1"}
    result = camr("predict", "zh-base", "--format", "json", stdin="\n".join(lines), cwd=tmp_path, env=env)
    records = list(map(json.loads, result.stdout.splitlines()))
    assert ([record["id"] for record in records], result.returncode) == (["1.1", "1.2", "own.1", "3"], 0)
    for record, line in zip(records, [lines[0], *lines], strict=True):
        assert [line[start:end] for start, end in record["offsets"]] == record["words"]
    assert {"Tom", "https://example.org/?a=1"} < set(records[1]["words"])
    whole = camr("predict", "zh-base", "--no-split-sentences", stdin=lines[0], cwd=tmp_path, env=env)
    assert len(loads(whole.stdout)) == 1


@needs_encoder
def test_traditional_script_and_emoji_change_no_edge(ready):
    def edges(text):
        graph = ready.parse(text)
        concepts = [node.concept.replace("書", "书") for node in graph.nodes]
        return {
            (concepts[e.source], e.role, concepts[e.target], anchored_text(e.anchor, graph.words)) for e in graph.edges
        }

    assert edges("🎉他把書放在桌子上👍🏽～") == edges("他把书放在桌子上。") != set()


def cards_score(row):
    return float(re.search(rf"\| {row}[^|]*\| \**([\d.]+)", (READY_FOLDER / "README.md").read_text("utf-8"))[1])


def align_smatch(parser, path):
    gold = read(path)
    return 100 * score(parser.parse_many(graph.words for graph in gold), gold).align_smatch.f1


@needs_encoder
def test_it_scores_on_the_sample_as_its_card_says(ready):
    # int8 rounds differently on other processors.
    assert align_smatch(ready, sample_files("test")[0]) == pytest.approx(cards_score("The sample's test part"), abs=0.5)


@needs_encoder
def test_it_scores_on_the_little_prince_as_its_card_says(ready, data):
    figure = align_smatch(ready, data / "little-prince" / "blj_test.txt")
    assert figure == pytest.approx(cards_score("The Little Prince test set"), abs=1)
    assert figure >= 76


@needs_encoder
def test_training_starts_from_it(few, tmp_path, monkeypatch, camr):
    monkeypatch.chdir(tmp_path)
    folder = train("quick", train=few, dev=few, overrides=["training.start_from=zh-base", "training.epochs=1"])
    graph = Parser.load(folder).parse("經濟發展很快😀")
    assert {"經濟", "發展-01", "很", "快-01"} == {node.concept for node in graph.nodes}
    assert "network.normalize_text = true" in (folder / "README.md").read_text("utf-8")
    assert [graph.id for graph in loads(camr("predict", folder, stdin="他来了。我走了。\n").stdout)] == ["1.1", "1.2"]


@needs_encoder
def test_the_default_recipe_starts_from_it_and_keeps_a_line_whole(few, tmp_path, tmp_path_factory):
    folder = train(train=few, dev=few, out=tmp_path, overrides=["training.epochs=1"])
    start = json.loads((folder / "metrics.jsonl").read_text().splitlines()[0])
    assert "pruning" not in json.loads((folder / "model.json").read_text("utf-8"))
    amend_manifest(
        whole := shutil.copytree(READY_FOLDER, tmp_path_factory.mktemp("whole") / "model"), "network", {"pruning": None}
    )
    assert (start["epoch"], 100 * start["align_smatch"]) == (
        0,
        pytest.approx(align_smatch(Parser.load(whole), few)),
    )
    train(out=folder, resume=True, overrides=["training.epochs=2"])
    assert "network.normalize_text = false" in (folder / "README.md").read_text("utf-8")


def test_its_own_sentences_are_refused_as_dev(few, talk, tmp_path):
    with pytest.raises(TrainingError, match="trained on 40 of the 40 sentences of dev"):
        train("quick", train=few, dev=talk, out=tmp_path, overrides=["training.start_from=zh-base"])


@needs_encoder
@pytest.mark.parametrize("part", ["nodes", "edges"])
def test_its_confidence_holds_on_peoples_labels(part, ready, data):
    gold = read(data / "little-prince" / "blj_test.txt")
    gaps, count = [0.0] * 10, 0
    for each in map(compare, ready.parse_many(graph.words for graph in gold), gold):
        found = zip(getattr(each.predicted.confidence, part), getattr(each, f"predicted_{part}"), strict=True)
        for chance, item in found:
            gaps[min(int(10 * chance), 9)] += chance - item.matched
            count += 1
    assert sum(map(abs, gaps)) / count < 0.06


def lines_of(case, *more):
    return [*Path(f"{case}.txt").read_text("utf-8").splitlines(), *more]


# What the graph of each line holds.
WANTED = {
    "25-invented-number": ["=2~3", "=6~8", "=2015~2019", "=9:00~17:00", "4.0.2", "(or :op1 十五=15 :op2 十六=16)"],
    "27-foreign-names": [
        *(f'(person :name "{name}")' for name in ("玛丽·威尔逊", "彼得·约翰逊", "汉斯•韦伯", "保羅‧史密斯")),
        '(person :mod 先生 :name "JohnSmith")',
        ' :name "NewYork")',
    ],
    "28-clock-as-year": [
        f"(date-entity :time {time})"
        for time in ("七点四十分=7:40", "19:35", "六点三刻=6:45", "十点二十=10:20", "八点差五分=7:55")
    ],
    "29-spoken-numbers": [
        *("1万8=18000", "8千5=8500", "4块5=4.5", "=1.68 :unit 米", ":op1 六=60000 :op2 八万=80000"),
        *("(or :op1 两=200 :op2 三百=300)", "3万4000=34000", ":quant 一=1 :unit 月"),
    ],
    "30-codes": ["0571", "004721", "3.10"],
    "31-per-mille": [":value 3‰=0.3", ":value 3%=3", ":value 千分之三=0.3"],
    "35-radicals": [":instrument ⼿机", ":instrument 手机"],
    "36-list-numbers": [
        f"({verb}-01 :arg1 {thing} :li {n})"
        for verb, thing, n in map(str.split, ("打开 电源 1", "关闭 窗户 2", "检查 电池 4"))
    ],
    "38-long-lists": [":op1 苹果 :op10 樱桃 :op11 草莓 :op12 芒果 :op13 菠萝 :op2 香蕉", '"埃及") :op13 等'],
    "39-units": [
        *("(mass-quantity :quant 15 :unit kg)", "(mass-quantity :quant 100 :unit mg)", ":quant 36.8 :unit ℃"),
        *("零下十二=-12", "(monetary-quantity :quant 19 :unit $)"),
    ],
    "40-dates": ["(date-entity :era 公元前 :year 221年=221)", "(date-entity :century 21世纪=21 :mod 初)"],
}


@needs_encoder
@pytest.mark.usefixtures("cases")
@pytest.mark.parametrize("case", WANTED)
def test_its_graphs_are_true_to_their_text(ready, case):
    graphs = ready.parse_many(lines_of(case))
    for graph, wanted in zip(graphs, WANTED[case], strict=True):
        assert re.search(f"{re.escape(wanted)}(?![=0-9])", tree(graph, graph.top))


def below(graph, role):
    """The text of each edge's source, with all that is under its target."""
    edges = (edge for edge in map(Edge.normalized, graph.edges) if edge.role == role)
    return [(without_sense(graph.nodes[edge.source].concept), tree(graph, edge.target)) for edge in edges]


@needs_encoder
@pytest.mark.usefixtures("cases")
def test_it_reads_the_negation_of_notices(ready):
    lines = lines_of(
        "37-written-negation", "请勿倚靠车门。", "切勿用湿手触摸插头。", "游客莫喂猴子。", "非住户不得停车。"
    )
    negated = ["拍照", "靠近", "入", "会员", "倚靠", "触摸", "喂", "住户"]
    for graph, word in zip(ready.parse_many(lines), negated, strict=True):
        assert word in dict(below(graph, "polarity")), tree(graph, graph.top)


@needs_encoder
@pytest.mark.usefixtures("cases")
def test_a_clause_that_comes_last_keeps_its_role(ready):
    lines = lines_of(
        "41-cause-last", "菜价涨了，因为连日下雪。", "我可以送你，如果你着急的话。", "他还是去了，尽管身体不舒服。"
    )
    last = [
        ("causation", "积水"),
        ("causation", "病"),
        ("causation", "雪"),
        ("condition", "着急"),
        ("contrast", "舒服"),
    ]
    for graph, (concept, word) in zip(ready.parse_many(lines), last, strict=True):
        assert word in dict(below(graph, "arg1")).get(concept, ""), tree(graph, graph.top)


@needs_encoder
@pytest.mark.usefixtures("cases")
def test_it_knows_kinds_of_name(ready):
    lines = lines_of("42-kinds-of-name", "她每天吃两片氯雷他定。", "特斯拉公布了季度业绩。", "法院判赵六赔偿三万元。")
    lines.remove("他借给李四五千元。")  # It still reads 四五千 there, as its card says.
    names = [{}, {"company": '"暴雪"'}, {"product": '"iPhone15Pro"'}]
    names += [{"company": '"特斯拉"'}, {"person": '"赵六"'}]
    found = [dict(below(graph, "name")) for graph in ready.parse_many(lines)]
    # A drug is a plain noun or a product, and this one is so close a call that CPUs differ.
    assert found.pop(3) in ({}, {"product": '"氯雷他定"'})
    assert found == names


@needs_encoder
def test_a_term_after_a_title_is_the_one_entity_that_has_the_title():
    graph = Parser.load("zh-base", terms={"宗海涛": "人物"}).parse("总经理宗海涛辞职了。")
    entity = next(place for place, node in enumerate(graph.nodes) if node.concept == "人物")
    assert tree(graph, entity) == '(人物 :arg0-of (have-org-role-91 :arg2 总经理) :name "宗海涛")'


@needs_encoder
def test_the_manuals_facts_are_what_it_gives():
    page = (Path(__file__).parents[2] / "docs" / "facts.md").read_text("utf-8")
    shown = json.loads(re.search("```json(.*?)```", page, re.S)[1])
    [graph] = Parser.load("zh-base", terms={"动视暴雪": "company"}).parse_text(shown["text"])
    assert json.loads(dumps(graph, "facts")) == shown
