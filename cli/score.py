"""`camr score`."""

import gc
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from camr.cli.exits import remark
from camr.cli.options import (
    ByCharacters,
    Common,
    Encoding,
    From,
    GoldFrom,
    Jobs,
    Json,
    Lengths,
    Missing,
    PairBy,
    Pairing,
    Sentences,
)
from camr.corpus.errors import CamrError, InputError

if TYPE_CHECKING:
    from camr.corpus import Graph
    from camr.eval import Exact, HillClimbing

    _Pairs = list[tuple[Graph, Graph]]

Counting = StrEnum("Counting", ["once", "camrp"])
Corrections = StrEnum("Corrections", ["none", "edges", "both"])
Names = StrEnum("Names", ["joined", "parts"])
Search = StrEnum("Search", ["exact", "hill-climbing"])
# The pairs that are worth a process, with --all and without.
_FINE_PAIRS, _PLAIN_PAIRS = 100, 500


def score(
    predicted: Annotated[list[Path], Argument(help="The parser's graphs, in any format. Several files are its seeds.")],
    gold: Annotated[Path, Argument(help="The gold graphs.")],
    lengths: Lengths = None,
    sentences: Sentences = None,
    fine_grained: Annotated[bool, Option("--all", help="Add Smatch, Concept-Smatch and fine-grained scores.")] = False,
    only: Annotated[str | None, Option(metavar="KEYS", help="These metrics alone, such as smatch or ca,ra.")] = None,
    as_json: Json = False,
    counting: Annotated[Counting, Option(help="camrp counts repeats, as the shared task does.")] = Counting.once,
    missing: Annotated[Missing, Option(help="empty scores a missing prediction as an empty graph.")] = Missing.error,
    per_sentence: Annotated[bool, Option("--per-sentence", help="Add each sentence's scores.")] = False,
    interval: Annotated[bool, Option("--interval", help="Add a 95% bootstrap interval for each F1.")] = False,
    against: Annotated[
        list[str] | None,
        Option(metavar="FILE[,FILE...]", help="Another system, or its seeds: add a paired test. Repeatable."),
    ] = None,
    by_characters: ByCharacters = False,
    common: Common = False,
    breakdown: Annotated[
        bool,
        Option(
            "--breakdown",
            help="Add scores by role, relation word, implicit concept, clause and length, and common confusions.",
        ),
    ] = False,
    rows: Annotated[int, Option(min=1, help="The most rows in each table of --breakdown.")] = 20,
    corrections: Annotated[
        Corrections | None,
        Option(help="Require equal concepts at the ends of edges, and at the top too. Default: both; none in Smatch."),
    ] = None,
    names: Annotated[
        Names | None,
        Option(help="parts keeps `name` with opN attributes. Default: joined; parts in Smatch on English."),
    ] = None,
    search: Annotated[Search, Option(help="How the node mapping is found.")] = Search.exact,
    work_limit: Annotated[int | None, Option(min=1, help="Exact search's steps a pair. Default: 100000000.")] = None,
    restarts: Annotated[int | None, Option(min=0, help="Random restarts of hill-climbing. Default: 4.")] = None,
    resamples: Annotated[int, Option(min=1, help="Resamples for --interval and --against.")] = 10_000,
    seed: Annotated[int, Option(min=0, help="The seed of resampling and hill-climbing.")] = 0,
    encoding: Encoding = None,
    format: From = None,
    gold_format: GoldFrom = None,
    pair_by: Pairing = PairBy.id,
    skip: Annotated[
        bool, Option("--skip-unreadable", help="Name each prediction that cannot be read, and score it as empty.")
    ] = False,
    jobs: Jobs = None,
) -> None:
    """Score predicted graphs against gold graphs: Align-Smatch, CA, RA and IC.

    \b
    Example: camr score predicted.txt gold.txt --all --interval
             camr score seed1.txt seed2.txt gold.txt --against old1.txt,old2.txt
    """
    from camr import eval as evaluation
    from camr.cli.score_sections import Findings, System, print_findings
    from camr.eval.pairs import in_all, on_gold_words

    gc.disable()  # Graphs hold no cycles, and looking for them takes a tenth of the time.
    if lengths and sentences:
        raise CamrError("--lengths and --sentences were both given. Pass one: sentences hold their lengths.")
    systems = [predicted, *(_seeds(system) for system in against or ())]
    paths = list(dict.fromkeys(path for system in systems for path in system))
    if len(paths) > 1 and str(gold) == "-":
        raise CamrError(
            "The gold graphs are read for each system, so they cannot be standard input. Give them by name."
        )
    if common and missing == Missing.empty:
        raise CamrError("--common leaves out the sentences that --missing empty would score. Pass one.")
    metrics, searcher = _metrics(only, fine_grained), _searcher(search, work_limit, restarts, seed)
    by_characters = by_characters or "words" in (metrics or ())

    def warn(error: InputError) -> None:
        remark(f"warning: {error} It counts as empty.")

    left_out: dict[Path, tuple[int, int]] = {}

    def read(path: Path) -> "_Pairs":
        return evaluation.read_pairs(
            path,
            gold,
            sentences=sentences,
            lengths=lengths,
            encoding=encoding,
            missing=_value(missing),
            format=format,
            gold_format=gold_format,
            pair_by=_value(pair_by),
            on_error=warn if skip else None,
            metrics=None if breakdown else metrics,
            by_characters=by_characters,
            on_left_out=(lambda *counts: left_out.update({path: counts})) if common else None,
        )

    def scored(pairs: "_Pairs") -> evaluation.Scores:
        return evaluation.score(
            [pair[0] for pair in pairs],
            [pair[1] for pair in pairs],
            fine_grained=fine_grained,
            metrics=metrics,
            counting=_value(counting),
            corrections=_value(corrections),
            names=_value(names),
            search=searcher,
            pair_by="position",
            jobs=jobs or _useful_jobs(len(pairs), fine_grained),
            by_characters=by_characters,
        )

    pairs = {path: read(path) for path in paths}
    sizes = {path: len(own) for path, own in pairs.items()}
    if common:
        pairs = dict(zip(paths, in_all(list(pairs.values())), strict=True))
    runs = {path: scored(own) for path, own in pairs.items()}
    ours, *others = (System(", ".join(map(str, system)), [runs[path] for path in system]) for system in systems)
    findings = Findings(ours, per_sentence, others=others, is_climbed=search != Search.exact)
    for path, counts in left_out.items():
        lacking = sizes[path] - len(pairs[path])
        findings.left_out |= {str(path): counts[0] + lacking, str(gold): counts[1] + lacking}
    resampling = {"resamples": resamples, "seed": seed}
    if interval:
        findings.intervals = {
            name: evaluation.bootstrap_interval(ours.scores, name, **resampling) for name in ours.scores.metrics
        }
    for other in others:
        shared = (name for name in ours.scores.metrics if name in other.scores.metrics)
        other.tests = {name: evaluation.paired_test(ours.scores, other.scores, name, **resampling) for name in shared}
    if breakdown:
        own = (on_gold_words(*pair) for path in predicted for pair in pairs[path])
        comparisons = [evaluation.compare(*pair, search=searcher) for pair in own]
        findings.breakdown = evaluation.break_down(comparisons)
        findings.is_breakdown_exact = all(each.upper_bound is None for each in comparisons)
    print_findings(findings, as_json, rows)
    gc.freeze()  # Python would look once more as it ends.


