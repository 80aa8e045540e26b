"""A model of the side tasks spells out none of its training sentences."""

import json

from camr.tasks import frames, query


def test_a_frame_model_knows_no_neighbour_that_one_sentence_alone_has(saved, tmp_path):
    text = "<spkr-np-subj 他 r > <tgt 说 v > 甲 n 乙 n\n<spkr-np-subj 他 r > <tgt 说 v > 丙 n 丁 n\n"
    frames.Labeller.train(frames.read(saved(text * 2))).save(tmp_path / "model")
    for crf in json.loads((tmp_path / "model/model.json").read_text("utf-8"))["crfs"].values():
        neighbours = [name for name in crf["attributes"] if name.startswith("C[") and not name.startswith("C[0]")]
        assert {name.partition("=")[2] for name in neighbours} == {"", "他", "说"}
        assert "C[0]=甲" in crf["attributes"]


def test_no_rule_is_a_whole_question(tmp_path):
    # With one function each, a question can be all one rule.
    query.train([query.Example("甲 乙 丙 丁", "answer(all)"), query.Example("戊 己", "answer(none)")]).save(tmp_path)
    rules = json.loads((tmp_path / "model.json").read_text("utf-8"))["rules"]
    phrases = {"".join(symbol for symbol in pattern if " " not in symbol) for _, pattern, *_ in rules}
    assert "戊己" in phrases and "甲乙丙丁" not in phrases
