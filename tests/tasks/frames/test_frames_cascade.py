from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus.errors import InputError
from camr.eval.counts import Counts
from camr.tasks.frames import SAMPLE, Labeller, Span, load_recipe, odd_even_split, read, score
from camr.tasks.frames.cascade import spans_of
from camr.tasks.frames.inline import format_inline, parse_inline
from camr.tasks.frames.rules import apply_rules
from camr.tasks.frames.templates import TEMPLATES, features

GOLD = parse_inline("<spkr-np-subj 他 r > <time-tp-adva 昨天 nt > <tgt 说 v > <null 了 u > <msg-np-obj 实 a 话 n >")


@pytest.fixture(scope="module")
def training():
    return read(SAMPLE)[:20]


@pytest.fixture(scope="module")
def labeller(training):
    return Labeller.train(training, load_recipe("plain"))


def test_templates_have_as_many_features_as_the_paper_lists():
    assert [len(set(template)) for template in TEMPLATES.values()] == [4, 8, 10, 12, 14, 20, 24, 30]


def test_features_of_the_first_word():
    assert set(features(GOLD, "element", "T4")[0]) == {
        *("C[-1]=", "C[0]=他", "C[1]=昨天", "S[-1]=", "S[0]=r", "S[1]=nt", "L[-1]=", "L[0]=q", "L[1]=q"),
        *("C[0]=他 L[0]=q", "S[-1]= S[0]=r", "S[0]=r S[1]=nt"),
    }


def test_each_layer_sees_only_the_layers_below_it():
    first, second, third = (set(features(GOLD, layer, "T1")[5]) for layer in ("element", "phrase", "function"))
    assert second - first == {"element[0]=I-msg"}
    assert third - second == {"phrase[0]=np"}


@pytest.mark.parametrize(
    ("rule", "layer", "text", "expected"),
    [
        ("manner", "element", "很 d 认真 a 地 u <tgt 说 v > 好 a", "<manr-- 很 d 认真 a 地 u > <tgt 说 v > 好 a"),
        ("manner", "element", "又 d 详细 aq <tgt 说 v >", "又 d <manr-- 详细 aq > <tgt 说 v >"),
        ("manner", "element", "<spkr-np-subj 老 a 人 n > <tgt 说 v >", None),
        ("topic", "element", "<add-pp-adva 对 p 此 r > <tgt 说 v >", "<top-pp-adva 对 p 此 r > <tgt 说 v >"),
        ("topic", "element", "<tgt 说 v > <msg-ap-obj 对 a >", None),
        ("quantity", "phrase", "<tgt 说 v > <iter-np-comp 三 m 遍 q >", "<tgt 说 v > <iter-mp-comp 三 m 遍 q >"),
        ("quantity", "phrase", "<tgt 说 v > <msg-np-obj 三 m 句 q 话 n >", None),
        ("locative", "phrase", "<medium-np-adva 信 n 中 nd > <tgt 说 v >", "<medium-sp-adva 信 n 中 nd > <tgt 说 v >"),
        ("locative", "phrase", "<tgt 说 v > <msg-vp-obj 没 d 中 v >", None),
        (
            "support",
            "function",
            "<a-np-ext 他 r > <b-np-subj 我 r > <c-np-adva_s 今 nt > <supp 作 v > <tgt 说明 v > <d-np-obj 它 r >",
            "<a-np-ext 他 r > <b-np-subj_s 我 r > <c-np-adva_s 今 nt > <supp 作 v > <tgt 说明 v > <d-np-obj 它 r >",
        ),
        ("support", "function", "<spkr-np-subj 他 r > <tgt 说 v >", None),
    ],
)
def test_rules(rule, layer, text, expected):
    assert format_inline(apply_rules(parse_inline(text), layer, [rule])) == (expected or text)
    assert format_inline(apply_rules(parse_inline(text), layer, [])) == text


def test_a_broken_path_still_gives_spans_around_the_given_target():
    path = ["I-spkr", "I-time", "B-tgt", "B-msg", "I-msg", "I-msg", "B-msg"]
    assert spans_of(path, Span(3, 4, "tgt")) == (
        *(Span(0, 1, "spkr"), Span(1, 2, "time"), Span(3, 4, "tgt"), Span(4, 6, "msg"), Span(6, 7, "msg")),
    )


