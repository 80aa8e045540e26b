"""Folders as users lay them out: each graph lands in its own split once, or the run is refused."""

import json
import shlex
from dataclasses import replace
from pathlib import PurePath

import pytest

from camr.corpus import CamrError, TrainingError, read, write
from camr.corpus.sample import sample_files
from camr.parser import Observer, train
from camr.parser.config import DataSettings
from camr.parser.training.data.corpus import Begun, load_corpus
from camr.parser.training.data.overlap import Exclusions
from camr.parser.training.data.splits import name_splits
from camr.parser.training.objective import Objective

ALL = [replace(graph, id=f"export_amr.{n}", metadata=()) for n, graph in enumerate(read(sample_files()[2])[:32], 1)]
DEV, TEST, OTHER, TRAIN = ALL[:5], ALL[5:9], ALL[9:12], ALL[12:]
SIZES = {"train": 20, "dev": 5, "test": 4}
BROKEN = "# ::id export_amr.{}\n# ::snt 他 来\n(x2 / 来-01 :arg0() (x1 / 他)\n\n"
SMALL = ["perceptron.table_bits=12", "training.epochs=1"]


@pytest.fixture
def lay(tmp_path, monkeypatch):
    """Write files under corpus/, in the working folder: graphs in the format that the name suggests, or bytes."""
    monkeypatch.chdir(tmp_path)

    def lay_out(files):
        for name, content in files.items():
            path = tmp_path / "corpus" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, list):
                write(content, path, "tuples" if "tuples" in name else "penman" if ".amr" in name else "camr")
            else:
                with path.open("ab") as file:
                    file.write(content.encode() if isinstance(content, str) else content)

    return lay_out


def begun(fingerprint):
    return Begun(fingerprint, "", Exclusions(frozenset(), frozenset()))


def load(**settings):
    return load_corpus(DataSettings(**settings), Objective(), [].append)


@pytest.mark.parametrize(
    ("split", "names"),
    [
        ("train", "train.txt TRAINING.amr camr-trn trainset CamrTrain 训练集.txt 中文AMR訓練語料 ｔｒａｉｎ"),
        ("train", "blj_train.txt zh_gsdsimp-ud-train.conllu semeval/news.train.conll"),
        ("dev", "a.dev.txt Development devset text.valid.conll validation val_1 开发集 小王子验证集 dev/news.txt"),
        ("test", "test_A/test_A.txt testA testb TESTA testdata camr.tst 测试.txt 测试集A testing/a/b.txt weiboTest"),
        ("test", "tests testset test/weibotest.txt"),
        ("", "news.txt latest contest"),
        ("?", "train_dev.txt traindev test/train.txt train/webtest.txt 测试训练集 mydev_train camrtrain tr.txt"),
        ("eval?", "devtest eval.txt held-out.txt 评测集.txt weibotest mytestset 小王子测试 kaifaji device te.txt"),
    ],
)
def test_a_split_is_told_by_whole_words(split, names):
    assert {name: name_splits([PurePath(name)])[0][0] for name in names.split()} == dict.fromkeys(names.split(), split)


@pytest.mark.parametrize(
    "names",
    [
        "train.txt dev.txt test.txt",
        "train/a.txt dev/a.txt test/a.txt",
        "data/split/Training/1.txt data/split/Validation/1.amr data/split/Testing/1.txt.gz",
        "训练集.txt 验证集.txt 测试集.txt",
        "小王子训练.txt 小王子开发.txt 小王子测试.txt",
        "新闻训练.txt 小说验证.txt 微博测试.txt",
        "训练集.txt 验证集.txt 测试集.txt".encode("gbk").decode("cp437"),
        "训练集.txt 验证集.txt 测试集.txt".encode("gbk").decode("ascii", "surrogateescape"),
        "tr.txt va.txt te.txt",
        "weibotrain.txt weibodev.txt weibotest.txt",
        "camrtrainset.txt camrdevset.txt camrtestset.txt",
        "training_data/latest_train.txt training_data/latest_dev.txt training_data/latest_test.txt",
    ],
)
@pytest.mark.parametrize("flag", ["dir", "train"])
def test_layouts(lay, names, flag):
    lay(dict(zip(names.split(), (TRAIN, DEV, TEST), strict=True)))
    corpus = load(**{flag: "corpus"})
    found = [[graph.id for graph in graphs] for graphs in (corpus.train, corpus.dev, corpus.tests["test"])]
    assert found == [[graph.id for graph in graphs] for graphs in (TRAIN, DEV, TEST)]


