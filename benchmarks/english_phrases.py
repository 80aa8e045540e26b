"""Tables 6 and 7 of Sawai, Shindo and Matsumoto, on the noun phrases of an English AMR bank with JAMR's alignments.

It needs the extra `english`, spaCy's en_core_web_sm, and NLTK's wordnet and propbank (on conda-forge,
spacy-model-en_core_web_sm and nltk_data). It takes the outermost noun phrases with two nouns or more and no name,
possessive pronoun or conjunction, and keeps those that are distinct and whose aligned nodes make a tree.

    python benchmarks/english_phrases.py english-little-prince/*.aligned --out runs/english

It leaves in --out the files for training on whole sentences:

    camr train perceptron --train train.aligned --dev dev.aligned --out runs/sentences \\
        --set rules.word_forms=runs/english/forms.tsv --set rules.dictionary=runs/english/frames.tsv \\
        --set perceptron.conll=runs/english/sentences.conll
    camr predict runs/sentences test.aligned --conll runs/english/sentences.conll -o predicted.txt
    camr score predicted.txt test.aligned --only smatch --interval
"""

import argparse
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from english_data import analyse, noun_phrases, subgraph, subtree, write_conll, write_forms, write_frames

from camr.configs.loading import load_config, override
from camr.corpus import Edge, Graph, read
from camr.eval import paired_test, score
from camr.parser.config import Config
from camr.parser.model import Mention, Utterance
from camr.parser.perceptron.learner import PerceptronLearner
from camr.parser.perceptron.sentence import PreparedSentence, Preparer
from camr.parser.perceptron.shifts import Option
from camr.parser.perceptron.treebank import Syntax
from camr.parser.training.data.derivations import derive_all
from camr.parser.transitions.actions import Action, Shift, ShiftEmpty
from camr.parser.transitions.oracle import derive

PAPERS_WAY = ["perceptron.features=paper", "perceptron.warmup=0", "perceptron.greedy_updates=false"]
RULES = {"EMPTY/KNOWN": ["KNOWN"], "+LEMMA": ["LEMMA"], "+LEMMA/DICT": ["LEMMA", "DICT_PRED", "DICT_NOUN"]}
# Smatch and concepts. The paper's only pipeline is the parser of Flanigan et al. (2014).
PUBLISHED = {
    ("EMPTY/KNOWN", "pipeline"): ("75.5 / 61.1 / 67.5", "88.4 / 71.4 / 79.0"),
    ("EMPTY/KNOWN", "joint"): ("78.0 / 63.8 / 70.2", "88.9 / 72.2 / 79.7"),
    ("+LEMMA", "joint"): ("75.7 / 75.2 / 75.4", "84.8 / 84.2 / 84.5"),
    ("+LEMMA/DICT", "joint"): ("77.3 / 77.3 / 77.3", "85.8 / 85.6 / 85.7"),
}
DIFFERENCES = """\
The paper has 3,504 phrases to train on and 398 to test, from a licensed bank; these figures are cross-validated.
Phrases, tags and trees come from spaCy's dependencies, not the Stanford Parser's constituents.
A word has one verb and one noun, from WordNet, where the paper takes several from CatVar. The frames are PropBank I's.
A word with two nodes takes two Shifts, not one. Updates come eight phrases at a time.
The pipeline is this perceptron in two stages, not the parser of Flanigan et al."""
METRICS = "smatch", "concepts"


@dataclass(frozen=True)
class GivenShifts(Preparer):
    """The second stage's: it offers only the gold Shifts in training, and those of the first stage in parsing."""

    chosen: dict[tuple[str, ...], list[Action]] = field(default_factory=dict)

    def prepare(
        self,
        words: tuple[str, ...],
        syntax: Syntax | None,
        gold: Sequence[Action] = (),
        mentions: Sequence[Mention] = (),
    ) -> PreparedSentence:
        actions = gold or self.chosen[words]
        never_passed = sum({1 << min(action.anchor).word for action in actions if isinstance(action, Shift)})
        return super().prepare(words, syntax, actions)._replace(numbers=never_passed)

    def _gold_offers(self, words: tuple[str, ...], gold: Iterable[Action]) -> list[list[list[Option]]]:
        offers: list[list[list[Option]]] = [[] for _ in words]
        for shift in (action for action in gold if isinstance(action, Shift)):
            offers[min(shift.anchor).word - 1].append([Option(ShiftEmpty()), Option(shift)])
        return [slots or [[Option(ShiftEmpty())]] for slots in offers]


def chained(graph: Graph) -> Graph:
    """The same nodes, joined only once all are made, so that the first stage learns nothing of the structure."""
    order = sorted(range(len(graph.nodes)), key=lambda node: min(graph.nodes[node].anchor))
    edges = tuple(Edge(node - 1, "mod", node) for node in range(1, len(order)))
    return replace(graph, nodes=tuple(graph.nodes[node] for node in order), edges=edges, top=0)


