"""Our fine-grained scores against what the scripts of Damonte, Cohen and Satta print, with the manual's differences."""

import csv
from dataclasses import astuple

import pytest

from camr.corpus import read
from camr.eval import Counts, score

KEYS = {
    "Smatch": "smatch",
    "Unlabeled": "unlabelled",
    "No WSD": "no_senses",
    "Concepts": "concepts",
    "Named Ent.": "named_entities",
    "Negations": "negation",
    "Wikification": "wikification",
    "Reentrancies": "reentrancy",
    "SRL": "semantic_roles",
}


@pytest.mark.parametrize(("name", "key"), KEYS.items())
def test_each_score_is_theirs_but_for_the_top(name, key, data):
    folder = data / "damonte-check"
    predicted, gold = read(folder / "test_input2.txt"), read(folder / "test_input1.txt")
    total = Counts()
    for ours, right, sentence in zip(predicted, gold, score(predicted, gold, metrics=[key]).sentences, strict=True):
        matched, found, wanted = astuple(sentence.metrics[key])
        if key in ("smatch", "unlabelled", "no_senses"):  # Their top matches only with its concept.
            matched -= ours.nodes[ours.top].concept != right.nodes[right.top].concept
        if key in ("reentrancy", "semantic_roles"):  # Their subgraph has a top.
            matched, found, wanted = matched + bool(found and wanted), found + bool(found), wanted + bool(wanted)
        total += Counts(matched, found, wanted)
    with (folder / "expected.tsv").open(encoding="utf-8") as file:
        printed = next(row[1:] for row in csv.reader(file, delimiter="\t") if row[0] == name)
    assert [f"{value:.2f}" for value in (total.precision, total.recall, total.f1)] == printed