def test_a_linked_folder_is_read_and_an_earlier_run_is_not(lay, tmp_path):
    lay(
        {"train.txt": TRAIN, "../elsewhere/a.txt": DEV, "runs/old/model.safetensors": "{}", "runs/old/parsed.txt": TEST}
    )
    (tmp_path / "corpus/dev").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "corpus/again").symlink_to(tmp_path / "corpus")
    assert load(dir="corpus").sizes == {"train": 20, "dev": 5}


def test_files_with_no_split_at_all_are_for_training(lay):
    lay({"news.txt": TRAIN, "latest.txt": OTHER + DEV + TEST[:2]})
    assert load(dir="corpus").sizes == {"train": 27, "dev": 3}


@pytest.mark.parametrize("unclear", ["contest.txt", "all.txt", "train+dev.txt", "test/train.txt"])
def test_an_unclear_file_is_refused_with_flags_that_work(lay, unclear):
    lay({"my train.txt": TRAIN, "dev.txt": DEV, unclear: OTHER})
    with pytest.raises(TrainingError) as caught:
        load(dir="corpus")
    assert f"?      {unclear}" in str(caught.value)
    assert shlex.split(str(caught.value).splitlines()[-2]) == [
        "--dev",
        "corpus/dev.txt",
        "--train",
        "corpus/my train.txt",
    ]


@pytest.mark.parametrize("name", ["eval.txt", "camrtest.txt", "te.txt", "测试用例.txt", "finaltestset/a.txt"])
@pytest.mark.parametrize("others", [{}, {"news.txt": OTHER}])
@pytest.mark.parametrize("flag", ["dir", "train"])
def test_what_may_be_dev_or_test_is_trained_on_only_if_named(lay, name, others, flag):
    lay({name: TRAIN, **others})
    with pytest.raises(TrainingError, match=r"(?s)do not say their split.*--train, --dev or --test"):
        load(**{flag: "corpus"})
    assert load(train=f"corpus/{name}").sizes == {"train": 18, "dev": 2}


def test_what_may_be_for_training_is_so_only_when_alone(lay):
    lay({"camrtrain.txt": TRAIN})
    assert load(dir="corpus").sizes == {"train": 18, "dev": 2}
    lay({"news.txt": OTHER})
    with pytest.raises(TrainingError, match="do not say their split"):
        load(dir="corpus")


def test_a_run_that_began_with_copies_may_go_on_without_them(lay):
    lay({"a.txt": TRAIN, "dev.txt": DEV})
    assert load(train=["corpus/a.txt"] * 2, dev="corpus/dev.txt").depends_on_release
    assert not load(train="corpus/a.txt", dev="corpus/dev.txt").depends_on_release


def test_a_flag_takes_no_unnamed_file_beside_a_named_one_for_training(lay):
    lay({"train.txt": TRAIN, "dev.txt": DEV, "gold.txt": TEST, "../train/train.txt": TRAIN, "../train/more.txt": OTHER})
    for flag in ("dir", "train"):
        with pytest.raises(TrainingError, match=r"\? +(corpus/)?gold\.txt"):
            load(**{flag: "corpus"}, dev="corpus/dev.txt")
    assert load(train="train", dev="corpus/dev.txt").sizes == {"train": 23, "dev": 5}


def test_links_give_their_names_to_what_they_lead_to(lay, tmp_path):
    lay({"raw/x/a.txt": TRAIN, "raw/y/a.txt": TEST, "dev.txt": DEV})
    for name, target in (("train", "raw/x"), ("test", "raw/y")):
        (tmp_path / "corpus" / name).symlink_to(target)
    assert load(dir="corpus").sizes == SIZES


def test_graphs_are_not_passed_over_for_a_false_reason(lay):
    lay({"licensed_train.txt": TRAIN, "dev.txt": DEV, "test/model.json": "{}", "test/a.txt": TEST, "more.bz2": b"BZh"})
    corpus = load(dir="corpus", sentences="corpus/dev.txt")
    assert (corpus.sizes, corpus.passed_over["as archives, which must be unpacked"]) == (SIZES, ["more.bz2"])


def test_a_copy_does_not_hide_its_faults(lay):
    lay({"train.txt": TRAIN, "dev.txt": DEV, "dev_full.txt": DEV})
    lay({"dev_full.txt": BROKEN.format(90)})
    with pytest.raises(TrainingError, match=r"dev_full\.txt:"):
        load(dir="corpus")


def test_a_flag_speaks_for_a_folder_and_replaces_the_folders_own_split(lay):
    lay({"news.txt": TRAIN, "held.txt": DEV})
    assert load(train="corpus", dev="corpus/held.txt").sizes == {"train": 20, "dev": 5}
    lay({"../more/train.txt": TRAIN, "../more/dev.txt": OTHER})
    corpus = load(dir="more", dev="corpus/held.txt")
    assert (corpus.sizes, list(corpus.passed_over.values())) == ({"train": 20, "dev": 5}, [["dev.txt"]])