def refuse(error: Exception) -> None:
    raise error


def fit_and_parse(learner: PerceptronLearner, epochs: int, test: Sequence[Graph]) -> list[Graph]:
    for epoch in range(1, epochs + 1):
        learner.train_epoch(epoch, lambda _: None)
    return learner.parse([Utterance(graph.words, id=graph.id) for graph in test])


def joint(config: Config, train: Sequence[Graph], test: Sequence[Graph]) -> list[Graph]:
    learner = PerceptronLearner(config, *derive_all(train, config.rules, refuse), print)
    return fit_and_parse(learner, config.training.epochs, test)


def pipeline(config: Config, train: Sequence[Graph], test: Sequence[Graph]) -> list[Graph]:
    concepts = joint(config, list(map(chained, train)), test)
    derivations, lexicon = derive_all(train, config.rules, refuse)
    learner = PerceptronLearner(config, derivations, lexicon, print)
    chosen = {
        graph.words: [step for _, step in derive(chained(graph), lexicon, config.rules.enabled)] for graph in concepts
    }
    learner.preparer = given = GivenShifts(**vars(learner.preparer), chosen=chosen)
    assert learner.treebank
    learner.sentences = [
        given.prepare(graph.words, learner.treebank.find(Utterance(graph.words)), actions)
        for graph, actions in learner.derivations
    ]
    return fit_and_parse(learner, config.training.epochs, test)


def phrases_of(files: Sequence[Path], out: Path) -> list[Graph]:
    graphs = [graph for path in files for graph in read(path)]
    trees = analyse(graph.words for graph in graphs)
    found = [
        (subgraph(graph, span), subtree(tree, span))
        for graph, tree in zip(graphs, trees, strict=True)
        for span in noun_phrases(tree)
    ]
    # A phrase that is repeated must not be on both sides of a fold.
    kept = {graph.words: (graph, tree) for graph, tree in found if graph}
    print(f"{len(found)} phrases in {len(graphs):,} sentences; {len(kept)} are distinct, and have a tree for a graph.")
    write_conll(trees, out / "sentences.conll")
    write_conll((tree for _, tree in kept.values()), out / "phrases.conll")
    write_forms(trees, write_frames(out / "frames.tsv"), out / "forms.tsv")
    return [graph for graph, _ in kept.values()]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("files", nargs="+", type=Path)
    options.add_argument("--out", type=Path, required=True)
    options.add_argument("--folds", type=int, default=5)
    options.add_argument("--epochs", type=int, default=10)
    options.add_argument("--seed", type=int, default=1)
    chosen = options.parse_args()
    chosen.out.mkdir(parents=True, exist_ok=True)
    try:
        phrases = phrases_of(chosen.files, chosen.out)
    except (ImportError, LookupError, OSError) as error:
        sys.exit(f"error: {error}\nSee 'English' in docs/how-it-works.md for what to install.")
    tests = [phrases[fold :: chosen.folds] for fold in range(chosen.folds)]
    gold = [graph for test in tests for graph in test]
    shared = [
        *PAPERS_WAY,
        "perceptron.table_bits=21",
        f"training.epochs={chosen.epochs}",
        f"training.seed={chosen.seed}",
    ]
    shared += [
        override("perceptron.conll", chosen.out / "phrases.conll"),
        override("rules.word_forms", chosen.out / "forms.tsv"),
    ]
    print("| Rules | System | Smatch P / R / F1 | The paper's | Concepts P / R / F1 | The paper's | p, for Smatch |")
    print("|---" * 7 + "|")
    for name, rules in RULES.items():
        frames = [override("rules.dictionary", chosen.out / "frames.tsv")] * ("DICT_PRED" in rules)
        config = load_config("perceptron", Config, [*shared, override("rules.enabled", rules), *frames])
        scores = []
        for system in (pipeline, joint):
            parsed = [graph for test in tests for graph in system(config, [g for g in phrases if g not in test], test)]
            scores.append(score(parsed, gold, metrics=METRICS))
            ours = (
                f"{100 * c.precision:.1f} / {100 * c.recall:.1f} / {100 * c.f1:.1f}"
                for c in scores[-1].metrics.values()
            )
            cells = (
                cell
                for pair in zip(ours, PUBLISHED.get((name, system.__name__), ("", "")), strict=True)
                for cell in pair
            )
            chance = f"{paired_test(scores[0], scores[1], 'smatch').p_value:.3f}" if system is joint else ""
            print("|", " | ".join((name, system.__name__, *cells, chance)), "|", flush=True)
    print(DIFFERENCES)


if __name__ == "__main__":
    main()