def _seeds(system: str) -> list[Path]:
    return [Path(system)] if Path(system).exists() else [Path(name) for name in system.split(",")]


def _useful_jobs(pairs: int, fine_grained: bool) -> int:
    if (jobs := pairs // (_FINE_PAIRS if fine_grained else _PLAIN_PAIRS)) < 2:
        return 1
    from camr.eval.processes import forks, usable_cores

    return min(jobs, usable_cores()) if fine_grained or forks() else 1


def _value(choice: StrEnum | None) -> Any:
    """A choice as the literal that `camr.eval` takes, which a type checker cannot see in an enumeration."""
    return choice and choice.value


def _metrics(only: str | None, fine_grained: bool) -> list[str] | None:
    from camr.eval.results import METRICS

    if only is None:
        return None
    if fine_grained:
        raise CamrError("--only and --all were both given. Pass one.")
    keys = [key.strip().lower().replace("-", "_") for key in only.split(",")]
    for key in keys:
        if key not in METRICS:
            raise CamrError(f"there is no metric {key!r}. Give --only some of {', '.join(METRICS)}.")
    return keys


def _searcher(search: Search, work_limit: int | None, restarts: int | None, seed: int) -> "Exact | HillClimbing":
    from camr.eval import Exact, HillClimbing

    if search == Search.exact:
        if restarts is not None:
            raise CamrError("--restarts is for hill-climbing. Add --search hill-climbing, or leave it out.")
        return Exact() if work_limit is None else Exact(work_limit)
    if work_limit is not None:
        raise CamrError("--work-limit is for exact search. Leave out either it or --search hill-climbing.")
    return HillClimbing(seed=seed) if restarts is None else HillClimbing(restarts, seed)