def test_the_shared_tasks_package(lay, camr, tmp_path):
    for name, graphs in (("train", TRAIN), ("dev", DEV)):
        lay({f"camr/camr_{name}.txt": graphs, f"camr_tuples/tuples_{name}.txt": graphs})
        lay({f"{name}.txt.out.conllu": "1\t他\t_\tPN\tPN\t_\t0\troot\t_\t_\n", f"max_len_{name}.txt": "1\t5\n"})
    lay(
        {
            "test_A/test_A.txt": "1\t他 来 了 。\n",
            "docs/guide.html": "<pre>\n(x1 / 他)\n</pre>",
            "docs/a.pdf": b"%PDF-1.4\xff",
        }
    )
    lay(
        {
            "docs/logo.png": b"\x89PNG\r\n\x1a\n\0\0\xff\xd8",
            "info.json": '{"nodes": 12}',
            "test_B.txt": "# ::snt 他\n",
        }
    )
    lay({"\udccb\udcb5\udcc3\udcf7.txt": "说明"})
    before = sorted(tmp_path.rglob("*"))
    found = json.loads(camr("train", "camr1", "--data-dir", "corpus", "--dry-run", "--json").stdout)
    assert (found["sentences"], found["overlap"]) == ({"train": 20, "dev": 5}, {"dev": 0})
    assert found["passed_over"]["as copies"] == ["camr_tuples/tuples_train.txt", "camr_tuples/tuples_dev.txt"]
    assert (sum(map(len, found["passed_over"].values())), sorted(tmp_path.rglob("*"))) == (13, before)
    write(ALL, "words.txt")
    assert load(dir="corpus", sentences="words.txt").sizes == {"train": 20, "dev": 5}


def test_tuples_of_other_sentences_are_no_copy_for_having_the_same_ids(lay):
    others = [replace(graph, id=twin.id) for graph, twin in zip(DEV, TRAIN, strict=False)]
    lay({"train.txt": TRAIN, "train_tuples.txt": others})
    with pytest.raises(TrainingError, match=r"train_tuples\.txt.*--sentences"):
        load(dir="corpus")


def test_a_graph_file_that_cannot_be_read_is_never_passed_over(lay):
    lay({"train.txt": TRAIN, "dev.txt": "A title\n" * 9 + "# ::snt 他\n(x1 / 他)\n"})
    with pytest.raises(TrainingError, match=r"dev\.txt:1"):
        load(dir="corpus")


@pytest.mark.parametrize(
    "files",
    [
        {"train.txt": TRAIN, "train - 副本.txt": TRAIN},
        {"train.txt": TRAIN, "train.amr": [replace(graph, id="") for graph in TRAIN]},
        {"train/1.txt": TRAIN[:3], "train/2.txt": TRAIN[3:], "train/whole.txt": TRAIN},
        {"train/1.txt": TRAIN[:12], "train/2.txt": TRAIN[10:]},
        {"train.txt": TRAIN, "dev.txt.bak": DEV, "penman/test.amr": TEST, "tuples_test.txt": TEST},
    ],
)
def test_a_graph_counts_once(lay, files):
    lay({"dev.txt": DEV, "test.txt": TEST, **files})
    corpus = load(dir="corpus")
    assert (corpus.sizes, list(corpus.passed_over)) == (SIZES, ["as copies"])


def test_a_sentence_may_recur_and_a_file_may_be_named_twice(lay):
    lay({"a.txt": TRAIN + TRAIN[:1], "b.txt": [*OTHER, replace(TRAIN[0], id="b")], "c.txt": DEV})
    assert load(train=["corpus/a.txt", "corpus/b.txt", "./corpus/a.txt"], dev="corpus/c.txt").sizes["train"] == 25


@pytest.mark.parametrize(
    "change",
    [
        lambda graph: replace(graph, nodes=graph.nodes[:1], edges=()),
        lambda graph: replace(graph, edges=tuple(edge._replace(anchor=(), text="") for edge in graph.edges)),
    ],
    ids=["parsed", "unaligned"],
)
def test_another_version_is_not_taken_for_a_copy(lay, change):
    lay({"train.txt": TRAIN, "dev.txt": DEV, "dev - Copy.txt": [change(DEV[0]), *DEV[1:]]})
    with pytest.raises(TrainingError, match=r"different graphs for the same sentences \(1 of them"):
        load(dir="corpus")
    assert load(train=["corpus/dev.txt", "corpus/dev - Copy.txt"], dev="corpus/train.txt").sizes["train"] == 6


