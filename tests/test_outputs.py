"""No command loses a file that it was given, or drops an option."""

import gzip
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import typer
from manual import commands

from camr.cli.guards import GuardedCommand
from camr.cli.main import make_app
from camr.corpus import CamrError, OutputWarning, read, write
from camr.corpus.drawing import write_page
from camr.corpus.io import convert

CAMR = Path(sys.executable).with_name("camr")


@pytest.fixture(autouse=True)
def gold(tmp_path, monkeypatch):
    """The working folder has a model of each kind and their data. This is its corpus's text."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "released/format_2", tmp_path / "work"))
    return Path("corpus.txt").read_bytes()


@pytest.mark.parametrize(
    ("line", "victim"),
    [
        ("predict perceptron corpus.txt", "corpus.txt"),
        ("predict perceptron-conll corpus.txt --conll syntax.conll", "syntax.conll"),
        ("predict perceptron corpus.txt", "perceptron/model.json"),
        ("predict frozen corpus.txt --encoder encoder", "encoder/config.json"),
        ("convert corpus.txt --to json", "corpus.txt"),
        ("convert corpus.tsv --to json --sentences corpus.txt", "corpus.txt"),
        ("dep predict dep dependencies.conll", "dependencies.conll"),
        ("frames predict frames frames.txt", "frames.txt"),
        ("frames convert frames.txt --to bio", "frames.txt"),
        ("query predict query questions.tsv", "questions.tsv"),
    ],
)
def test_an_input_is_never_the_output(line, victim, camr):
    before = Path(victim).read_bytes()
    result = camr(*line.split(), "-o", victim)
    assert (result.returncode, Path(victim).read_bytes()) == (1, before)
    assert result.stderr.startswith(f"error: {victim} ") and "Write to another file" in result.stderr


@pytest.mark.parametrize("spelling", ["soft", "hard", "../work/corpus.txt", "folder/corpus.txt"])
def test_nor_under_another_name(spelling, gold):
    Path("soft").symlink_to("corpus.txt")
    Path("hard").hardlink_to("corpus.txt")
    Path("folder").symlink_to(Path.cwd())
    with pytest.raises(CamrError, match="also an input"):
        convert("corpus.txt", spelling, "json")
    assert Path(spelling).read_bytes() == gold


def test_nor_through_the_shell(gold):
    for redirected in ("-o corpus.txt - < corpus.txt", "corpus.txt >> corpus.txt"):
        result = subprocess.run(f"{CAMR} convert --to json {redirected}", shell=True, capture_output=True, text=True)
        assert (result.returncode, Path("corpus.txt").read_bytes()) == (1, gold)
        assert "also an input" in result.stderr


def test_a_result_may_stand_in_a_models_folder_and_be_replaced(camr):
    Path("perceptron/parsed.txt").write_text("older")
    assert camr("predict", "perceptron", "-o", "perceptron/parsed.txt", stdin="他 来 了\n").returncode == 0
    assert read("perceptron/parsed.txt")[0].words == ("他", "来", "了")


@pytest.mark.parametrize(
    ("line", "stdin"),
    [
        ("predict perceptron", ""),
        ("predict perceptron --format tuples", "字 " * 1001),
        ("convert - --to tuples", ""),
        ("convert - --to json --skip-unreadable", "# ::snt 他 来\n(x2 / 来 :arg0() x7)\n"),
        ("show -", ""),
    ],
)
def test_with_nothing_to_write_the_old_file_stays(line, stdin, camr):
    Path("old.html").write_text("months of work")
    result = camr(*line.split(), "-o", "old.html", stdin=stdin)
    assert (result.returncode, Path("old.html").read_text()) == (1, "months of work")
    assert "old.html stays as it was" in result.stderr


@pytest.mark.parametrize("function", [write, write_page])
@pytest.mark.parametrize("name", ["corpus.txt", "thrice.gz"])
def test_and_python_warns(function, name):
    before = Path(name).read_bytes()
    with pytest.warns(OutputWarning, match=name):
        function([], name)
    assert Path(name).read_bytes() == before


def test_a_new_file_may_be_empty_and_a_zipped_one_is_replaced():
    write([], "new.txt")
    write(read("more.txt"), "thrice.gz")
    assert (read("new.txt"), gzip.decompress(Path("thrice.gz").read_bytes())) == ([], Path("more.txt").read_bytes())


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_scratch_file(number, gold):
    before, deadline = set(Path().iterdir()), time.monotonic() + 60
    with subprocess.Popen(
        [CAMR, "convert", "-", "--to", "json", "-o", "corpus.txt"],
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        while not list(Path().glob(".*.partial")) and time.monotonic() < deadline:
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait() == 128 + number
    assert (set(Path().iterdir()), Path("corpus.txt").read_bytes()) == (before, gold)


def test_a_file_that_grows_too_large_is_named(camr):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    result = camr("convert", "corpus.txt", "--to", "json", "-o", "big.jsonl", preexec_fn=limit, env=env)
    assert result.stderr.startswith("error: big.jsonl: File too large")
    assert not list(Path().glob("*big*"))


@pytest.mark.parametrize(
    ("line", "option"),
    [
        ("score corpus.txt corpus.txt --only ca --only ra", "--only"),
        ("convert corpus.tsv --to json --sentences more.txt --sentences=corpus.txt", "--sentences"),
        ("convert corpus.txt --to json -o a --output b", "--output"),
        ("predict perceptron corpus.txt --raw --segmented", "--raw"),
        ("frames train --train frames.txt --train more.txt", "--train"),
    ],
)
def test_a_repeated_option_is_refused(line, option, camr):
    result = camr(*line.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert option in result.stderr.splitlines()[-1] and "Give it once" in result.stderr


def test_and_by_align_smatch():
    files = ["-f", "corpus.txt", "corpus.txt"]
    result = subprocess.run([CAMR.with_name("align-smatch"), *files, *files], capture_output=True, text=True)
    assert (result.returncode, "Give it once" in result.stderr) == (2, True)


@pytest.mark.parametrize("more", [[], ["--gold", "corpus.txt"]])
def test_show_draws_every_id(more, camr):
    graphs = read("corpus.txt")
    page = camr("show", "corpus.txt", "--id", graphs[4].id, "--id", graphs[7].id, "-o", "-", *more).stdout
    assert [place for place, graph in enumerate(graphs) if graph.id in page] == [4, 7]


def test_every_command_is_guarded():
    found = [command for _, command in commands(typer.main.get_command(make_app())) if not hasattr(command, "commands")]
    assert len(found) >= 18 and all(isinstance(command, GuardedCommand) for command in found)
