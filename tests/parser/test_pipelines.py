"""A parser inside other programs: pandas, pools of processes and spaCy."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pandas
import pytest
import spacy
from spacy.tokens import Doc

from camr.corpus import CamrError, InputError, ModelError
from camr.parser import Parser, loading

PERCEPTRON = Path(__file__).parents[1] / "released" / "format_1" / "perceptron"
GOOD = "他来了。"
UNUSABLE = [float("nan"), None, pandas.NA, "", " \u3000", "好" * 2001, 12]


@pytest.fixture(scope="module")
def perceptron():
    return Parser.load(PERCEPTRON)


@pytest.mark.parametrize("cell", UNUSABLE, ids=lambda cell: str(cell)[:5])
def test_an_unusable_cell_is_named_by_its_row(perceptron, cell):
    for column, row in ((pandas.Series([GOOD, cell], index=["a", "b"]), "b"), ([GOOD, cell], 1)):
        with pytest.raises(CamrError, match=f"^row {row}: "):
            list(perceptron.parse_many(column))


def test_or_gives_none_in_its_place(perceptron):
    column = pandas.Series([None, GOOD, *UNUSABLE, "我走了。", ""])
    texts = [graph and graph.text for graph in perceptron.parse_many(column, errors="coerce")]
    assert texts == [None, GOOD, *[None] * len(UNUSABLE), "我走了。", None]


def test_a_whole_table_is_refused(perceptron):
    with pytest.raises(TypeError, match="one column"):
        perceptron.parse_many(pandas.DataFrame({"text": [GOOD]}))


def test_the_sentences_of_a_text_are_numbered(perceptron):
    graphs = perceptron.parse_text("他说：\n“走吧。天黑了。”\n我们就出发了。")
    assert [(each.id, each.text) for each in graphs] == [("1", "他说：\n“走吧。天黑了。”"), ("2", "我们就出发了。")]
    with pytest.raises(InputError, match="sentence 2, at character 4"):
        list(perceptron.parse_text(GOOD + "好" * 2001))


POOL = """
import multiprocessing, os, sys
from camr.corpus import InputError
from camr.parser import Parser

if __name__ == "__main__":
    parser, texts = Parser.load(sys.argv[1], terms={"饺子": "food"}), ["他想在家里吃两个饺子。" * n for n in (1, 9, 40)]
    expected = list(parser.parse_many(texts * 10))[:3]
    os.chdir("..")
    with multiprocessing.get_context(sys.argv[2]).Pool(1) as pool:
        assert pool.map(parser.parse, texts) == expected
        try:
            pool.apply(parser.parse, [""])
        except InputError as error:
            print(error.problem)
"""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_parse_as_their_parent_does_and_send_errors_back(method, model, saved, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    command = [sys.executable, saved(POOL, "pool.py"), model.name, method]
    result = subprocess.run(command, cwd=model.parent, capture_output=True, text=True, timeout=120)
    assert result.stdout == "the sentence is empty\n", result.stderr


def test_a_worker_loads_once_and_refuses_a_model_that_has_changed(tmp_path):
    folder = shutil.copytree(PERCEPTRON, tmp_path / "model")
    sent = pickle.dumps(Parser.load(folder))
    assert pickle.loads(sent)._loaded is pickle.loads(sent)._loaded
    loading._last_received.clear()
    (manifest := folder / "model.json").write_text(
        manifest.read_text("utf-8").replace('"beam": 4', '"beam": 2'), "utf-8"
    )
    with pytest.raises(ModelError, match="has changed"):
        pickle.loads(sent).parse(GOOD)


def pipeline(*before, **config):
    nlp = spacy.blank("zh")
    for name in before:
        nlp.add_pipe(name)
    nlp.add_pipe("camr", config={"model": str(PERCEPTRON), **config})
    return nlp


TEXT = " 微软来了。\n\n“你好吗？”他问。我用Apple Watch！ \n"


def test_each_sentence_of_a_doc_has_its_graph_with_offsets_in_the_doc():
    doc = pipeline(terms=["Apple Watch\tproduct"])(TEXT)
    graphs = [span._.camr for span in doc.sents]
    assert [graph.text for graph in graphs] == ["微软来了。", "“你好吗？”他问。", "我用Apple Watch！"]
    assert [span.text.strip() for span in doc.sents] == [graph.text for graph in graphs]
    [watch] = [entity for entity in graphs[2].entities() if entity.type == "product"]
    assert (doc.char_span(watch.start, watch.end).text, doc[1:3]._.camr) == ("Apple Watch", None)
    assert [span._.camr for span in Doc(doc.vocab).from_bytes(doc.to_bytes()).sents] == graphs


def test_graphs_follow_their_sentences_when_docs_are_cut_and_joined():
    doc = pipeline(terms={"微软": "company"})("他来了。微软走了。")
    alone = list(doc.sents)[1].as_doc(copy_user_data=True)
    assert alone[:]._.camr.offsets[0] == (0, 2)
    assert list(Doc.from_docs([doc, alone], ensure_whitespace=False).sents)[2]._.camr.offsets[0] == (9, 11)


def test_an_earlier_components_sentences_are_kept():
    assert [span._.camr.text for span in pipeline("sentencizer")("“你好吗？”他问。").sents] == ["“你好吗？”", "他问。"]


def test_docs_are_parsed_in_batches(monkeypatch):
    nlp, sizes = pipeline(), []
    model = type(nlp.get_pipe("camr").parser._loaded.model)
    parse = model.parse
    monkeypatch.setattr(model, "parse", lambda self, some, beam: sizes.append(len(some)) or parse(self, some, beam))
    docs = list(nlp.pipe([TEXT, "", " ", GOOD, GOOD], batch_size=4))
    assert (sizes, [doc.text for doc in docs]) == ([4, 1], [TEXT, "", " ", GOOD, GOOD])


def test_a_pipeline_is_saved_and_runs_in_two_processes(tmp_path):
    pipeline().to_disk(tmp_path)
    docs = spacy.load(tmp_path).pipe([GOOD, "我走了。"], n_process=2, batch_size=1)
    assert [doc[:]._.camr.text for doc in docs] == [GOOD, "我走了。"]


def test_an_overlong_sentence_of_a_doc():
    with pytest.raises(InputError, match="over the limit"):
        pipeline()("好" * 2001)
    assert [bool(span._.camr) for span in pipeline(errors="coerce")(GOOD + "好" * 2001).sents] == [True, False]
