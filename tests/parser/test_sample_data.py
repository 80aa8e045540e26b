"""How runs use the sample."""

from pathlib import Path

import pytest

from camr.corpus import read
from camr.corpus.sample import FOLDER, sample_files
from camr.parser.config import DataSettings
from camr.parser.training.data.corpus import Begun, load_corpus
from camr.parser.training.data.overlap import Exclusions
from camr.parser.training.objective import Objective

RELEASED_CORPUS = str(Path(__file__).parents[1] / "released/format_1/corpus.txt")
# As format 1's own code works them out.
ON_THE_SAMPLE = "71e99dea15b83ed37b2fecc035ec24ccb336dfe42e73518b24c7144015ce2d85"
WITH_THE_SAMPLE = "7fe83bf44146a31847d117932ab0d15ecb16eebb631d2474fe4f7ec13f2930bd"


def load(begun_on="", **settings):
    begun = Begun(begun_on, Exclusions(frozenset(), frozenset())) if begun_on else None
    return load_corpus(DataSettings(**settings), Objective(), pytest.fail, begun)


@pytest.fixture(scope="module")
def parts():
    return [[graph for path in sample_files(part) for graph in read(path)] for part in ("train", "dev", "test")]


@pytest.mark.parametrize("settings", [{"corpus": "sample"}, {"dir": str(FOLDER)}, {"train": str(FOLDER)}])
def test_the_sample_has_its_fixed_parts(parts, settings):
    corpus = load(**settings)
    assert [corpus.train, corpus.dev, corpus.tests["test"]] == parts
    assert corpus.remarks == ["The training data is the model-labelled sample of camr-parser."]


def test_a_dev_file_replaces_the_dev_part_which_still_does_not_train(parts, few):
    corpus = load(corpus="sample", dev=str(few))
    assert (corpus.train, corpus.dev) == (parts[0], read(few))


def test_ranges_of_ids_divide_the_training_part(parts):
    corpus = load(corpus="sample", split="dev=1-20")
    assert corpus.dev == [graph for graph in parts[0] if int(graph.id.rpartition(".")[2]) <= 20]
    assert (len(corpus.train) + len(corpus.dev), corpus.tests) == (len(parts[0]), {})


def test_only_the_training_part_is_added(parts, few):
    corpus = load(train=str(few), dev=str(few), allow_overlap=True, add_sample=True)
    assert corpus.train == read(few) + parts[0]


@pytest.mark.parametrize(
    ("settings", "fingerprint"),
    [({"corpus": "sample"}, ON_THE_SAMPLE), ({"train": RELEASED_CORPUS, "add_sample": True}, WITH_THE_SAMPLE)],
)
def test_a_run_begun_on_the_first_edition_goes_on_with_it(settings, fingerprint):
    assert load(fingerprint, **settings).fingerprint == fingerprint
    current = load(**settings).fingerprint
    assert current != fingerprint
    assert load(current, **settings).fingerprint == load("of other data", **settings).fingerprint == current


def test_the_flags_that_describe_the_users_files_do_not_reach_the_sample(few, saved):
    dev = saved(few.read_text("utf-8").encode("gb18030"))
    corpus = load(corpus="sample", dev=str(dev), encoding="gb18030")
    assert corpus.sizes == {"train": 2741, "dev": 4, "test": 200}
