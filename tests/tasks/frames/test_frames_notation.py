from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from camr.corpus.errors import CamrError, InputError
from camr.tasks.frames import SAMPLE, Sentence, Span, odd_even_split, read, write

INLINE = "<spkr-np-subj 老 a 船长 n > 又 d <tgt=陈述 讲 v > <null 了 u > <msg-np-obj 故事 n > 。 w\n"
BIO = """\
老 a q B-spkr-np-subj
船长 n q I-spkr-np-subj
又 d q O
讲 v tgt B-tgt
了 u h B-null
故事 n h B-msg-np-obj
。 w h O

"""
BIO_LAYERS = """\
老 a q B-spkr np subj
船长 n q I-spkr np subj
又 d q O O O
讲 v tgt B-tgt tgt tgt
了 u h B-null null null
故事 n h B-msg np obj
。 w h O O O

"""
SENTENCE = Sentence(
    ("老", "船长", "又", "讲", "了", "故事", "。"),
    ("a", "n", "d", "v", "u", "n", "w"),
    (Span(0, 2, "spkr", "np", "subj"), Span(3, 4, "tgt"), Span(4, 5, "null"), Span(5, 6, "msg", "np", "obj")),
    "陈述",
)


@pytest.fixture
def read_text(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "in.txt").write_bytes(text.encode(encoding))
        return read(tmp_path / "in.txt", encoding=encoding)

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        INLINE,
        INLINE.replace(" >", ">"),
        INLINE.replace("> <", "><").replace("subj ", "subj"),
        "\n" + INLINE.replace(" ", "\u3000").replace("\n", " \r\n\r\n"),
    ],
)
def test_inline_notation_however_it_is_spaced(read_text, text):
    assert read_text(text) == read_text(text, "gb18030") == [SENTENCE]


@pytest.mark.parametrize("text", [BIO, BIO_LAYERS, BIO_LAYERS.replace("O", "0"), BIO.replace(" ", "\t").strip()])
def test_columns(read_text, text):
    assert read_text(text) == [replace(SENTENCE, frame="")]


def test_unlabelled_columns_give_the_target(read_text):
    (sentence,) = read_text("他 r q\n提 v tgt\n到 v tgt\n你 r h\n")
    assert sentence.spans == (Span(1, 3, "tgt"),)


@pytest.mark.parametrize(
    ("format", "text"),
    [("inline", INLINE), ("bio", BIO.replace(" ", "\t")), ("bio-layers", BIO_LAYERS.replace(" ", "\t"))],
)
def test_writing(tmp_path, format, text):
    write([SENTENCE], tmp_path / "out", format)
    assert (tmp_path / "out").read_text(encoding="utf-8") == text


def test_unknown_format_writes_nothing(tmp_path):
    with pytest.raises(CamrError, match="inline, bio, bio-layers"):
        write([SENTENCE], tmp_path / "out", "xml")
    assert not list(tmp_path.iterdir())


@st.composite
def sentences(draw):
    labels = st.sampled_from([(), ("null",), ("supp",), ("msg", "np", "obj"), ("msg", "dj", "subj_s")])
    blocks = draw(st.permutations([("tgt",), *draw(st.lists(labels, max_size=5))]))
    word = st.text("说<>\\#-O0q=", min_size=1, max_size=3) | st.sampled_from(["tgt", "<tgt", "<null"])
    words, spans = [], []
    for block in blocks:
        start = len(words)
        words += draw(st.lists(word, min_size=1, max_size=3))
        spans += [Span(start, len(words), *block)] if block else []
    return Sentence(tuple(words), tuple(draw(st.sampled_from("nqh")) for _ in words), tuple(spans))


@pytest.mark.parametrize("format", ["inline", "bio", "bio-layers"])
@given(corpus=st.lists(sentences(), min_size=1, max_size=3))
def test_what_is_written_reads_back(tmp_path_factory, format, corpus):
    path = tmp_path_factory.getbasetemp() / "round-trip.txt"
    write(corpus, path, format)
    assert read(path) == corpus


@pytest.mark.parametrize(
    ("text", "line", "problem"),
    [
        ("\n\n", 0, "no sentences"),
        (INLINE + "\n他 r 说 v", 3, "no targets"),
        ("<tgt 说 v > <tgt 讲 v >", 1, "2 targets"),
        ("<tgt 说 v", 1, "not closed"),
        ("<tgt 说 v > >", 1, "closes no span"),
        ("<msg-np-obj <tgt 说 v > >", 1, "opens inside"),
        ("<tgt 说 v > <null >", 1, "empty"),
        ("< 说 v >", 1, "no label"),
        ("<spkr-np 他 r > <tgt 说 v >", 1, "'spkr-np' is not a label"),
        ("<spkr-null-subj 他 r > <tgt 说 v >", 1, "is not a label"),
        ("他 又 <tgt 说 v >", 1, "'他' has no part-of-speech tag"),
        ("<tgt 说 >", 1, "'说' has no part-of-speech tag"),
        ("他说明天下雨。", 1, "no part-of-speech tag"),
        (BIO + BIO.replace("d q O", "d q"), 11, "3 columns after rows of 4"),
        (BIO.replace("B-spkr", "I-spkr"), 1, "does not continue"),
        (BIO_LAYERS.replace("I-spkr np", "I-spkr vp"), 2, "does not continue"),
        (BIO_LAYERS.replace("O O O", "O np O"), 3, "not a BIO label"),
        (BIO.replace("n h", "n q"), 6, "position of '故事'"),
        (BIO.replace("船长 n", "船长 名"), 1, "'名' is not a part-of-speech tag"),
        (BIO.strip() + "\n" + BIO, 1, "2 targets"),
    ],
)
def test_faults_name_their_file_and_line(read_text, text, line, problem):
    with pytest.raises(InputError, match=problem) as caught:
        read_text(text)
    assert caught.value.path.endswith("in.txt")
    assert caught.value.line == line


def test_sample_is_split_by_line_number_and_repeats_nothing():
    sample = read(SAMPLE)
    assert len({sentence.words for sentence in sample}) == len(sample) >= 150
    training, testing = odd_even_split(sample[:5])
    assert [sentence.line for sentence in training] == [2, 4]
    assert [sentence.line for sentence in testing] == [1, 3, 5]