def test_the_shared_tasks_ranges(lay):
    numbers = [1, 1302, 1303, 2000, 2579, 2580, 5000, 9000, 10325]
    lay({"camr.txt": [replace(graph, id=f"export_amr.{n}") for graph, n in zip(ALL, numbers, strict=False)]})
    corpus = load(dir="corpus", split="camrp")
    found = [[int(graph.id[11:]) for graph in graphs] for graphs in (corpus.dev, corpus.tests["test"], corpus.train)]
    assert found == [numbers[:2], numbers[2:5], numbers[5:]]
    assert load(dir="corpus", split="dev=1-1302").sizes == {"train": 7, "dev": 2}
    assert load(dir="corpus").sizes == {"train": 8, "dev": 1}


@pytest.mark.parametrize(
    ("split", "message"),
    [
        ("ldc", "no range"),
        ("dev=9-1", "no range"),
        ("dev=1-5,test=5-9", "overlap"),
        ("dev=1-5,train=6-30", "2 graphs have ids in no range.*export_amr.31"),
        ("camrp", "no sentence for train"),
        ("dev=1-5,test=90-99", "no sentence for test"),
    ],
)
def test_ranges_that_do_not_fit_are_refused(lay, split, message):
    lay({"camr.txt": ALL})
    with pytest.raises(CamrError, match=message):
        load(dir="corpus", split=split)


@pytest.mark.parametrize("name", ["dev.txt", "test.txt"])
def test_only_training_graphs_are_skipped(lay, name):
    lay({"train.txt": TRAIN, "dev.txt": DEV, "test.txt": TEST})
    lay({"train.txt": BROKEN.format(90)})
    assert load(dir="corpus", skip_unreadable=True).sizes == SIZES
    lay({name: BROKEN.format(91)})
    with pytest.raises(TrainingError, match=rf"(?s){name}:.*Only training graphs are skipped"):
        load(dir="corpus", skip_unreadable=True)
    resumed = load_corpus(DataSettings(dir="corpus", skip_unreadable=True), Objective(), [].append, begun("any"))
    assert f"Warning: the scores leave out what cannot be read in {name[:-4]} (faults: 1)." in resumed.remarks


def test_in_ranges_a_skipped_graph_goes_by_its_id(lay):
    lay({"camr.txt": ALL[1:]})
    lay({"camr.txt": BROKEN.format(90)})
    assert load(dir="corpus", split="dev=1-5", skip_unreadable=True).sizes == {"train": 27, "dev": 4}
    lay({"camr.txt": BROKEN.format(1)})
    with pytest.raises(TrainingError, match="Only training graphs"):
        load(dir="corpus", split="dev=1-5", skip_unreadable=True)


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ("test/testA.txt", "test/testB.txt", "testA testB"),
        ("news/test.txt", "web/test.txt", "news/test web/test"),
        ("test_A/1.txt", "test_B/1.txt", "test_A test_B"),
    ],
)
def test_each_test_set_has_a_name(lay, first, second, names):
    lay({"train.txt": TRAIN, "dev.txt": DEV, first: TEST, second: OTHER})
    assert list(load(dir="corpus").sizes.items())[2:] == list(zip(names.split(), (4, 3), strict=True))


def test_a_run_starts_as_its_dry_run_and_scores_each_test_set(lay, camr, tmp_path):
    lay({"train.txt": TRAIN + TEST[:1], "dev.txt": DEV, "testA.txt": TEST, "test<b>.txt": OTHER})
    command = ["train", "perceptron", "--data-dir", tmp_path / "corpus", *(f"--set={setting}" for setting in SMALL)]
    lines = camr(*command, "--dry-run").stdout
    assert lines.splitlines() == [
        "train        21  train.txt",
        "dev           5  dev.txt",
        "test<b>       3  test<b>.txt",
        "testA         4  testA.txt",
        "Also in the training data: dev 0 (0.0%), test<b> 0 (0.0%), testA 1 (25.0%).",
        "Left out of training, as dev or test has them too: 1 of its 21 sentences.",
        "Sentences: train 20, dev 5, test<b> 3, testA 4.",
        "Device: cpu, fp32.",
    ]
    result, card = camr(*command), (tmp_path / "runs/perceptron/README.md").read_text("utf-8")
    assert result.stderr.startswith(lines)
    assert all(f"\n    {line}\n" in card for line in lines.splitlines()) and str(tmp_path) not in card
    heard, observer = [], Observer()
    observer.tested = heard.append
    for row, name in zip(result.stdout.splitlines()[-2:], ("test<b>", "testA"), strict=True):
        train(test=f"corpus/{name}.txt", out="runs/perceptron", resume=True, observer=observer)
        alone = [f"{100 * score:.2f}" for score in heard.pop().values()]
        assert row.split() == ["Test", *alone, name]
        assert f"| {name} | {' | '.join(alone)} |".replace("<b>", r"\<b\>") in card
    assert "A real run would stop" in camr(*command, "--dry-run").stderr