def test_an_error_counts_in_its_layer_and_those_above():
    guess = parse_inline(
        "<spkr-np-obj 他 r > <time-np-adva 昨天 nt > <tgt 说 v > 了 u <msg-np-obj 实 a > <a-b-c 话 n >"
    )
    assert score([guess, GOLD], [GOLD, GOLD]) == {
        "element": Counts(5, 7, 6),
        "phrase": Counts(4, 7, 6),
        "function": Counts(3, 7, 6),
    }


@pytest.mark.parametrize(
    ("predicted", "problem"),
    [
        ([], "0 predicted and 1 gold"),
        ([GOLD, GOLD], "2 predicted and 1 gold"),
        ([replace(GOLD, words=("她", *GOLD.words[1:]))], "word 1 is '她', but '他'"),
        ([replace(GOLD, spans=(Span(0, 1, "tgt"),))], "target is not the same"),
    ],
)
def test_other_sentences_are_not_scored(predicted, problem):
    with pytest.raises(InputError, match=problem):
        score(predicted, [GOLD])


def test_overfit_save_and_reload(labeller, training, tmp_path):
    labeller.save(tmp_path / "模型")
    loaded = Labeller.load(tmp_path / "模型")
    assert loaded.config == labeller.config
    assert [loaded.label(replace(sentence, spans=(sentence.target,))) for sentence in training] == training


def test_labels_in_the_input_are_not_read(labeller):
    for sentence in read(SAMPLE)[20:60]:
        assert labeller.label(sentence) == labeller.label(replace(sentence, spans=(sentence.target,)))


def test_a_span_made_by_a_rule_gets_labels_from_the_layers_above():
    sentence = parse_inline("<spkr-np-subj 他 r > 认真 a <tgt=陈述 说 v >")
    assert Labeller.train([sentence]).label(sentence).elements[1] == Span(1, 2, "manr", "np", "subj")


@given(st.lists(st.sampled_from(["对 p", "中 nd", "好 a", "三 m", "作 v", "他 r"]), max_size=9), st.integers(0, 9))
def test_any_sentence_gets_complete_labels(labeller, items, place):
    sentence = parse_inline(" ".join([*items[:place], "<tgt 说 v >", *items[place:]]))
    labelled = replace(labeller, config=load_recipe("paper")).label(sentence)
    assert (labelled.words, labelled.target) == (sentence.words, sentence.target)
    assert parse_inline(format_inline(labelled)) == labelled


def test_a_model_has_one_frame(labeller, training):
    other = replace(GOLD, frame="买卖")
    with pytest.raises(InputError, match="frame is 买卖"):
        labeller.label(other)
    with pytest.raises(InputError, match="frame is 买卖"):
        Labeller.train([*training, other])


def test_training_needs_labels():
    with pytest.raises(InputError, match="no frame elements"):
        Labeller.train([parse_inline("他 r <tgt 说 v >")])


ADVISER = "<spkr-np-subj 他 r > <add-pp-adva 对 p 我 r > 认真 a <tgt{} 说 v > <msg-np-obj 话 n >"
OTHER_ELEMENTS = "<top-pp-adva 就 p 此 r > <manr-dp-adva 悄悄 d > <tgt 谈 v >"


@pytest.mark.parametrize(
    ("trained", "has_all_elements", "asked", "has_rules"),
    [
        ("=陈述", False, "", True),
        ("=告知", True, "", False),
        ("", True, "", True),
        ("", True, "=告知", False),
        ("", False, "", False),
    ],
)
def test_the_rules_are_for_their_frame_alone(trained, has_all_elements, asked, has_rules):
    labeller = Labeller.train(list(map(parse_inline, [ADVISER.format(trained), *[OTHER_ELEMENTS] * has_all_elements])))
    # Earlier releases saved the rules with a model of any frame.
    for model in (labeller, replace(labeller, config=load_recipe("paper"))):
        elements = [span.element for span in model.label(parse_inline(ADVISER.format(asked))).elements]
        assert elements == (["spkr", "top", "manr", "msg"] if has_rules else ["spkr", "add", "msg"])
    assert asked or bool(labeller.config.rules) == has_rules


def test_a_repeated_sentence_stays_in_one_half():
    texts = ["<tgt 说 v > 讲 v", "说 v <tgt 讲 v >", "<tgt 谈 v >", "<tgt 提 v >", "<tgt 谈 v >"]
    first, again, second, third, second_again = sentences = list(map(parse_inline, texts))
    assert odd_even_split(sentences) == ([second, second_again], [first, again, third])
