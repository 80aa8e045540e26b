"""The default network learns what carries over to sentences that it never saw."""

from camr.corpus import read, write
from camr.corpus.sample import sample_files
from camr.eval import score
from camr.parser import Parser, train

# With only 1,000 of its training sentences, the first three are missed.
FLOORS = {"align_smatch": 0.645, "ca": 0.78, "ra": 0.24, "ic": 0.36}


def short_sentences(*parts):
    return [graph for part in parts for path in sample_files(part) for graph in read(path) if len(graph.words) <= 14]


def test_held_out_scores_reach_their_floors(tiny_encoder, tmp_path):
    """The encoder is random, so all that is known comes from the features and losses above it."""
    write(short_sentences("train"), tmp_path / "train.txt")
    small = ["network.width=64", "network.dropout=0.1", "optimizer.rate=1.5e-2", "optimizer.batch_tokens=256"]
    # Characters are all that this network has to read, so none is hidden.
    small.append("network.token_dropout=0")
    settings = [*small, f"network.encoder={tiny_encoder}", "training.epochs=5", "data.holdout=0.02"]
    parser = Parser.load(train(train=tmp_path / "train.txt", out=tmp_path / "run", overrides=settings))
    gold = short_sentences("dev", "test")
    scores = score(parser.parse_many(graph.words for graph in gold), gold).metrics
    assert {name: scores[name].f1 for name, floor in FLOORS.items() if scores[name].f1 < floor} == {}
