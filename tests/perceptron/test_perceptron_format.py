"""Format 1, spelt out. If these fail, saved perceptrons no longer parse as they did: raise the format's version."""

import json
import math
import zlib
from hashlib import blake2b

import numpy as np
import pytest
from safetensors.numpy import save_file

from camr.corpus.errors import ModelError
from camr.corpus.graph import Edge, Node, Piece
from camr.parser import Parser

BITS = 16
LABELS = [
    ("Shift", "", ""),
    ("ShiftEmpty", "", ""),
    ("ShiftSwapped", "", ""),
    ("Finish", "", ""),
    ("LeftReduce", "mod", ""),
    ("RightReduce", "mod", ""),
    ("LeftReduce", "poss", "words"),
    ("Link", "coref", ""),
]
# Action features are numbered as the labels first show them: the kind, with the name, with the detail too, and without.
SHIFT, EMPTY, LEFT_POSS_WORDS, LINK, COLUMNS = 0, 1, 9, 11, 13
MANIFEST = {
    "format_version": 1,
    "kind": "perceptron",
    "settings": {"beam": 1, "table_bits": BITS},
    "syntax": False,
    "rules": ["LEMMA"],
    "labels": [[*label, [], False] for label in LABELS],
    "usage": {
        "patterns": [[{"rule": "KNOWN", "value": "猫", "constant": False}, [["猫咪", []]], False, 0, 2]],
        "phrases": [[[["的", []]], 3]],
        "words": {"猫咪": [{"KNOWN": 2}, {"arg0": 2}], "的": [{"RELATION": 3}, {"RELATION poss": 3}]},
    },
    "lexicon": {"nouns": {}, "frames": {}},
}


def place(group, **atoms):
    def odd(*more):
        name = " ".join((group, *atoms, *more))
        return int.from_bytes(blake2b(name.encode(), digest_size=8).digest(), "little") | 1

    mixed = odd() + sum(zlib.crc32(text.encode()) * odd(str(row)) for row, text in enumerate(atoms.values()))
    return mixed % 2**64 >> 64 - BITS


def write_model(folder, parser, splitter):
    tensors = {}
    for name, table in (("parser", parser), ("splitter", splitter)):
        tensors |= {f"{name}/set": np.packbits(table != 0), f"{name}/values": table[table != 0].astype(np.float32)}
    save_file(tensors, folder / "model.safetensors")
    (folder / "model.json").write_text(json.dumps(MANIFEST), "utf-8")
    return folder


@pytest.fixture
def written(tmp_path):
    parser, splitter = np.zeros(2**BITS + COLUMNS - 1), np.zeros(2**BITS)
    parser[place("state", **{"b0.suffix": "我"}) + SHIFT] = 60
    parser[place("state", **{"b0.word": "的"}) + EMPTY] = 60
    parser[place("state", **{"b0.word": "猫咪"}) + SHIFT] = 60
    parser[place("shift", all="KNOWN 猫 () 0 False ")] = 60
    parser[place("s1 to s0", word="的") + LEFT_POSS_WORDS] = 60
    parser[place("state", **{"s0.concept": "猫"}) + LINK] = -6000
    splitter[[place("splitter", b="的"), place("splitter", c="的")]] = 1
    return write_model(tmp_path, parser, splitter)


def test_a_model_written_by_hand_parses_as_its_weights_say(written):
    graph = Parser.load(written).parse("我的猫咪")
    assert graph.words == ("我", "的", "猫咪")
    assert graph.nodes == (Node("我", (Piece(1),)), Node("猫", (Piece(3),)))
    assert graph.edges == (Edge(1, "poss", 0, (Piece(2),), "的"),)
    # 我 scores 60 as a node and 0 as EMPTY, and the temperature is 30.
    assert graph.confidence.nodes[0] == pytest.approx(1 / (1 + math.exp(-2)))


def test_every_feature_keeps_its_place(tmp_path):
    # No weight is zero, so a change to any template or atom moves these figures, which format 1 gave.
    weights = np.arange(2**BITS + COLUMNS - 1) ** 2 % 1009 / 128 - 3.9
    parser = Parser.load(write_model(tmp_path, weights, weights[: 2**BITS]))
    # Of these cuts, those round the comma and before the stop are fixed; the splitter's weights gave the others.
    raw = parser.parse("我的猫咪，在2008年的一天看见了它的猫咪。")
    assert " ".join(raw.words) == "我 的猫咪 ， 在 2008 年的 一 天 看 见了它 的猫咪 。"
    graph = parser.parse(["我", "的猫咪", "，在", "2008", "年的", "一", "天", "看", "见了它", "的猫咪。"])
    assert (len(graph.words), len(graph.nodes), len(graph.edges)) == (10, 10, 32)
    assert [sum(values) for values in graph.confidence] == pytest.approx([4.581, 7.512], abs=1e-3)


@pytest.mark.parametrize(
    "change",
    [
        {"settings": {"table_bits": BITS + 1}},
        {"settings": {"table_bits": 99}},
        {"labels": MANIFEST["labels"][1:]},
        {"labels": [*MANIFEST["labels"], ["Jump", "", "", [], False]]},
        {"usage": {**MANIFEST["usage"], "phrases": [[[], 1]]}},
        {"rules": ["GUESS"]},
        {"lexicon": None},
    ],
)
def test_a_damaged_manifest_is_refused(written, change):
    (written / "model.json").write_text(json.dumps(MANIFEST | change), "utf-8")
    with pytest.raises(ModelError, match="damaged"):
        Parser.load(written)


@pytest.mark.parametrize("size", [0, 100, -1])
def test_weights_that_are_cut_short_are_refused(written, size):
    weights = written / "model.safetensors"
    weights.write_bytes(weights.read_bytes()[:size])
    with pytest.raises(ModelError, match="damaged"):
        Parser.load(written)
